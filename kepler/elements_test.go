package kepler_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/kepler"
)

func apart(a, b [3]float64) float64 { return vec.Norm(vec.Sub(a, b)) }

func TestElementsOfKnownOrbit(t *testing.T) {
	// At pericentre, over the pole, having risen through the plane on the +y axis.
	got := kepler.ElementsOf(1, [3]float64{0, 0, 1}, [3]float64{0, -math.Sqrt(1.5), 0})
	shape, angles := [3]float64{got.SemiMajorAxis, got.Eccentricity, got.MeanAnomaly}, [3]float64{got.Inclination, got.Node, got.Pericentre}
	if apart(shape, [3]float64{2, 0.5, 0}) > 2e-15 || apart(angles, [3]float64{math.Pi / 2, math.Pi / 2, math.Pi / 2}) > 1e-15 {
		t.Errorf("got %+v", got)
	}
}

func TestStatesSurviveElements(t *testing.T) {
	states := [][2][3]float64{
		{{1, 0, 0}, {0, 1, 0}}, {{0, 1, 0}, {1, 0, 0}}, {{0, -1, 0}, {0, 0, 1}}, {{0.6, 0.8, 0}, {-0.8, 0.6, 1e-9}},
		{{1, 2, 3}, {}}, {{0, 0, -2}, {0, 0, 0.1}}, {{1, 1, 0}, {-3, -3, 0}}, {{-1, 0, 0}, {0, 1.2, 0}},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		states = append(states, [2][3]float64{
			{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}, {rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()},
		})
	}
	for _, s := range states {
		el := kepler.ElementsOf(1, s[0], s[1])
		tolerance := 2e-14
		if el.Eccentricity != 1 {
			tolerance += 1e-15 / math.Abs(1-el.Eccentricity)
		}
		pos, vel, err := el.State(1)
		if err != nil || !(apart(pos, s[0])+apart(vel, s[1]) < tolerance*(vec.Norm(s[0])+vec.Norm(s[1]))) {
			t.Errorf("%v became %v %v through %+v: %v", s, pos, vel, el, err)
		}
	}
}

func TestMeanAnomalyGrowsUniformly(t *testing.T) {
	for _, el := range []kepler.Elements{
		{SemiMajorAxis: 2, Eccentricity: 0.7, Inclination: 1, Node: 2, Pericentre: 3, MeanAnomaly: -1},
		{SemiMajorAxis: -2, Eccentricity: 1.7, Inclination: 2, Node: 4, Pericentre: 5, MeanAnomaly: -1},
	} {
		pos, vel, _ := el.State(8) // a mean motion of 1
		pos, vel = kepler.Propagate(8, pos, vel, 2.5)
		if got := kepler.ElementsOf(8, pos, vel); math.Abs(got.MeanAnomaly-1.5) > 1e-14 || math.Abs(got.Pericentre-el.Pericentre) > 1e-14 {
			t.Errorf("%+v became %+v", el, got)
		}
		el.MeanAnomaly = kepler.MeanFromTrue(el.Eccentricity, math.Pi/2)
		pos, _, _ = el.State(8)
		if latus := el.SemiMajorAxis * (1 - el.Eccentricity*el.Eccentricity); math.Abs(vec.Norm(pos)-latus) > 1e-14 {
			t.Errorf("distance %v at a right angle, want %v", vec.Norm(pos), latus)
		}
	}
}

func TestImpossibleElements(t *testing.T) {
	for want, el := range map[string]kepler.Elements{
		"not zero":  {},
		"hyperbola": {SemiMajorAxis: 1, Eccentricity: 2},
		"ellipse":   {SemiMajorAxis: -1},
		"at least":  {SemiMajorAxis: 1, Eccentricity: -0.1},
		"angles":    {SemiMajorAxis: 1, Node: math.NaN()},
		"coincide":  {SemiMajorAxis: 1, Eccentricity: 1},
	} {
		if _, _, err := el.State(1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", el, err, want)
		}
	}
}
