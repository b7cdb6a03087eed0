package method

import "math"

// MaxSteps keeps a count of steps exact as a float.
const MaxSteps = 1e15

// Clock gives the times of equal steps from their count, so that time gathers no
// rounding error. Step is negative in a run backwards in time.
type Clock struct{ Start, Step float64 }

// Time returns the time after a number of steps.
func (c Clock) Time(steps int64) float64 { return math.FMA(float64(steps), c.Step, c.Start) }

// Since returns how far t is from the exact end of a number of steps.
func (c Clock) Since(steps int64, t float64) float64 {
	return math.FMA(-float64(steps), c.Step, t-c.Start)
}

// Split returns the whole steps from the start to t, and the time left over.
// A time that misses a step only by its own rounding falls on that step.
func (c Clock) Split(t float64) (steps int64, rest float64) {
	steps = int64(math.Round(min((t-c.Start)/c.Step, 2*MaxSteps)))
	if rest = c.Since(steps, t); math.Abs(rest) <= 0x1p-52*(math.Abs(t)+math.Abs(c.Start)) {
		return steps, 0
	}
	if rest/c.Step < 0 {
		steps--
	}
	return steps, c.Since(steps, t)
}
