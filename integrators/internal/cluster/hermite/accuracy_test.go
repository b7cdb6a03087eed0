package hermite

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/testsupport"
)

// The binary of Dittmann (2025), section 3.1.1, against its exact orbit. The order is
// measured in force evaluations, over a range that stays above rounding.
func TestOrdersOnAnEccentricBinary(t *testing.T) {
	setup := testsupport.Kepler(1, 0.9, 1e-4)
	setup.Span = 63 // ten orbits, and a whole number of longest steps
	exact := testsupport.ExactBinary(setup, setup.Span)
	for _, v := range variants() {
		coarse := map[int]float64{4: 0.04, 6: 0.12, 8: 0.3, 9: 0.3, 12: 0.5}[v.scheme.Order()]
		for _, shared := range []bool{false, true} {
			if shared && v.split() {
				continue
			}
			measure := func(eta float64) (steps, distance float64) {
				run := start(t, v.name, setup, settings{eta: eta, criterion: aarseth, shared: shared, maxStep: 1})
				distance = testsupport.Distance(run.Final().Pos, exact.Pos)
				return float64(counts(run)["star_steps"]), distance
			}
			fewSteps, large := measure(coarse)
			manySteps, small := measure(coarse / 2)
			order := math.Log(large/small) / math.Log(manySteps/fewSteps)
			t.Logf("%s, shared %v: order %.1f, errors %.1e and %.1e", v.name, shared, order, large, small)
			if !(order > float64(v.scheme.Order())-0.5) {
				t.Errorf("%s, shared %v: order %.2f", v.name, shared, order)
			}
		}
	}
}

func TestEveryCriterionConservesEnergy(t *testing.T) {
	setup := plummer(t, 64, 1)
	for _, v := range variants() {
		for name, eta := range map[string]float64{aarseth: 0.05, generalised: min(v.eta, 0.3) / 2, prs: 0.02} {
			if worst, _ := start(t, v.name, setup, settings{eta: eta, criterion: name}).EnergyErrors(7); !(worst < 1e-7) {
				t.Errorf("%s with %s: energy error %g", v.name, name, worst)
			}
		}
	}
}

// evaluationsFor interpolates the force evaluations that shared steps need for an energy error.
func evaluationsFor(t *testing.T, name string, setup method.Setup, goal float64, etas [2]float64) float64 {
	var work, worst [2]float64
	for k, eta := range etas {
		run := start(t, name, setup, settings{eta: eta, criterion: aarseth, shared: true})
		worst[k], _ = run.EnergyErrors(80)
		work[k] = float64(counts(run)["block_steps"])
	}
	t.Logf("%s: errors %.1e at %v evaluations", name, worst, work)
	return work[0] * math.Pow(work[1]/work[0], math.Log(goal/worst[0])/math.Log(worst[1]/worst[0]))
}

// Dittmann (2025), section 3.1.2, finds about a third at an error of 1e-8.
func TestThreePointsSaveForceEvaluations(t *testing.T) {
	if os.Getenv("FIRN_LONG") == "" {
		t.Skip("takes a minute; set FIRN_LONG=1")
	}
	setup := plummer(t, 1024, 10)
	ratio := evaluationsFor(t, "hermite6-3pt", setup, 1e-8, [2]float64{0.4, 0.2}) / evaluationsFor(t, "hermite4", setup, 1e-8, [2]float64{0.2, 0.1})
	if t.Logf("ratio %.2f", ratio); !(ratio < 0.45) {
		t.Errorf("three points need %.2f of the evaluations of two", ratio)
	}
}

// Aarseth (2001), table 3: 5.7 irregular steps to a regular one with about ten
// neighbours, and an energy error of 8e-5 after five crossing times. His η is the
// square of ours, and fell to 0.012 and 0.024 during the collapse.
func TestColdCollapse(t *testing.T) {
	setup := model(t, ictable.Cluster{Model: "uniform", VirialRatio: new(0.0)}, 250, 14.125)
	for name, s := range map[string]settings{
		"hermite4-ac":     {eta: math.Sqrt(0.012), etaRegular: math.Sqrt(0.024), neighbours: 10},
		"hermite6-3pt-ac": {etaRegular: math.Sqrt(0.024), neighbours: 10},
	} {
		run := start(t, name, setup, s)
		worst, _ := run.EnergyErrors(5)
		ratio := float64(counts(run)["star_steps"]) / float64(counts(run)["regular_steps"])
		if t.Logf("%s: %v, ratio %.1f, energy error %.1e", name, counts(run), ratio, worst); !(worst < 8e-5 && ratio > 5.7/2) {
			t.Errorf("%s: ratio %.1f, energy error %.1e", name, ratio, worst)
		}
	}
}

func TestNeighbourSchemeConvergesToTheFullSum(t *testing.T) {
	setup := plummer(t, 200, 0.5)
	reference := start(t, "hermite8", setup, settings{eta: 0.2}).Final()
	for _, name := range []string{"hermite4-ac", "hermite6-3pt-ac"} {
		order := testsupport.Order(1, func(refinement int) float64 {
			s := settings{eta: named(t, name).eta / float64(2*refinement*refinement), neighbours: 12}
			return testsupport.Distance(start(t, name, setup, s).Final().Pos, reference.Pos)
		}) / 2
		if t.Logf("%s: order %.1f", name, order); !(order > 3.5) {
			t.Errorf("%s: order %.2f", name, order)
		}
	}
}

