package groups

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// The post-Newtonian terms act in the kicks of a group, on each orbit's own clock. A pair that
// is slowed by κ gets their average for the other 1 − 1/κ of the time. As it spirals in κ
// falls to 1, so it passes smoothly from the averages to the full equations.

const (
	// lastOrbits is the number of orbits, slowed or not, in which a pair may shrink by a factor e.
	lastOrbits = 200

	// mostOrbits are followed one by one in the whole run of a few bodies.
	mostOrbits = 2000

	// decayStep is the part by which an axis shrinks in one step of the averaged equations.
	decayStep = 0.02
)

// radiation is what the terms have done to a tree.
type radiation struct {
	Taken               twofold.Number // G times its Newtonian energy; that at a merger can be 10¹⁰ times a cluster's
	Latus, Eccentricity float64        // see method.Group
}

func (r *radiation) take(energy float64) { r.Taken = r.Taken.Add(twofold.Of(energy)) }

// shareTerms hands the terms to the solvers. It makes one group of a few bodies, since the terms act nowhere else.
func (s *Set) shareTerms() {
	l := &s.limits
	period := l.crossing / 128
	if l.few {
		period = s.span / mostOrbits
	}
	for _, v := range s.solvers {
		v.relativity, v.relativisticPeriod, v.everyPair = s.terms, period, l.few
	}
	if s.terms != nil && len(s.gm) <= scales.OneGroup {
		l.boundPerSpacing, l.flyByPerBound, l.encounter = 1e6*s.scales.Radius, 1, math.Inf(1)
	}
}

// Taken returns the energy that the terms had taken away at the last Resolve. The Set may be nil.
func (s *Set) Taken() float64 {
	if s == nil {
		return 0
	}
	return s.shownTaken.Hi / s.gravity
}

// mean returns the orbit of a node as the averaged equations take it.
func (n *node) mean(o *orbit) postnewton.Orbit {
	return postnewton.Orbit{GM: o.gm, Eta: n.reduced() / o.gm, Axis: o.axis(), Latus: o.pericentre * (1 + o.e)}
}

// matters reports whether an orbit is close enough for the terms, or turns by as much as a tide that counts.
func (v *solver) matters(o *orbit) bool {
	if v.relativity == nil {
		return false
	}
	depth := v.relativity.Radius(o.gm) / o.pericentre
	return v.everyPair || depth > 1e-6 || o.bound() && 10*depth*v.crossing > faintestTurn*o.period()
}

// spirals reports whether a pair may merge within some time.
func (v *solver) spirals(n *node, o *orbit, within float64) bool {
	return v.relativity != nil && (o.pericentre < 1000*v.relativity.Radius(o.gm) || o.bound() && 64*within*v.relativity.DecayRate(n.mean(o)) > 1)
}

// slowest returns the longest that a bound pair's slowed period may be.
func (v *solver) slowest(n *node, o *orbit) float64 {
	if !v.matters(o) {
		return v.slowestPeriod
	}
	return min(max(v.slowestPeriod, v.relativisticPeriod), 1/(lastOrbits*v.relativity.DecayRate(n.mean(o))))
}

// chooseTerms turns the terms on if any orbit needs them, and reports whether a pair has
// passed its merger. That happens only within the rounding of the time foreseen for it.
func (v *solver) chooseTerms() (merged bool) {
	v.acting = nil
	for k := range v.tree.nodes() {
		if o := &v.orbits[k]; v.matters(o) {
			v.acting = v.relativity
			merged = merged || v.tree.Nodes[k].isPair() && o.r < 0.9*postnewton.MergerRadius*v.relativity.Radius(o.gm)
		}
	}
	return merged
}

