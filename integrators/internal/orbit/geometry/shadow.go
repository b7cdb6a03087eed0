package geometry

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Disc is a sphere as a spacecraft sees it.
type Disc struct {
	To     xyz.Vec // from the spacecraft to the sphere's centre
	Radius float64
}

func (d Disc) angle() float64 { return math.Asin(min(1, d.Radius/d.To.Norm())) }

// growth returns the gradient of the angular radius with respect to To.
func (d Disc) growth() xyz.Vec {
	distance2 := d.To.Dot(d.To)
	if distance2 <= d.Radius*d.Radius {
		return xyz.Vec{}
	}
	return d.To.Scale(-d.Radius / (distance2 * math.Sqrt(distance2-d.Radius*d.Radius)))
}

// Eclipse is the Sun and a body that may hide it. The cones of umbra and
// penumbra (Whitlock et al. 1970, appendix N) are where their discs touch.
type Eclipse struct {
	sun, body                       Disc
	sunAngle, bodyAngle, separation float64
}

// NewEclipse measures the two discs.
func NewEclipse(sun, body Disc) Eclipse {
	e := Eclipse{sun, body, sun.angle(), body.angle(), sun.To.Angle(body.To)}
	if body.To.Dot(body.To) > sun.To.Dot(sun.To) {
		e.separation = math.Pi // a body beyond the Sun hides nothing
	}
	return e
}

// Sensitivity is a function of an Eclipse, with its gradients with respect to
// the vectors to the Sun and to the body.
type Sensitivity struct {
	Value     float64
	Sun, Body xyz.Vec
}

// Penumbra is negative where the body hides any of the Sun.
func (e Eclipse) Penumbra() Sensitivity {
	return e.chain(e.separation-e.bodyAngle-e.sunAngle, -1, -1, 1)
}

// Umbra is negative where the body hides all of the Sun.
func (e Eclipse) Umbra() Sensitivity {
	return e.chain(e.separation-e.bodyAngle+e.sunAngle, 1, -1, 1)
}

// PenumbraWidth returns the angle over which the light fades.
func (e Eclipse) PenumbraWidth() float64 { return 2 * min(e.sunAngle, e.bodyAngle) }

// Light is the fraction of the Sun's disc that can be seen, for flat discs of even brightness.
func (e Eclipse) Light() Sensitivity {
	a, b, c := e.sunAngle, e.bodyAngle, e.separation
	switch {
	case c >= a+b:
		return Sensitivity{Value: 1}
	case c <= b-a:
		return Sensitivity{}
	case c <= a-b:
		return e.chain(1-b*b/(a*a), 2*b*b/(a*a*a), -2*b/(a*a), 0)
	}
	// The discs' common chord has half-length y and lies at x from the Sun's centre.
	x := ((c-b)*(c+b) + a*a) / (2 * c)
	y := math.Sqrt(max(0, (a-x)*(a+x)))
	sunArc, bodyArc := math.Atan2(y, x), math.Atan2(y, c-x)
	hidden, whole := a*a*sunArc+b*b*bodyArc-c*y, math.Pi*a*a
	return e.chain(1-hidden/whole, 2*(hidden/a-a*sunArc)/whole, -2*b*bodyArc/whole, 2*y/whole)
}

// chain turns derivatives with respect to the three angles into gradients.
func (e Eclipse) chain(value, bySun, byBody, bySeparation float64) Sensitivity {
	sun, body := e.sun.To, e.body.To
	axis := sun.Cross(body).Unit()
	return Sensitivity{
		Value: value,
		Sun:   e.sun.growth().Scale(bySun).Plus(-bySeparation/sun.Dot(sun), axis.Cross(sun)),
		Body:  e.body.growth().Scale(byBody).Plus(bySeparation/body.Dot(body), axis.Cross(body)),
	}
}
