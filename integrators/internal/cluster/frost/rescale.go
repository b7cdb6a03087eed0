package frost

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// defaultMaxStep shrinks with the spacing of the stars and with the steps of a few bodies, since
// checkpoints fall between top steps.
func defaultMaxStep(measured *scales.Scales) float64 {
	return method.FloorPowerOfTwo(measured.Time * min(measured.Blend(1.0/64, 1.0/8), 2/math.Cbrt(float64(measured.Count))))
}

// rescale follows a top step. It measures the scales again if that is due, and moves a
// default top step towards what they allow, on a grid that keeps to its multiples.
func (y *hierarchy) rescale() {
	if y.partial != 0 {
		return
	}
	if y.Time() >= y.scales.Next {
		p := y.scales.Room(y.setup)
		y.write(y.all, p)
		y.groups.Spread(p)
		y.scales.Measure(y.setup, p, y.Time())
		y.groups.Rescale()
	}
	switch wanted := defaultMaxStep(y.scales); {
	case y.setup.Options.(*Options).Integrator.MaxStep != 0:
	case wanted > y.clock.Step && y.steps%2 == 0:
		y.clock.Step, y.steps = 2*y.clock.Step, y.steps/2
	case wanted < y.clock.Step/2 && 2*y.steps < method.MaxSteps:
		y.clock.Step, y.steps = y.clock.Step/2, 2*y.steps
	}
}
