package universal

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Propagate returns the relative position and velocity after dt. A radial orbit
// rebounds from the centre. The results are NaN if mu is negative, pos is zero
// or an argument is not finite.
func Propagate(mu float64, pos, vel [3]float64, dt float64) (newPos, newVel [3]float64) {
	if mu == 0 {
		return vec.Combine(1, pos, dt, vel), vel
	}
	var a arc
	if !a.solve(mu, &pos, &vel, dt) {
		conic, _, to := a.fromPericentre(pos, vel)
		return conic.State(to)
	}
	a.increment(&newPos, &newVel, &pos, &vel)
	combine(&newPos, 1, &pos, 1, &newPos)
	combine(&newVel, 1, &vel, 1, &newVel)
	return newPos, newVel
}

// Increment returns what Propagate adds to pos and vel, without cancellation.
func Increment(mu float64, pos, vel [3]float64, dt float64) (dPos, dVel [3]float64) {
	if mu == 0 {
		return vec.Scale(dt, vel), dVel
	}
	var a arc
	if a.solve(mu, &pos, &vel, dt) {
		a.increment(&dPos, &dVel, &pos, &vel)
		return dPos, dVel
	}
	conic, from, to := a.fromPericentre(pos, vel)
	return vec.Combine(mu*(from.G2-to.G2), conic.Apse, to.G1-from.G1, conic.Across), conic.velocityChange(from, to)
}

// Deflection returns the departure from uniform motion after dt: the increments,
// less vel·dt in position. Their errors shrink with the attraction: on a long arc
// of a fly-by they are the round-off of its whole deflection.
func Deflection(mu float64, pos, vel [3]float64, dt float64) (dPos, dVel [3]float64) {
	if mu == 0 {
		return dPos, dVel
	}
	var a arc
	if a.solve(mu, &pos, &vel, dt) {
		combine(&dPos, -mu*a.g.G2/a.R, &pos, (a.dt-dt)-mu*a.g.G3, &vel)
		a.velocityChange(&dVel, &pos, &vel)
		return dPos, dVel
	}
	conic, from, to := a.fromPericentre(pos, vel)
	elapsed := conic.Time(to) - conic.Time(from)
	along := from.G2 - to.G2 + from.G1*elapsed/a.R
	across := (from.G2*(to.G1-from.G1) - from.G0*(to.G3-from.G3)) / a.R
	dPos = vec.Combine(mu*along, conic.Apse, mu*across, conic.Across)
	return vec.Combine(1, dPos, a.dt-dt, vel), conic.velocityChange(from, to)
}

// arc is Kepler's equation solved about the start of a step.
type arc struct {
	Orbit
	dt float64 // less whole periods
	g  G
	r  float64 // at the end
}

// solve reports whether Gauss's f and g functions keep their digits on this arc.
// They lose them when the distance changes manyfold or the equation's terms
// cancel, and neither happens on an orbit that is nearly circular.
func (a *arc) solve(mu float64, pos, vel *[3]float64, dt float64) bool {
	const maxRatio, maxCancellation = 3, 6
	a.Orbit, a.dt = orbitThrough(mu, pos, vel), dt
	if !(mu > 0 && a.R > 0 && math.Abs(a.Beta)+math.Abs(dt) <= math.MaxFloat64) {
		nan := math.NaN()
		a.g = G{nan, nan, nan, nan}
		return true
	}
	if a.passesHalfPeriod(dt) {
		beta := ExactBeta(mu, *pos, *vel)
		a.Beta, a.dt = beta.Hi, withoutPeriods(mu, beta, dt)
	}
	_, a.g = a.Orbit.solve(a.dt)
	a.r = a.Radius(a.g)
	terms := math.Abs(a.R*a.g.G1) + math.Abs(a.Eta*a.g.G2) + math.Abs(mu*a.g.G3)
	return a.r < maxRatio*a.R && a.R < maxRatio*a.r && terms <= maxCancellation*math.Abs(a.dt)
}

func (a *arc) increment(dPos, dVel, pos, vel *[3]float64) {
	combine(dPos, -a.Mu*a.g.G2/a.R, pos, a.R*a.g.G1+a.Eta*a.g.G2, vel)
	a.velocityChange(dVel, pos, vel)
}

func (a *arc) velocityChange(dVel, pos, vel *[3]float64) {
	pull := -a.Mu / a.r
	combine(dVel, pull*a.g.G1/a.R, pos, pull*a.g.G2, vel)
}

// fromPericentre solves the arc again on its conic, and returns both of its ends.
func (a *arc) fromPericentre(pos, vel [3]float64) (conic Conic, from, to G) {
	conic, from = conicThrough(a.Mu, pos, vel)
	_, to = conic.Anomaly(conic.Time(from) + a.dt)
	return conic, from, to
}

func (c *Conic) velocityChange(from, to G) [3]float64 {
	r0, r1 := c.Radius(from), c.Radius(to)
	return vec.Combine(c.Mu*(from.G1/r0-to.G1/r1), c.Apse, c.Mu*(from.G2-to.G2)/(r0*r1), c.Across)
}
