package geometry

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Flyby describes a hyperbola by where its incoming asymptote pierces the
// B-plane, the plane through the body that is normal to that asymptote
// (Whitlock et al. 1970, appendix U).
type Flyby struct {
	BT, BR    float64
	Asymptote xyz.Vec // S, the direction of arrival
	Speed     float64 // at infinity
	Since     float64 // the time since periapsis
}

// PlaneAxes returns T = S × pole, which lies in the reference plane, and
// R = S × T. For an arrival along the pole, the x or y axis stands in for it.
func PlaneAxes(asymptote, pole xyz.Vec) (t, r xyz.Vec) {
	for _, normal := range []xyz.Vec{pole.Unit(), {X: 1}, {Y: 1}} {
		if t = asymptote.Cross(normal); t.Norm() > 1e-8 {
			break
		}
	}
	t = t.Unit()
	return t, asymptote.Cross(t)
}

// NewFlyby returns the osculating hyperbola of a relative state, or false if that is bound.
func NewFlyby(gm float64, pos, vel, pole xyz.Vec) (Flyby, bool) {
	excess := vel.Dot(vel) - 2*gm/pos.Norm()
	if !(excess > 0) {
		return Flyby{}, false
	}
	speed, momentum := math.Sqrt(excess), pos.Cross(vel)
	laplace := vel.Cross(momentum).Plus(-gm, pos.Unit()) // GM times the eccentricity vector
	// Equation (U.2), in a form that holds for a head-on approach and for GM = 0.
	asymptote := laplace.Scale(gm).Plus(speed, momentum.Cross(laplace)).Unit()
	b := asymptote.Cross(momentum).Scale(1 / speed)
	t, r := PlaneAxes(asymptote, pole)
	radial := pos.Dot(vel) * speed
	since := (radial - gm*math.Asinh(radial/laplace.Norm())) / (excess * speed)
	return Flyby{BT: b.Dot(t), BR: b.Dot(r), Asymptote: asymptote, Speed: speed, Since: since}, true
}
