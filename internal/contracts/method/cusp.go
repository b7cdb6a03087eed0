package method

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// CuspTime returns a time scale for the default steps of a few bodies, if one of them runs
// through a cusp at the field's centre, or else +Inf. The force turns round there at once,
// which no derivative foretells, so each passage costs about the pull times the step.
func (s *Setup) CuspTime() float64 {
	const (
		mostBodies = 64
		share      = 1.0 / 1024 // of the time in which the pull stops the body
	)
	shortest, p, field := math.Inf(1), s.Particles, external.Of(s.Field)
	if field == nil || p.Len() > mostBodies {
		return shortest
	}
	pullAt := func(x [3]float64) float64 {
		var acc [1][3]float64
		field.Frozen(s.Start, [][3]float64{x}, acc[:])
		return vec.Norm(acc[0])
	}
	for i := range p.Len() {
		x, v := p.Pos.At(i), p.Vel.At(i)
		speed := math.Sqrt(vec.Dot(v, v) + 2*(field.Potential(s.Start, x)-field.Potential(s.Start, [3]float64{})))
		reach := vec.Combine(1, x, 1e-6*s.Span, v)
		if !(speed > 0) || math.IsInf(speed, 0) || vec.Norm(reach) == 0 {
			continue
		}
		// In a core the pull falls in proportion to the radius.
		pull := pullAt(vec.Scale(1e-9, reach))
		stopping := speed / pull
		if pericentre := vec.Norm(vec.Cross(x, v)) / speed; pull > 0.1*pullAt(vec.Scale(1e-6, reach)) && pericentre < 1e-3*speed*stopping {
			shortest = min(shortest, max(share*stopping, 1e-7*math.Abs(s.Span)))
		}
	}
	return shortest
}