// addTerms adds the terms to the accelerations of a kick, at the mean of the velocities
// before and after it. That is the implicit midpoint rule, which keeps the kick time-symmetric.
func (q *equations) addTerms(y *phase, dt float64, acc, tide *[maxMembers - 1]xyz.Vec) {
	count := q.tree.Count - 1
	var extra, mean [maxMembers - 1]xyz.Vec
	for range 16 {
		settled := true
		for k := range count {
			next := y.nodes[k].Vel.Plus(dt/2, acc[k].Add(tide[k]).Add(extra[k]))
			// The terms are at most a third of the force, so what is left is below rounding.
			change := next.Sub(mean[k])
			settled, mean[k] = settled && change.Dot(change) <= 1e-30*next.Dot(next), next
		}
		if settled {
			break
		}
		clear(extra[:count])
		for i := range q.pairs {
			p := &q.pairs[i]
			var vel xyz.Vec
			for _, term := range p.terms {
				vel = vel.Plus(term.lever, mean[term.node])
			}
			// Over −GM it takes the place of x/r³.
			pull := q.acting.Acceleration(p.gm, p.potential/(p.gm*p.gm), p.separation(y), vel).Scale(-q.rate[p.top] / p.gm)
			for _, term := range p.terms {
				extra[term.node] = extra[term.node].Plus(term.pull, pull)
			}
		}
	}
	for k := range count {
		acc[k] = acc[k].Add(extra[k])
		y.gained[k] += dt * q.reduced[k] * extra[k].Dot(mean[k])
	}
}

// afterTerms follows a step in which the terms have acted, and which has taken some time.
func (v *solver) afterTerms(g *group, taken float64) {
	for k := range g.nodes() {
		n := &g.Nodes[k]
		if !n.isPair() {
			continue
		}
		o := n.orbit()
		g.remember(v.relativity, &o, false)
		// Near pericentre the Kepler elements are far from their means.
		if n.Owed += taken * (1 - v.rate[k]); n.Owed > 0 && o.bound() && o.r > 0.8*o.axis() {
			change := v.decay(g, n, min(n.Owed, 4*decayStep/v.relativity.DecayRate(n.mean(&o))))
			g.Energy, n.Owed = g.Energy+change, 0
		}
	}
}

// remember keeps the shape of the tightest pair, if it is wide enough to have one.
func (t *Tree) remember(terms *postnewton.Terms, o *orbit, mean bool) {
	latus, radius := o.pericentre*(1+o.e), terms.Radius(o.gm)
	for k := range t.nodes() {
		if n := &t.Nodes[k]; n.isPair() && n.Pos.Cross(n.Vel).Norm() < 0.99*math.Sqrt(n.gm()*latus*n.gm()/o.gm) {
			return
		}
	}
	if mean || o.r > 1000*radius && o.e*latus > 30*radius {
		t.Latus, t.Eccentricity = latus, o.e
	}
}

// decay gives a bound pair the averaged terms of some time, and returns G times the change of the energy.
func (v *solver) decay(g *group, n *node, dt float64) float64 {
	before, m := g.energy(), meanOrbitOf(n)
	m.decay(v.relativity, n, dt)
	n.Motion = m.motion(n.gm())
	change := g.energy() - before
	g.take(-change)
	return change
}

func (m *meanOrbit) relativistic(n *node) postnewton.Orbit {
	return postnewton.Orbit{GM: n.gm(), Eta: n.reduced() / n.gm(), Axis: m.Axis, Latus: m.Axis * m.J.Dot(m.J)}
}

func (m *meanOrbit) decay(terms *postnewton.Terms, n *node, dt float64) {
	normal, was := m.J.Scale(1/m.J.Norm()), m.E.Norm()
	o, e, advance := terms.Decayed(m.relativistic(n), was, dt)
	sin, cos := math.Sincos(advance)
	m.Axis, m.J = o.Axis, normal.Scale(math.Sqrt(o.Latus/o.Axis))
	m.E = m.E.Scale(cos).Plus(sin, normal.Cross(m.E)).Scale(e / was)
}

