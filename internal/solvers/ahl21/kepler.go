package ahl21

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/universal"
)

// arc is a pair's Kepler orbit for a time dt, with a drift back by dt either
// before it (equation 15) or after it (A2). The uniform motions cancel, and each
// change that is left is a combination of x and v.
type arc struct {
	universal.Orbit
	universal.G
	x, v          [3]float64 // at the start of the Kepler orbit
	dt, s, r      float64    // s is the universal anomaly, and r the final distance
	before, after float64    // 1 where the drift is, and 0 where it is not

	// The coefficients of x and v in the changes of position and velocity, over GM.
	posX, posV, velX, velV float64
}

// kepler advances a pair by half of the step h.
func (s *System) kepler(p pair, h float64, driftFirst bool) {
	i, j := int(p.i), int(p.j)
	var a arc
	if a.dt = h / 2; driftFirst {
		a.before = 1
	} else {
		a.after = 1
	}
	for k := range 3 {
		a.v[k] = s.relative(i, j, k+3)
		a.x[k] = s.relative(i, j, k) - a.before*a.dt*a.v[k]
	}
	a.solve(s.gm[i]+s.gm[j], &s.exchange.value)
	if s.differentiates() {
		a.differentiate(&s.exchange)
	}
	s.share(p, wholeState, &s.tangents)
}

func (a *arc) solve(gm float64, change *[6]float64) {
	x, v := &a.x, &a.v
	a.Mu, a.R, a.Eta = gm, math.Sqrt(x[0]*x[0]+x[1]*x[1]+x[2]*x[2]), x[0]*v[0]+x[1]*v[1]+x[2]*v[2]
	a.Beta = 2*gm/a.R - (v[0]*v[0] + v[1]*v[1] + v[2]*v[2])
	a.s, a.G = a.Anomaly(a.dt)
	a.r = a.Radius(a.G)
	back := a.after * a.dt
	a.velX, a.velV = -a.G1/(a.r*a.R), -a.G2/a.r
	a.posX, a.posV = -a.G2/a.R-back*a.velX, -a.G3-back*a.velV
	if gm > 0 && (math.Abs(a.Beta)*a.s*a.s > 1 || a.r > 3*a.R || a.R > 3*a.r) {
		// On a long arc the coefficients cancel, which Deflection avoids.
		dPos, dVel := universal.Deflection(gm, a.x, a.v, a.dt)
		for k := range 3 {
			change[k], change[k+3] = (dPos[k]-back*dVel[k])/gm, dVel[k]/gm
		}
		return
	}
	for k := range 3 {
		change[k], change[k+3] = a.posX*x[k]+a.posV*v[k], a.velX*x[k]+a.velV*v[k]
	}
}

// The scalars on which the coefficients depend.
const (
	byRadius = iota
	byEta
	bySpeed2
	byGM
	byTime
	scalars
)

// slopes holds the derivatives of one coefficient by those scalars.
type slopes [scalars]float64

// differentiate fills in the exchange's matrix and rate. It gives what the
// paper's appendix B does, but by the chain rule through the universal anomaly,
// which never divides by β and so holds on a parabola too.
func (a *arc) differentiate(e *exchange) {
	s, perR0, perR := a.s, 1/a.R, 1/a.r
	c4, c5 := higherStumpff(a.Beta * s * s)
	g4, g5 := s*s*s*s*c4, s*s*s*s*s*c5
	// ∂Gₙ/∂β at a fixed anomaly.
	b0, b1, b2, b3 := -s*a.G1/2, (a.G3-s*a.G2)/2, g4-s*a.G3/2, (3*g5-s*g4)/2
	timeByBeta := a.R*b1 + a.Eta*b2 + a.Mu*b3

	beta := slopes{byRadius: -2 * a.Mu * perR0 * perR0, bySpeed2: -1, byGM: 2 * perR0}
	excess := slopes{byRadius: a.G1, byEta: a.G2, byGM: a.G3, byTime: -1} // of Kepler's equation, 13
	radius := slopes{byRadius: a.G0, byEta: a.G1, byGM: a.G2}
	start := slopes{byRadius: perR0} // of the logarithm of the first distance
	back := a.after * a.dt
	var posX, posV, velX, velV slopes
	for n := range scalars {
		ds := -(excess[n] + timeByBeta*beta[n]) * perR
		d0, d1 := b0*beta[n]-a.Beta*a.G1*ds, b1*beta[n]+a.G0*ds
		d2, d3 := b2*beta[n]+a.G1*ds, b3*beta[n]+a.G2*ds
		end := (radius[n] + a.R*d0 + a.Eta*d1 + a.Mu*d2) * perR
		velX[n], velV[n] = -d1*perR*perR0-a.velX*(end+start[n]), -d2*perR-a.velV*end
		posX[n], posV[n] = (a.G2*start[n]-d2)*perR0-back*velX[n], -d3-back*velV[n]
	}
	posX[byTime] -= a.after * a.velX
	posV[byTime] -= a.after * a.velV
	a.expand(e, 0, a.posX, a.posV, &posX, &posV)
	a.expand(e, velocities, a.velX, a.velV, &velX, &velV)
}

// expand writes three rows: the derivatives of p·x + q·v, where p and q have the
// slopes dp and dq.
func (a *arc) expand(e *exchange, first int, p, q float64, dp, dq *slopes) {
	x, v, back, perR0 := &a.x, &a.v, a.before*a.dt, 1/a.R
	for k := range 3 {
		slope := func(n int) float64 { return dp[n]*x[k] + dq[n]*v[k] }
		radius, eta, speed := slope(byRadius)*perR0, slope(byEta), 2*slope(bySpeed2)
		row := &e.matrix[first+k]
		for l := range 3 {
			row[l], row[l+3] = radius*x[l]+eta*v[l], eta*x[l]+speed*v[l]
		}
		row[k] += p
		row[k+3] += q
		row[6] = slope(byGM)
		// A drift that comes first moves x with v and with the step.
		e.rate[first+k] = (slope(byTime) - a.before*(row[0]*v[0]+row[1]*v[1]+row[2]*v[2])) / 2
		for l := range 3 {
			row[l+3] -= back * row[l]
		}
	}
}

// higherStumpff returns c₄ and c₅, quickly for the short arcs of usual steps.
func higherStumpff(z float64) (c4, c5 float64) {
	if !(math.Abs(z) < 0.1) {
		return universal.Stumpff(4, z), universal.Stumpff(5, z)
	}
	const f10, f12, f14 = 3628800.0, 479001600.0, 87178291200.0
	return 1.0/24 - z*(1.0/720-z*(1.0/40320-z*(1/f10-z*(1/f12-z*(1/f14))))),
		1.0/120 - z*(1.0/5040-z*(10/f10-z*(12/f12-z*(14/f14-z*(1/(15*f14))))))
}
