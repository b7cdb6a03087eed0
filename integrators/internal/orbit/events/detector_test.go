package events

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/kepler"
)

// ellipse is exact dense output over one long step, for GM = a = 1, so that time is the mean anomaly.
type ellipse struct{ e, inclination, from, to float64 }

func (o ellipse) Interval() (from, to float64) { return o.from, o.to }

func (o ellipse) At(t float64, y []float64) error {
	pos, vel, err := kepler.Elements{SemiMajorAxis: 1, Eccentricity: o.e, Inclination: o.inclination, Pericentre: math.Pi / 2, MeanAnomaly: t}.State(1)
	copy(y, append(pos[:], vel[:]...))
	return err
}

func scan(t *testing.T, o ellipse, conditions ...Condition) []Crossing {
	t.Helper()
	system := forces.PointMasses(&general.Gravity{GM: []float64{1, 0}, Massive: 1})
	y, first := make([]float64, 6), system.NewScene()
	if err := o.At(o.from, y); err != nil {
		t.Fatal(err)
	}
	system.Load(&first, o.from, y, y[3:])
	crossings, err := NewDetector(&system, conditions, 6, &first).Scan(o)
	if err != nil {
		t.Fatal(err)
	}
	return crossings
}

func TestEventsOfAnEllipseComeInOrderEitherWay(t *testing.T) {
	const e = 0.9
	node, unit := kepler.MeanFromTrue(e, math.Pi/2), math.Pi/2-e
	want := []struct {
		time   float64
		kind   Kind
		rising bool
	}{{-unit, Distance, false}, {-node, Node, true}, {0, Apsis, true}, {node, Node, false}, {unit, Distance, true}, {math.Pi, Apsis, false}}
	for _, o := range []ellipse{{e, 1, -2, 4}, {e, 1, 4, -2}} {
		got := scan(t, o, NewApsis(Apsis, 1, 0), NewNode(1, 0), NewDistance(1, 0, 1))
		if len(got) != len(want) {
			t.Fatalf("got %d events, want %d", len(got), len(want))
		}
		for i, w := range want {
			if o.from > o.to {
				i = len(want) - 1 - i
			}
			if g := got[i]; math.Abs(g.Time-w.time) > 1e-14 || g.Condition.Kind != w.kind || g.Rising != w.rising {
				t.Errorf("from %g: got %+v of kind %d, want %+v", o.from, g, g.Condition.Kind, w)
			}
		}
	}
}

func TestAGrazeIsFoundAndANearMissIsNot(t *testing.T) {
	o := ellipse{0.5, 1, -2.1, 3}
	if got := scan(t, o, NewImpact(1, 0, geometry.Ellipsoid{Radius: 0.5 - 1e-9})); len(got) != 0 {
		t.Errorf("a near miss gave %+v", got)
	}
	// At periapsis r″ = 2, so a depth d lasts 2√d.
	got := scan(t, o, NewApsis(Apsis, 1, 0), NewImpact(1, 0, geometry.Ellipsoid{Radius: 0.5 + 1e-8}))
	if len(got) != 1 || math.Abs(got[0].Time+1e-4) > 1e-10 {
		t.Errorf("an impact must end the step, but got %+v", got)
	}
	if got := scan(t, o, NewDistance(1, 0, 0.5+1e-8)); len(got) != 2 || got[0].Rising || !got[1].Rising || math.Abs(got[1].Time-1e-4) > 1e-10 {
		t.Errorf("a brief dip gave %+v", got)
	}
}

func TestRoundingMakesNoEvents(t *testing.T) {
	if got := scan(t, ellipse{0, 0, 0, 50}, NewApsis(Apsis, 1, 0), NewNode(1, 0), NewDistance(1, 0, 1)); len(got) != 0 {
		t.Errorf("a circle in the equator gave %d events", len(got))
	}
	if got := scan(t, ellipse{0.3, 1, 0, 3}, NewApsis(Apsis, 1, 0)); len(got) != 0 {
		t.Errorf("a start at periapsis gave %+v", got)
	}
}

func TestAHopFromJustBeneathTheSurfaceLandsLater(t *testing.T) {
	o := ellipse{0.5, 1, math.Pi - 0.01, 5}
	y := make([]float64, 6)
	if err := o.At(o.from, y); err != nil {
		t.Fatal(err)
	}
	surface := geometry.Ellipsoid{Radius: math.Hypot(math.Hypot(y[0], y[1]), y[2]) + 1e-14}
	if got := scan(t, o, NewImpact(1, 0, surface)); len(got) != 1 || math.Abs(got[0].Time-math.Pi-0.01) > 1e-10 {
		t.Errorf("got %+v", got)
	}
}
