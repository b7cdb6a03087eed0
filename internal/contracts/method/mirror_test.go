package method

import (
	"context"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/nbody"
)

// failing is an integrator whose Advance returns an error.
type failing struct {
	Integrator
	err error
}

func (f failing) Advance(context.Context, float64) (bool, error) { return false, f.err }

func TestReversibleMirrorsTheTimeOfEveryEvent(t *testing.T) {
	for _, event := range [][2]error{
		{&Failure{Time: 2}, &Failure{Time: -2}},
		{&Contact{Time: 2}, &Contact{Time: -2}},
		{&Halt{Time: 2}, &Halt{Time: -2}},
	} {
		forwards := func(Setup) (Integrator, error) { return failing{err: event[0]}, nil }
		backwards, err := Reversible(forwards)(Setup{Particles: nbody.NewParticles(1), Span: -3})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := backwards.Advance(t.Context(), -3); !reflect.DeepEqual(err, event[1]) {
			t.Errorf("got %#v, want %#v", err, event[1])
		}
	}
}
