// Package postnewton holds the relativistic corrections to the motion of two point masses
// without spin, in harmonic coordinates, and their averages over an orbit.
package postnewton

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// MergerRadius is the separation, in GM/c², at which the series is given up and two holes merge.
const MergerRadius = 10

// Terms chooses the orders. The half orders radiate.
type Terms struct {
	C                         float64 // the speed of light
	PN1, PN2, PN25, PN3, PN35 bool
}

// Radius returns GM/c².
func (t *Terms) Radius(gm float64) float64 { return gm / (t.C * t.C) }

// Acceleration returns the correction to the relative acceleration of a pair with the total
// GM and the symmetric mass ratio η. It is (GM/r²)(A n + B v/c), in u = GM/rc², w = v²/c² and s = ṙ/c.
func (t *Terms) Acceleration(gm, eta float64, x, v xyz.Vec) xyz.Vec {
	const pi2 = math.Pi * math.Pi
	inverse, slowness := 1/x.Norm(), 1/t.C
	u, w, s := gm*inverse*slowness*slowness, v.Dot(v)*slowness*slowness, x.Dot(v)*inverse*slowness
	s2, eta2, eta3 := s*s, eta*eta, eta*eta*eta
	var a, b float64
	if t.PN35 {
		a -= 1.6 * eta * u * s * (23.0/14*(43+14*eta)*u*u + 3.0/28*(61+70*eta)*w*w + 70*s2*s2 +
			(519-1267*eta)/42*u*w + (147+188*eta)/4*u*s2 - 3.75*(19+2*eta)*w*s2)
		b += 1.6 * eta * u * ((1325+546*eta)/42*u*u + (313+42*eta)/28*w*w + 75*s2*s2 -
			(205+777*eta)/42*u*w + (205+424*eta)/12*u*s2 - 0.75*(113+2*eta)*w*s2)
	}
	if t.PN3 {
		a += u*u*((16+(1399.0/12-41*pi2/16)*eta+35.5*eta2)*u+eta*(20827.0/840+123*pi2/64-eta2)*w-
			(1+(22717.0/168+615*pi2/64)*eta+1.375*eta2-7*eta3)*s2) +
			eta*u*(-(75+32*eta-40*eta2)/4*w*w-(158-69*eta-60*eta2)/2*s2*s2+(121-16*eta-20*eta2)*w*s2) +
			eta*(-(11-49*eta+52*eta2)/4*w*w*w+35.0/16*(1-5*eta+5*eta2)*s2*s2*s2+
				0.375*(20-79*eta+60*eta2)*w*w*s2-1.875*(4-18*eta+17*eta2)*w*s2*s2)
		b += s * ((4+(5849.0/840+123*pi2/32)*eta-25*eta2-8*eta3)*u*u +
			eta*((65-152*eta-48*eta2)/8*w*w+1.875*(3-8*eta-2*eta2)*s2*s2+(15+27*eta+10*eta2)*u*w-
				(329+177*eta+108*eta2)/6*u*s2-0.75*(16-37*eta-16*eta2)*w*s2))
	}
	if t.PN25 {
		a += 1.6 * eta * u * s * (17.0/3*u + 3*w)
		b -= 1.6 * eta * u * (3*u + w)
	}
	if t.PN2 {
		a += -0.75*(12+29*eta)*u*u + eta*(3-4*eta)*w*(1.5*s2-w) - 1.875*eta*(1-3*eta)*s2*s2 +
			eta*(13-4*eta)/2*u*w + (2+25*eta+2*eta2)*u*s2
		b -= s / 2 * ((4+41*eta+8*eta2)*u - eta*(15+4*eta)*w + 3*eta*(3+2*eta)*s2)
	}
	if t.PN1 {
		a += 2*(2+eta)*u - (1+3*eta)*w + 1.5*eta*s2
		b += 2 * (2 - eta) * s
	}
	pull := gm * inverse * inverse
	return x.Scale(pull*a*inverse).Plus(pull*b*slowness, v)
}
