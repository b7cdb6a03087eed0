package frost

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// The cluster is far from the origin and moving, and holds a tight pair outside any group.
func TestMixedPrecisionKeepsMomentumAndTheOrbits(t *testing.T) {
	const end, offset, boost, separation = 0.0625, 1000, 16, 1e-3
	start := cloud(600, 40)
	for k := range 3 {
		start.Pos[k][300], start.Vel[k][300] = start.Pos[k][0], start.Vel[k][0]
	}
	start.Pos[0][300] += separation
	start.Vel[1][300] += math.Sqrt(2 * start.Mass[0] / separation)
	for i := range start.Len() {
		start.Pos[2][i] += offset
		start.Vel[2][i] += boost
	}
	before, _ := momenta(start)
	for _, name := range []string{"frost", "hold"} {
		final := func(precision backend.Precision) *nbody.Particles {
			setup, options := setupFor(t, start.Clone(), end), NewOptions()
			options.Integrator.Groups, options.Integrator.MaxStep = false, end
			setup.Options, setup.Precision = options, precision
			return stateAt(t, build(t, name, setup, 0), start, end)
		}
		double, mixed := final(backend.Double), final(backend.Mixed)
		after, _ := momenta(mixed)
		testsupport.Below(t, name+": the change of momentum across the motion", math.Hypot(after[0]-before[0], after[1]-before[1]), 1e-15)
		testsupport.Below(t, name+": the change of momentum along it", math.Abs(after[2]-before[2]), 1e-14*boost)
		testsupport.Below(t, name+": the difference from double precision", testsupport.Distance(mixed.Pos, double.Pos), 1e-8)
	}
}
