package compare

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// measurePositions takes as its reference the trial that others confirm best, since
// the exact orbit is not known and a small energy error does not vouch for the phase.
func (c *Comparison) measurePositions() {
	c.Uncertainty = math.Inf(1)
	for i := range c.Trials {
		if uncertainty := c.uncertainty(i); uncertainty < c.Uncertainty {
			c.Reference, c.Uncertainty = i, uncertainty
		}
	}
	for i := range c.Trials {
		if c.Reference >= 0 && i != c.Reference {
			c.Trials[i].PositionError = distance(&c.Trials[i], &c.Trials[c.Reference])
		}
	}
}

// uncertainty is the larger of a trial's distances from its method's previous setting
// and from the nearest trial of another method, as far as there are such trials.
func (c *Comparison) uncertainty(i int) float64 {
	trial := &c.Trials[i]
	if !trial.finished() {
		return math.Inf(1)
	}
	var evidence, others []float64
	for j := range c.Trials {
		// An identical result confirms nothing: the setting had no effect.
		switch d := distance(trial, &c.Trials[j]); {
		case !(d > 0):
		case c.Trials[j].Method != trial.Method:
			others = append(others, d)
		case j < i:
			evidence = []float64{d}
		}
	}
	if evidence == nil && c.options.Levels > 1 {
		return math.Inf(1)
	}
	if others != nil {
		evidence = append(evidence, slices.Min(others))
	}
	if evidence == nil {
		return math.Inf(1)
	}
	return slices.Max(evidence)
}

// distance is the largest between a body's final positions in two trials. It is NaN
// unless both finished, with the same bodies.
func distance(a, b *Trial) float64 {
	if !a.finished() || !b.finished() || !slices.Equal(a.final.ID, b.final.ID) {
		return math.NaN()
	}
	largest := 0.0
	for i := range a.final.ID {
		largest = max(largest, vec.Norm(vec.Sub(a.final.Pos.At(i), b.final.Pos.At(i))))
	}
	return largest
}
