package binaries

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kepler"
)

// Szebehely & Peters (1967) found that the lightest body escapes into the first
// quadrant near t = 60, and leaves a binary with a = 0.55 and e = 0.99.
func TestBurrausProblemEndsAsPublished(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		p := testsupport.Bodies([7]float64{3, 1, 3}, [7]float64{4, -2, -1}, [7]float64{5, 1, -1})
		run := h.start(t, testsupport.Setup(p, 1, 100))
		start, worst := measure(t, run, 0), 0.0
		var end moment
		for at := 1.0; at <= 100; at++ {
			end = measure(t, run, at)
			worst = max(worst, math.Abs(end.Energy/start.Energy-1))
		}
		atMost(t, "energy error", worst, 1e-10)
		binary, escaper := elements(end.Particles, 1, 2), end.Pos.At(0)
		atMost(t, "a − 0.55", binary.SemiMajorAxis-0.55, 0.005)
		atMost(t, "e − 0.99", binary.Eccentricity-0.99, 0.005)
		atMost(t, "direction of escape − 71°", math.Atan2(escaper[1], escaper[0])*180/math.Pi-71, 1)
		if vec.Norm(escaper) < 60 {
			t.Errorf("the lightest body is at %v", escaper)
		}
	})
}

func TestNearlyAndExactlyRadialOrbitsGetThrough(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		for _, c := range []struct{ e, anomaly, secondary float64 }{
			{0.999999, math.Pi, 0.4}, {0.999999, 0, 0.4}, {1, math.Pi, 0.5}, {1, math.Pi, 0},
		} {
			p := testsupport.Bodies([7]float64{1 - c.secondary})
			if c.e == 1 {
				p.Append(1, c.secondary, [3]float64{2}, [3]float64{})
			} else {
				orbitAbout(t, p, []int{0}, c.secondary, kepler.Elements{SemiMajorAxis: 1, Eccentricity: c.e, MeanAnomaly: c.anomaly})
			}
			setup := testsupport.Setup(p, 1, 64)
			atMost(t, "distance from the exact orbit", testsupport.Distance(h.start(t, setup).Final().Pos, testsupport.ExactBinary(setup, 64).Pos), 1e-7)
		}
	})
}

// In the quadrupole limit, a circular orbit inclined by i to a distant companion's
// reaches e = √(1 − 5/3·cos² i) (Kozai 1962; Lidov 1962).
func TestKozaiLidovCyclesReachThePredictedEccentricity(t *testing.T) {
	const inclination, ratio, samples = 85 * math.Pi / 180, 12, 800
	predicted := math.Sqrt(1 - 5.0/3*math.Pow(math.Cos(inclination), 2))
	for _, h := range []host{hosts()["default"].with("eta = 0.15"), hosts()["frost"].with("eta = 0.2")} {
		p := testsupport.Bodies([7]float64{1})
		orbitAbout(t, p, []int{0}, 1e-4, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.05, Inclination: inclination, Pericentre: 1})
		orbitAbout(t, p, []int{0, 1}, 0.5, kepler.Elements{SemiMajorAxis: ratio})
		span := 8.0 * ratio * ratio * ratio
		run, highest := h.start(t, testsupport.Setup(p, 1, span)), 0.0
		for i := range samples {
			highest = max(highest, elements(run.At(span*float64(i)/samples), 0, 1).Eccentricity)
		}
		atMost(t, "highest e − predicted", highest-predicted, 0.005)
	}
}

// The binary circles a point mass at a tenth of its Hill radius.
func TestAGroupFeelsAnExternalTide(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		p := testsupport.Bodies([7]float64{1e-4, 1, 0, 0, 0, 0.9}, [7]float64{1e-4, -1, 0, 0, 0, -1}, [7]float64{1e-4, 0, 1.5, 0, -0.8}, [7]float64{1e-4, 0, 0, 2, 0.7})
		orbitAbout(t, p, []int{0}, 1e-4, kepler.Elements{SemiMajorAxis: 3e-3, Eccentricity: 0.5, Inclination: 1})
		setup := testsupport.Setup(p, 1, 2)
		setup.Field = pointMass(t)
		run := h.start(t, setup)
		start, end := measure(t, run, 0), measure(t, run, 2)
		if len(end.groups) != 1 {
			t.Fatalf("%d groups, want 1", len(end.groups))
		}
		atMost(t, "energy error", end.Energy/start.Energy-1, 1e-10)
		direct := hosts()["direct"].with("groups = false").start(t, setup).Final()
		atMost(t, "distance from the direct integration", testsupport.Distance(end.Pos, direct.Pos), 1e-8)
	})
}

// A fly-by against the same run without groups, which is cheap for so wide a binary.
func TestAPerturbedBinaryAndItsNeighboursMatchDirectIntegration(t *testing.T) {
	p := testsupport.Bodies([7]float64{1}, [7]float64{0.5, -1, 0.06, 0.01, 4}, [7]float64{0.1, 0, 2, 0, 0.8}, [7]float64{0.1, 0, 0, -2, 0, 0.7})
	orbitAbout(t, p, []int{0}, 0.7, kepler.Elements{SemiMajorAxis: 2e-3, Eccentricity: 0.6, Inclination: 0.5})
	p.Append(5, 0, [3]float64{0.1, 1, 0}, [3]float64{0, -4})
	setup := testsupport.Setup(p, 1, 0.25)
	direct := hosts()["direct"].with("groups = false\neta = 0.05").start(t, setup).Final()
	eachHost(t, func(t *testing.T, h host) {
		run := h.start(t, setup)
		start, end := measure(t, run, 0), measure(t, run, 0.25)
		if counts(run)["group_steps"] == 0 {
			t.Fatal("no group was integrated")
		}
		atMost(t, "energy error", end.Energy/start.Energy-1, 1e-10)
		atMost(t, "momentum error", vec.Norm(vec.Sub(end.Momentum, start.Momentum)), 1e-9)
		atMost(t, "angular momentum error", vec.Norm(vec.Sub(end.AngularMomentum, start.AngularMomentum)), 1e-9)
		atMost(t, "distance from the direct integration", testsupport.Distance(end.Pos, direct.Pos), 1e-6)
	})
}