// advanceWide follows an uncoupled pair by the averaged terms, for as long as its Kepler
// elements are near their means at every phase. It reports whether that is all of dt.
func (v *solver) advanceWide(g *group, dt float64, radii *contacts) (result outcome, done bool) {
	const wobble = 1e-4
	for n := g.root(); ; {
		o := n.orbit()
		if !v.matters(&o) {
			return v.advancePair(g, dt-v.now, radii).later(v.now), true
		}
		if !o.bound() || v.relativity.Radius(o.gm)*o.axis() > wobble*o.pericentre*o.pericentre || v.everyPair && o.period() > v.relativisticPeriod {
			return result, false
		}
		g.remember(v.relativity, &o, true)
		share, left := decayStep, dt-v.now
		if radii != nil { // so that a contact comes at its time
			share = min(share, max(1-radii.between(g.Bodies[0], g.Bodies[1])/o.pericentre, 1e-4))
		}
		h := min(left, share/v.relativity.DecayRate(n.mean(&o)))
		v.decay(g, n, h/2+n.Owed)
		g.Energy, n.Owed = 0, 0
		if result = v.advancePair(g, h, radii); result.touched || result.failed {
			return result.later(v.now), true
		}
		v.decay(g, n, h/2)
		if v.now += h; h == left {
			return result, true
		}
	}
}

func (o outcome) later(by float64) outcome {
	o.time += by
	return o
}

// longestWithTerms returns the longest step of a hierarchy's averaged equations that resolves the terms
// too, and marks the orbits that precess too fast for the others to change their shape.
func (v *solver) longestWithTerms(g *group, rate float64, quenched *[maxMembers - 1]bool) float64 {
	const longestAdvance, leastWobble = 0.3, 0.004
	longest := math.Inf(1)
	for k := range g.nodes() {
		o, j := g.Mean[k].relativistic(&g.Nodes[k]), g.Mean[k].J.Norm()
		if o.Latus < postnewton.MergerRadius/2*v.relativity.Radius(o.GM) {
			quenched[k] = true // past its merger
			continue
		}
		precession := v.relativity.Precession(o)
		longest = min(longest, decayStep/v.relativity.DecayRate(o))
		if quenched[k] = rate < leastWobble*precession*j; !quenched[k] {
			longest = min(longest, longestAdvance/precession, secularStep*j/rate)
		}
	}
	return longest
}

// stepWithTerms takes one step of a hierarchy, between two halves of the averaged terms. The
// orbits turn each other for the time turning.
func (v *solver) stepWithTerms(g *group, h, turning float64, quenched *[maxMembers - 1]bool) {
	mean := g.Mean[:g.Count-1]
	half := func() {
		for k := range mean {
			n, m := &g.Nodes[k], &mean[k]
			if m.Axis*m.J.Dot(m.J) < postnewton.MergerRadius/2*v.relativity.Radius(n.gm()) {
				continue // past its merger
			}
			axis, before := m.Axis, g.Energy
			m.decay(v.relativity, n, h/2)
			g.Energy -= n.GM[0] * n.GM[1] / 2 * (axis - m.Axis) / (axis * m.Axis)
			g.take(before - g.Energy)
		}
	}
	half()
	before := g.Mean
	v.averaged.prepare(&g.Tree, mean, &g.Tide)
	v.averaged.step(mean, turning)
	least := math.Inf(1)
	for k := range mean {
		m := &mean[k]
		if quenched[k] {
			m.E, m.J = m.E.Scale(before[k].E.Norm()/m.E.Norm()), m.J.Scale(before[k].J.Norm()/m.J.Norm())
		}
		if latus := m.Axis * m.J.Dot(m.J); latus < least {
			if least = latus; latus > 1000*v.relativity.Radius(g.Nodes[k].gm()) || g.Latus == 0 {
				g.Latus, g.Eccentricity = latus, m.E.Norm()
			}
		}
	}
	half()
}

// nearPositions returns the members' positions relative to one of the closest two. About
// the centre of a wide hierarchy, a merging pair's separation would lose its digits.
func (t *Tree) nearPositions() (positions [maxMembers][3]float64) {
	origin, least := 0, math.Inf(1)
	for j := range t.Count {
		for i := range j {
			if distance := t.separation(i, j).Pos.Norm(); distance < least {
				origin, least = i, distance
			}
		}
	}
	for m := range t.Count {
		if m != origin {
			positions[m] = t.separation(origin, m).Pos.Array()
		}
	}
	return positions
}
