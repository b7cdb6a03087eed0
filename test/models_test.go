package test

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// Softening and N keep two-body relaxation small for ten crossing times, 28 Hénon units.
func TestEquilibriaKeepTheirLagrangianRadii(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	const run = `
		time.end = 28.0
		gravity.softening = 0.02
		integrator = {method = "leapfrog", step = 0.03125}
		output = {snapshot_every = 1.0, diagnostics_every = 28.0, report = false, energy_warning = 1.0}
		`
	for name, c := range map[string]struct {
		model string
		ends  []int // of the populations
	}{
		"wilson":      {`ic = {model = "lowered-isothermal", n = 6000, w0 = 4.0, truncation = 2.0}`, []int{6000}},
		"anisotropic": {`ic = {model = "lowered-isothermal", n = 6000, w0 = 4.0, anisotropy_radius = 2.0}`, []int{6000}},
		"segregated":  {`ic = {n = 6000, segregation = 1.0, masses = {function = "kroupa", min = 0.5, max = 1.0}}`, []int{6000}},
		"populations": {`ic.equilibrium = true
			ic.components = [{n = 4000, mass = 0.67, half_mass_radius = 1.3}, {model = "king", w0 = 3.0, n = 2000, mass = 0.33, half_mass_radius = 0.6}]`, []int{4000, 6000}},
	} {
		t.Run(name, func(t *testing.T) {
			snapshots, first := finished(t, run+c.model).snapshots(), 0
			for _, end := range c.ends {
				var change [3]float64
				start := radiiOf(snapshots[0].Particles, first, end)
				for _, s := range snapshots[len(snapshots)-4:] {
					for k, r := range radiiOf(s.Particles, first, end) {
						change[k] += (r/start[k] - 1) / 4
					}
				}
				t.Logf("the 10, 50 and 90%% radii change by %.3f", change)
				testsupport.Below(t, "the largest change", max(math.Abs(change[0]), math.Abs(change[1]), math.Abs(change[2])), 0.1)
				first = end
			}
		})
	}
}

// radiiOf returns the 10, 50 and 90% radii of some bodies, about the centre of those near the origin.
func radiiOf(p *nbody.Particles, first, end int) []float64 {
	some, inner := nbody.NewParticles(0), 0.0
	var centre [3]float64
	for i := first; i < end; i++ {
		x := p.Pos.At(i)
		if some.Append(p.ID[i], p.Mass[i], x, p.Vel.At(i)); math.Hypot(math.Hypot(x[0], x[1]), x[2]) < 1.5 {
			inner++
			for k := range x {
				centre[k] += (x[k] - centre[k]) / inner
			}
		}
	}
	return analysis.LagrangianRadii(some, centre, 0.1, 0.5, 0.9)
}