func TestMixedPrecisionKeepsItsStepsAndAccuracy(t *testing.T) {
	setup := plummer(t, 300, 0.25)
	particles.Shift(setup.Particles, [3]float64{3000, 0, 0}, [3]float64{})
	for _, eta := range []float64{0.3, 0.05} {
		var steps [2]int64
		for k, precision := range []backend.Precision{backend.Double, backend.Mixed} {
			setup.Precision = precision
			run := start(t, "hermite6-3pt-ac", setup, settings{eta: eta})
			if err := testsupport.EnergyError(setup, run.Final()); !(err < 1e-7) {
				t.Errorf("%s, η = %v: energy error %g", precision, eta, err)
			}
			steps[k] = counts(run)["regular_steps"]
		}
		if float64(steps[1]) > 1.1*float64(steps[0]) {
			t.Errorf("η = %v: %d regular steps in double precision became %d", eta, steps[0], steps[1])
		}
	}
}

// A heavy star crosses the whole cluster in less than one regular step.
func TestFastIntruderIsCaptured(t *testing.T) {
	setup := plummer(t, 200, 0.25)
	setup.Particles.Append(1000, 0.2, [3]float64{-8, 0.01, 0.02}, [3]float64{60, 0, 0})
	reference := start(t, "hermite8", setup, settings{eta: 0.2}).Final()
	if d := testsupport.Distance(start(t, "hermite6-3pt-ac", setup, settings{}).Final().Vel, reference.Vel); !(d < 1e-4) {
		t.Errorf("velocities are off by %g", d)
	}
}

// Lists overflow when a stream of stars falls on a tight clump, when the softening
// length is the size of the cluster, and when a far star's sphere reaches it. With
// one neighbour to aim for, many are empty.
func TestOverflowingAndEmptyLists(t *testing.T) {
	setup := model(t, ictable.Cluster{Model: "uniform", VirialRatio: new(0.0)}, 150, 5)
	setup.Particles.Append(1000, 0.001, [3]float64{500, 0, 0}, [3]float64{})
	for i := range 60 {
		setup.Particles.Mass[i] *= 2
	}
	for _, softening := range []float64{0.03, 1} {
		setup.Softening = softening
		run := start(t, "hermite6-3pt-ac", setup, settings{neighbours: 1})
		if worst, _ := run.EnergyErrors(5); !(worst < 1e-5) {
			t.Errorf("softening %v: energy error %g", softening, worst)
		}
	}
}

// At these starts a star feels no force, or only rounding, and has no time scale.
func TestStartsFromBalance(t *testing.T) {
	ring := [][7]float64{{1}}
	for k := range 7 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / 7)
		ring = append(ring, [7]float64{0.01, cos, sin, 0, -sin, cos, 0})
	}
	for _, rows := range [][][7]float64{ring, {{1, -1}, {1}, {4, 2}}, {{1, 0, 0, 0, 1}}} {
		setup := testsupport.Setup(testsupport.Bodies(rows...), 1, 0.5)
		for _, v := range variants() {
			run := start(t, v.name, setup, settings{})
			if err := testsupport.EnergyError(setup, run.Final()); !(err < 1e-5) || counts(run)["block_steps"] > 1000 {
				t.Errorf("%s, %d bodies: energy error %g after %v", v.name, len(rows), err, counts(run))
			}
		}
	}
}

// uniform is a field that only accelerates the whole system.
type uniform float64

func (g uniform) Potential(pos [3]float64) float64 { return -float64(g) * pos[0] }

func (g uniform) Acceleration(_, acc [][3]float64) {
	clear(acc)
	acc[0][0] = float64(g)
}

func TestAStrongSmoothFieldDoesNotLengthenSteps(t *testing.T) {
	for _, v := range variants() {
		setup := plummer(t, 64, 0.5)
		free := start(t, v.name, setup, settings{}).Final()
		setup.Field = uniform(1e3)
		falling := start(t, v.name, setup, settings{}).Final()
		particles.Shift(falling, [3]float64{-125}, [3]float64{-500})
		if d := testsupport.Distance(falling.Vel, free.Vel); !(d < 1e-4) {
			t.Errorf("%s: the field changed relative velocities by %g", v.name, d)
		}
	}
}

func TestMixedPrecisionRefusesUnitsBeyondItsRange(t *testing.T) {
	v := named(t, "hermite4-ac")
	setup := testsupport.Setup(testsupport.Bodies([7]float64{2e33}, [7]float64{2e33, 3e18, 0, 0, 0, 1e4}), 6.674e-8, 1e13)
	setup.Backend, setup.Precision, setup.Options = threads(t, 1), backend.Mixed, v.options()
	if _, err := v.start(setup); err == nil || !strings.HasPrefix(err.Error(), "gravity.precision") {
		t.Errorf("two stars in cgs units: got %v", err)
	}
}
