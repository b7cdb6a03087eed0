package hermite

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/testsupport"
)

func TestSameBitsWhateverTheThreadsOutputsAndRestarts(t *testing.T) {
	cases := map[string]settings{"hermite6-3pt": {}, "hermite12-3pt": {shared: true}, "hermite4-ac": {}, "hermite6-3pt-ac": {}}
	for name, s := range cases {
		setup := testsupport.Cloud(330, 30, 1, 0.3)
		setup.Softening, setup.Precision = 0.02, backend.Double
		if name == "hermite6-3pt-ac" {
			setup = testsupport.Cloud(searchBatch+200, 30, 1, 0.07)
			setup.Precision, s.maxStep = backend.Mixed, 1.0/32
		}
		want := start(t, name, setup, s).Final()

		setup.Backend = threads(t, 3)
		run := start(t, name, setup, s)
		for _, fraction := range []float64{0, 0.01, 0.37, 0.9} {
			run.At(fraction * setup.Span)
			run = run.Resumed()
		}
		if !reflect.DeepEqual(run.Final(), want) {
			t.Errorf("%s: the orbit changed", name)
		}
	}
}

func TestTracersCostInProportionAndFollowTheirOrbits(t *testing.T) {
	for _, name := range []string{"hermite6-3pt", "hermite6-3pt-ac"} {
		setup := testsupport.Kepler(1, 0.5, 0)
		exact := testsupport.ExactBinary(setup, setup.Span).Pos.At(1)
		one := start(t, name, setup, settings{maxStep: 0.25})
		one.Final()
		setup.Particles = setup.Particles.Clone()
		for id := range int64(199) {
			setup.Particles.Append(2+id, 0, setup.Particles.Pos.At(1), setup.Particles.Vel.At(1))
		}
		many := start(t, name, setup, settings{maxStep: 0.25})
		if d := distance2(many.Final().Pos.At(200), exact); !(d < 1e-10) || many.Interactions() > 300*one.Interactions() {
			t.Errorf("%s: squared error %g, with %d pairs against %d for one", name, d, many.Interactions(), one.Interactions())
		}
	}
}

func TestCollisionFailsByName(t *testing.T) {
	setup := testsupport.Setup(testsupport.Bodies([7]float64{1, -1}, [7]float64{0.001, 0, 0, 1e6}, [7]float64{1, 1}), 1, 3)
	setup.Particles.Pos.Set(1, [3]float64{1e6, 0, 0})
	for _, s := range []settings{{}, {shared: true}} {
		run := start(t, "hermite4", setup, s)
		var err error
		for ready := false; !ready && err == nil; {
			ready, err = run.Advance(context.Background(), setup.Span)
		}
		failure, ok := errors.AsType[*method.Failure](err)
		// Two unit masses fall together from a distance of 2 in π/√2.
		if !ok || !slices.Equal(slices.Sorted(slices.Values(failure.IDs)), []int64{0, 2}) || failure.Time < 2.22 || failure.Time > 2.223 {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

func TestBadKeysAreNamed(t *testing.T) {
	setup := testsupport.Kepler(1, 0, 0.5)
	setup.Backend = threads(t, 1)
	for key, s := range map[string]settings{
		"eta": {eta: 3}, "eta_regular": {etaRegular: -1}, "max_step": {maxStep: -1},
		"criterion": {criterion: "best"}, "neighbours": {neighbours: -1},
	} {
		v := named(t, "hermite4-ac")
		setup.Options = s.options(v)
		_, err := v.start(setup)
		if bad, ok := errors.AsType[*setting.Error](err); !ok || bad.Key != "integrator."+key {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

func TestScheduleGivesExactlyTheStarsThatAreDue(t *testing.T) {
	levels := []int8{3, 0, 1, 3, 2, 5}
	s, ends := newSchedule(len(levels)), make([]int64, len(levels))
	for star, level := range levels {
		s.add(int32(star), level)
	}
	for tick := int64(0); tick < ticksPerEra; {
		tick = s.next(tick)
		for _, star := range s.take(tick, nil) {
			if ends[star] += ticksPerEra >> levels[star]; ends[star] != tick {
				t.Fatalf("star %d is due at %d, not %d", star, ends[star], tick)
			}
			s.add(star, levels[star])
		}
	}
	if slices.Min(ends) != ticksPerEra {
		t.Errorf("steps end at %v", ends)
	}
}
