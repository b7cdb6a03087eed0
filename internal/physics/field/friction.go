package field

import (
	"math"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Satellite is what dynamical friction acts on.
type Satellite struct{ Mass, HalfMassRadius float64 }

// poisson returns 4πGρ, and the pull towards the origin.
func (g galaxy) poisson(pos [3]float64) (source, pull float64) {
	var acc [2][3]float64
	for axis := range 3 {
		path := [2][3]float64{pos}
		path[1][axis] = 1
		g.Acceleration(path[:], acc[:])
		source -= acc[1][axis]
	}
	return max(source, 0), -vec.Dot(acc[0], pos) / vec.Norm(pos)
}

// dispersion solves the isotropic Jeans equation, σ²ρ = ∫ ρ·pull dr, as if the galaxy were
// everywhere as it is 45° above the plane. That is galpy's choice.
func (g galaxy) dispersion(radius float64) float64 {
	at := func(r float64) (source, pull float64) {
		return g.poisson([3]float64{r / math.Sqrt2, 0, r / math.Sqrt2})
	}
	// The trapezoidal rule in u, with r = radius·(1 + exp(sinh u)), converges exponentially.
	const h = 0.125
	pressure := 0.0
	for u := -3.5; u <= 3.5; u += h {
		beyond := radius * math.Exp(math.Sinh(u))
		source, pull := at(radius + beyond)
		pressure += h * source * pull * beyond * math.Cosh(u)
	}
	source, _ := at(radius)
	return math.Sqrt(pressure / source)
}

// drag returns k in the acceleration −k·v of Chandrasekhar (1943), by the static components.
func (m *Model) drag(p Probe, s Satellite) float64 {
	radius, speed, gm := vec.Norm(p.Pos), vec.Norm(p.Vel), m.units.G*s.Mass
	if !(gm > 0) || speed == 0 || radius <= s.HalfMassRadius { // the formula ends where the cluster covers the centre
		return 0
	}
	source, _ := m.static.poisson(p.Pos)
	lambda, x := radius/max(s.HalfMassRadius, gm/(speed*speed)), speed/(math.Sqrt2*m.static.dispersion(radius))
	slower := math.Erf(x) - 2/math.SqrtPi*x*math.Exp(-x*x)
	if !(slower > 0) {
		return 0
	}
	return gm * source * setting.Or(m.config.CoulombLogarithm, math.Log1p(lambda*lambda)/2) * slower / (speed * speed * speed)
}

// Friction returns the change of velocity that friction gives a satellite along a probe's
// frictionless orbit until t, and where that orbit ends.
func (m *Model) Friction(p Probe, t float64, s Satellite) (change [3]float64, end Probe) {
	for p.Time != t {
		a := m.step(p, t)
		middle := a.probe((a.from + a.to) / 2)
		change, p = vec.Combine(1, change, (a.from-a.to)*m.drag(middle, s), middle.Vel), a.probe(a.to)
	}
	return change, p
}

// FrictionStep returns the time between two kicks of friction: a small part of the orbit, and less where friction is strong.
func (m *Model) FrictionStep(p Probe, s Satellite) float64 {
	radius := max(vec.Norm(p.Pos), s.HalfMassRadius)
	_, pull := m.static.poisson([3]float64{radius, 0, 0})
	orbit := min(math.Sqrt(radius/pull), radius/vec.Norm(p.Vel))
	return orbit * min(max(math.Sqrt(2e-6/(m.drag(p, s)*orbit)), 1.0/64), 0.25)
}

// maxSteps limits the steps of a probe that is sent back in time.
const maxSteps = 3_000_000

// follow moves a probe to t, with friction if the satellite has a mass. It reports false if that is too far.
func (m *Model) follow(p Probe, t float64, s Satellite) (end Probe, arrived bool) {
	for range maxSteps {
		if p.Time == t {
			return p, true
		}
		a := m.step(p, t)
		p = a.probe(a.to)
		middle, h := a.probe((a.from+a.to)/2), a.to-a.from
		kick := vec.Scale(-h*m.drag(middle, s), middle.Vel)
		p.Pos, p.Vel = vec.Combine(1, p.Pos, h/2, kick), vec.Add(p.Vel, kick)
	}
	return p, false
}
