package frost

import (
	"math"
	"reflect"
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

func TestAutoTakesMixedPrecisionOnlyForClustersAtOrdinarySteps(t *testing.T) {
	const end = 0x1p-8
	planets := cloud(300, 0)
	planets.Mass[0] = 100
	for name, c := range map[string]struct {
		start *nbody.Particles
		eta   float64
		want  backend.Precision
	}{
		"a cluster":          {cloud(300, 0), 0.2, backend.Mixed},
		"short steps":        {cloud(300, 0), 0.05, backend.Double},
		"a planetary system": {planets, 0.2, backend.Double},
	} {
		final := func(precision backend.Precision) *nbody.Particles {
			setup := setupFor(t, c.start.Clone(), end)
			setup.Precision, setup.Softening = precision, 0.01
			return stateAt(t, build(t, "frost", setup, c.eta), c.start, end)
		}
		auto := final(backend.Auto)
		for _, precision := range []backend.Precision{backend.Double, backend.Mixed} {
			if same := reflect.DeepEqual(auto, final(precision)); same != (precision == c.want) {
				t.Errorf("%s: is auto the same as %s? %v", name, precision, same)
			}
		}
	}
}
