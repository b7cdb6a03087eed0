package universal

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Conic is an orbit described from its pericentre, where Eta is zero and R is the
// pericentre distance. No term of Kepler's equation cancels there, and a radial
// orbit needs no special case.
type Conic struct {
	Orbit
	Apse   [3]float64 // the unit vector towards the pericentre
	Across [3]float64 // the angular momentum × Apse
}

// State returns the position and velocity at the anomaly at which g was evaluated.
func (c *Conic) State(g G) (pos, vel [3]float64) {
	r := c.Radius(g)
	return vec.Combine(c.R-c.Mu*g.G2, c.Apse, g.G1, c.Across), vec.Combine(-c.Mu*g.G1/r, c.Apse, g.G0/r, c.Across)
}

// conicThrough returns the conic of a state that is far from circular, and the
// functions of the state's anomaly on it.
func conicThrough(mu float64, pos, vel [3]float64) (Conic, G) {
	o := NewOrbit(mu, pos, vel)
	beta := ExactBeta(mu, pos, vel).Hi
	momentum := vec.PreciseCross(pos, vel)
	laplace := vec.Combine(1, vec.PreciseCross(vel, momentum), -mu/o.R, pos)
	muE := vec.Norm(laplace)
	apse := vec.Scale(1/muE, laplace)
	conic := Conic{
		Orbit:  Orbit{Mu: mu, R: vec.Dot(momentum, momentum) / (mu + muE), Beta: beta},
		Apse:   apse,
		Across: vec.PreciseCross(momentum, apse),
	}

	g0, g1 := (mu-beta*o.R)/muE, twofold.Dot(pos, vel).Hi/muE
	root, s := math.Sqrt(math.Abs(beta)), g1
	if beta > 0 {
		s = math.Atan2(root*g1, g0) / root
	} else if beta < 0 {
		s = math.Asinh(root*g1) / root
	}
	if beta*s*s < -seriesLimit { // exp would magnify the rounding of s
		return conic, G{g0, g1, (1 - g0) / beta, (s - g1) / beta}
	}
	return conic, Functions(beta, s)
}

// ExactBeta returns 2μ/r − v² with the digits that cancel near a parabola.
func ExactBeta(mu float64, pos, vel [3]float64) twofold.Number {
	return twofold.Of(2 * mu).Div(twofold.Dot(pos, pos).Sqrt()).Sub(twofold.Dot(vel, vel))
}

// withoutPeriods takes the nearest whole number of periods from dt. The period
// has 32 digits, so the phase is good to round-off for up to 10¹⁵ of them.
func withoutPeriods(mu float64, beta twofold.Number, dt float64) float64 {
	if !(beta.Hi > 0) {
		return dt
	}
	twoPi := twofold.Number{Hi: 2 * math.Pi, Lo: 2.4492935982947064e-16}
	period := twoPi.Mul(twofold.Of(mu)).Div(beta.Mul(beta.Sqrt()))
	rest := twofold.Of(dt).Sub(period.Mul(twofold.Of(math.Round(dt / period.Hi)))).Hi
	if math.Abs(rest) > period.Hi {
		return math.Remainder(rest, period.Hi)
	}
	return rest
}
