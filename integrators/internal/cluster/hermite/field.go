package hermite

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// addField adds the external field's series, dt along a track.
func (e *engine) addField(w *scratch, track []vec4, dt float64, force []vec4) {
	if e.field == nil {
		return
	}
	path, acc := w.path[:len(force)], w.acc[:len(force)]
	predict(track, dt, path)
	e.field.Along(e.stepper.fieldTime(), path, acc)
	for n := range force {
		for axis := range 3 {
			force[n][axis] += acc[n][axis]
		}
	}
}

func (b *blockSteps) fieldTime() float64 { return b.Time() }

func (s *sharedSteps) fieldTime() float64 { return s.Time() + s.stepping }

// negligibleJerk is the stars' share of the squared jerk below which the field rules.
const negligibleJerk = 1e-7

// withoutField lowers the first two norms of a force series to those of the stars'
// part. A galaxy's large, smooth pull would otherwise lengthen every step.
func (e *engine) withoutField(w *scratch, track, force []vec4, norms *nordsieck.Norms) *nordsieck.Norms {
	norms[distance] = length2(&track[0])
	if e.field == nil {
		return norms
	}
	path, acc := w.path[:2], w.acc[:2]
	predict(track, 0, path)
	e.field.Along(e.stepper.fieldTime(), path, acc)
	pull, jerk := vec.Sub([3]float64(force[0][:3]), acc[0]), vec.Sub([3]float64(force[1][:3]), acc[1])
	// Where the stars add next to nothing to the jerk, the field is what sets the step.
	kept := 1.0
	if own := vec.Dot(jerk, jerk); own > 0 {
		kept = power(negligibleJerk*norms[1]/(negligibleJerk*norms[1]+own), 2)
	}
	typical := e.criterion.noise.typical // keeps the steps of lone stars long
	norms[wholeForce], norms[fieldRules] = norms[0], math.Round(kept)
	norms[0] = min(norms[0], vec.Dot(pull, pull)+typical*typical+kept*norms[0])
	norms[1] = min(norms[1], vec.Dot(jerk, jerk)+kept*norms[1])
	return norms
}
