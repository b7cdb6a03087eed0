package splitting

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/testsupport"
)

func start(tb testing.TB, family Family, setup method.Setup, scheme string, step float64) *testsupport.Run {
	tb.Helper()
	var options Options
	options.Integrator.Scheme, options.Integrator.Step = scheme, step
	return testsupport.Start(tb, family.New, setup, &options)
}

func eachScheme(visit func(Family, scheme)) {
	for _, family := range []Family{Gradient(), HessianFree()} {
		for _, s := range family.schemes {
			visit(family, s)
		}
	}
}

func runExtended(family Family, s scheme, setup method.Setup, steps int) *extended {
	e, stages := newExtended(setup.Particles, family.hessianFree), s.stages()
	for range steps {
		e.step(stages, setup.Span/float64(steps))
	}
	return e
}

func TestEverySchemeHasItsOrder(t *testing.T) {
	eachScheme(func(family Family, s scheme) {
		const n = 8
		setup := testsupport.Triple(1)
		middle := runExtended(family, s, setup, 2*n)
		coarse, fine := runExtended(family, s, setup, n).distance(middle), middle.distance(runExtended(family, s, setup, 4*n))
		order := math.Log2(coarse / fine)
		if !(math.Abs(order-float64(s.order)) < 0.1) {
			t.Errorf("%s has order %.2f, want %d", s.name, order, s.order)
		}
	})
}

// Steps this long make the schemes differ far more than the tolerance, so the
// orders above are those of the engine itself.
func TestEngineMatchesExtendedPrecision(t *testing.T) {
	eachScheme(func(family Family, s scheme) {
		setup := testsupport.Triple(2)
		got := newExtended(start(t, family, setup, s.name, 1).Final(), false)
		if off := got.distance(runExtended(family, s, setup, 2)); !(off < 2e-13) {
			t.Errorf("%s is off by %.2g", s.name, off)
		}
	})
}

func TestListedCostsAreTrue(t *testing.T) {
	for _, family := range []Family{Gradient(), HessianFree()} {
		names := map[string]bool{}
		for _, listed := range family.Schemes() {
			run := start(t, family, testsupport.Triple(1), listed.Name, 0.125)
			run.Reach(0.125)
			before := run.Interactions()
			run.Reach(0.25)
			if sums := (run.Interactions() - before) / 9; int(sums) != listed.Forces+listed.Gradients || names[listed.Name] {
				t.Errorf("%+v takes %d sums a step, or is listed twice", listed, sums)
			}
			names[listed.Name] = true
		}
	}
}
