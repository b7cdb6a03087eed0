package frost

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
)

// withTopStep ties the top step to eta, so that halving eta halves every step.
func withTopStep(setup method.Setup, eta, top float64) method.Setup {
	options := &Options{} // without groups
	options.Integrator.Eta, options.Integrator.MaxStep = eta, top
	setup.Options = options
	return setup
}

// checkOrder compares the errors at two accuracies a factor of four apart. Errors
// made where a body changes level have either sign, so each is a mean of several runs.
func checkOrder(t *testing.T, what string, miss func(accuracy float64) float64, accuracy, want float64) {
	t.Helper()
	const runs = 6
	var coarse, fine float64
	for i := range runs {
		a := accuracy * (1 - 0.02*float64(i))
		coarse, fine = coarse+miss(a)/runs, fine+miss(a/4)/runs
	}
	order := math.Log2(coarse/fine) / 2
	t.Logf("%s: errors %.3g and %.3g, order %.2f", what, coarse, fine, order)
	if !(math.Abs(order-want) < 0.35) {
		t.Errorf("%s: order %.2f, want %g", what, order, want)
	}
}

func TestOrderOnKeplerOrbits(t *testing.T) {
	for _, c := range []struct {
		name               string
		e, accuracy, order float64
	}{
		{"frost", 0, 0.05, 4}, {"frost", 0.9, 0.1, 4}, {"frost", 0.99, 0.1, 4},
		{"hold", 0, 0.02, 2}, {"hold", 0.9, 0.02, 2},
		{"fsi", 0, 0.05, 4}, {"fsi", 0.9, 0.002, 4}, {"fsi", 0.99, 1e-4, 4},
		{"leapfrog", 0.5, 0.01, 2},
	} {
		miss := func(accuracy float64) float64 {
			p := binary(c.e)
			setup := withTopStep(setupFor(t, p, 7), accuracy, 7*accuracy)
			// Over a whole orbit the leading errors of the two halves would cancel.
			end := stateAt(t, build(t, c.name, setup, accuracy), p, math.Pi)
			return gap(end.Pos.At(1), [3]float64{-0.75 * (1 - c.e)})
		}
		checkOrder(t, c.name, miss, c.accuracy, c.order)
	}
}

func TestGiantPlanets(t *testing.T) {
	const span = 1000 * 365.25
	setup := outerPlanets(t, 5, span)
	start := energy(setup, setup.Particles)
	linear, angular := momenta(setup.Particles)
	worst := func(eta, span float64) (worst float64) {
		integrator := build(t, "frost", withTopStep(setup, eta, 16384*eta), eta)
		for i := 1.0; i <= 50; i++ {
			p := stateAt(t, integrator, setup.Particles, span*i/50)
			worst = max(worst, math.Abs(energy(setup, p)/start-1))
			if l, a := momenta(p); gap(l, linear) > 2e-14*norm(linear) || gap(a, angular) > 2e-14*norm(angular) {
				t.Fatalf("eta %g: momenta changed by %g and %g", eta, gap(l, linear)/norm(linear), gap(a, angular)/norm(angular))
			}
		}
		return worst
	}
	checkOrder(t, "frost", func(eta float64) float64 { return worst(eta, span/10) }, 0.064, 4)
	if got := worst(0.008, span); got > 1e-12 {
		t.Errorf("energy error %g, want at most 1e-12", got)
	} else {
		t.Logf("eta 0.008: energy error %.3g", got)
	}
}

func TestOrderWithFieldSofteningAndTracers(t *testing.T) {
	p := cloud(6, 5)
	setup := setupFor(t, p, 1)
	setup.Field, setup.Softening = quartic{}, 0.05
	truth := stateAt(t, build(t, "fsi", setup, 1.0/8192), p, 1)
	if drift := energy(setup, truth) - energy(setup, p); math.Abs(drift) > 1e-12 {
		t.Fatalf("the reference orbit's energy changed by %g", drift)
	}
	for name, order := range map[string]float64{"frost": 4, "hold": 2, "fsi": 4, "leapfrog": 2} {
		miss := func(accuracy float64) (sum float64) {
			end := stateAt(t, build(t, name, withTopStep(setup, accuracy, accuracy), accuracy), p, 1)
			for i := range p.Mass {
				sum += gap(end.Pos.At(i), truth.Pos.At(i))
			}
			return sum
		}
		accuracy := map[string]float64{"frost": 1.0 / 16, "hold": 1.0 / 16, "fsi": 1.0 / 128, "leapfrog": 1.0 / 128}[name]
		checkOrder(t, name, miss, accuracy, order)
	}
}
