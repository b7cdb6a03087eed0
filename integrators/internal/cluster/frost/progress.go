package frost

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
)

// sliceOfWork is the number of pairs after which Advance returns.
const sliceOfWork = 1 << 22

// progress is how far the top steps have come.
type progress struct {
	clock   method.Clock
	steps   int64
	partial float64 // the part of the next step that an edit has had taken
}

func newProgress(setup *method.Setup, key string, step float64) (progress, error) {
	if !(step > 0) || math.IsInf(step, 0) {
		return progress{}, setting.Bad(key, "must be a positive time, not %g", step)
	}
	if (math.Abs(setup.Start)+math.Abs(setup.Span))/step > method.MaxSteps {
		return progress{}, setting.Bad(key, "is too short to advance the time: %g", step)
	}
	return progress{clock: method.Clock{Start: setup.Start, Step: step}}, nil
}

// Time implements method.Integrator.
func (p *progress) Time() float64 { return p.clock.Time(p.steps) + p.partial }

// stepsUntil returns how many more whole steps end by t.
func (p *progress) stepsUntil(t float64) int64 {
	steps, _ := p.clock.Split(t)
	return max(0, steps-p.steps)
}

// remainder returns the time from the last step to t, or 0 if that is only rounding.
func (p *progress) remainder(t float64) float64 {
	if steps, rest := p.clock.Split(t); steps < p.steps || steps == p.steps && rest == 0 {
		return 0
	}
	if rest := p.clock.Since(p.steps, t) - p.partial; rest > 0x1p-50*p.partial {
		return rest
	}
	return 0
}
