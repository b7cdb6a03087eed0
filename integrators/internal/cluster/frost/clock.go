package frost

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
)

// sliceOfWork is the number of pairs after which Advance returns.
const sliceOfWork = 1 << 22

// clock counts equal steps, so that time gathers no rounding error.
type clock struct {
	start, step float64
	steps       int64
}

// maxSteps keeps the count of steps exact in a float64.
const maxSteps = 1 << 50

func newClock(setup *method.Setup, key string, step float64) (clock, error) {
	if !(step > 0) || math.IsInf(step, 0) {
		return clock{}, setting.Bad(key, "must be a positive time, not %g", step)
	}
	if (math.Abs(setup.Start)+math.Abs(setup.Span))/step > maxSteps {
		return clock{}, setting.Bad(key, "is too short to advance the time: %g", step)
	}
	return clock{start: setup.Start, step: step}, nil
}

// Time implements method.Integrator.
func (c *clock) Time() float64 { return c.start + float64(c.steps)*c.step }

// stepsUntil returns how many more whole steps end by t, to within rounding.
func (c *clock) stepsUntil(t float64) int64 {
	return max(0, int64(min(math.Floor((t+c.slack(t)-c.start)/c.step), 2*maxSteps))-c.steps)
}

// remainder returns the time from the last step to t, or 0 if that is only rounding.
func (c *clock) remainder(t float64) float64 {
	if rest := t - c.Time(); rest > c.slack(t) {
		return rest
	}
	return 0
}

func (c *clock) slack(t float64) float64 { return 0x1p-52 * (math.Abs(t) + math.Abs(c.start)) }
