package groups

import (
	"cmp"
	"math"
)

// A group that is coupled to no perturber owes the host nothing. A pair then keeps to its
// conic but for a weak, steady tide, and a fast, stable hierarchy follows its mean orbits.

const (
	// secularStep is the turn in one step of the averaged equations.
	secularStep = 0.08

	// A hierarchy turns in real time for trueTurn radians, which is some hundred Kozai-Lidov
	// cycles. After that it turns by at most mostTurn in a crossing time.
	trueTurn, mostTurn = 3000, 2000
)

// advancePair follows a pair under its steady tide.
func (v *solver) advancePair(g *group, dt float64, radii *contacts) outcome {
	n := g.root()
	if g.Tide == (symmetric{}) {
		return v.kepler(dt, radii)
	}
	g.Energy = 0
	o := n.orbit()
	mayTouch := radii != nil && o.pericentre < radii.between(g.Bodies[0], g.Bodies[1])
	if o.bound() && 2*o.period() < g.Outside.Passage && !mayTouch {
		mean := [1]meanOrbit{meanOrbitOf(n)}
		v.averaged.prepare(&g.Tree, mean[:], &g.Tide)
		steps := math.Ceil(dt * v.averaged.turnRate(mean[:]) / secularStep)
		for range int(steps) {
			v.averaged.step(mean[:], dt/steps)
		}
		mean[0].pass(n.gm(), dt)
		n.Motion = mean[0].motion(n.gm())
		return outcome{}
	}
	const kicksPerOrbit, mostKicks = 8, 64
	kicks := 1.0
	if o.bound() {
		kicks = min(math.Ceil(kicksPerOrbit*dt/o.period()), mostKicks)
	}
	h := dt / kicks
	for done := 0.0; done < kicks; done++ {
		n.Vel = n.Vel.Plus(h/2, g.Tide.times(n.Pos))
		if result := v.kepler(h, radii); result.touched || result.failed {
			result.time += done * h
			return result
		}
		n.Vel = n.Vel.Plus(h/2, g.Tide.times(n.Pos))
	}
	return outcome{}
}

// pass moves a body on along its orbit.
func (m *meanOrbit) pass(gm, dt float64) {
	m.Anomaly = math.Remainder(m.Anomaly+m.frequency(gm)*dt, 2*math.Pi)
}

// advanceAveraged follows the mean orbits of a hierarchy, and places its members on them.
func (v *solver) advanceAveraged(g *group, dt float64, radii *contacts) (result outcome) {
	mean := g.Mean[:g.Count-1]
	v.averaged.prepare(&g.Tree, mean, &g.Tide)
	touching, elapsed := -1, 0.0
	for elapsed < dt {
		rate, turn, pace := v.averaged.turnRate(mean), secularStep, 1.0
		if radii != nil {
			var margin float64
			if touching, margin = g.nearestContact(radii); touching >= 0 {
				break
			}
			turn *= min(1, margin)
		}
		if g.Turned > trueTurn {
			pace = min(1, mostTurn/(rate*v.crossing))
		}
		h := min(turn/(rate*pace), dt-elapsed)
		if v.relativity == nil {
			v.averaged.step(mean, h*pace)
		} else {
			var quenched [maxMembers - 1]bool
			h = min(h, v.longestWithTerms(g, rate*pace, &quenched))
			v.stepWithTerms(g, h, h*pace, &quenched)
		}
		g.Turned += h * pace * rate
		if v.steps++; h == dt-elapsed {
			elapsed = dt
		} else {
			elapsed += h
		}
	}
	for k := range mean {
		mean[k].pass(g.Nodes[k].gm(), elapsed)
		g.Nodes[k].Motion = mean[k].motion(g.Nodes[k].gm())
	}
	if touching >= 0 {
		n := &g.Nodes[touching]
		o, bodies := n.orbit(), g.pairOf(n)
		n.Motion = n.Plus(1, keplerChange(o.gm, n.Motion, o.timeToReach(max(radii.between(bodies[0], bodies[1]), o.pericentre*(1+1e-9)))))
		result = outcome{touched: true, time: elapsed, bodies: bodies}
	}
	// The mean orbits leave out the wobble of the interaction, which the whole takes up.
	factor := g.energy() / g.Energy
	for k := 0; factor > 0 && k < len(mean); k++ {
		g.Nodes[k].Motion = Motion{g.Nodes[k].Pos.Scale(factor), g.Nodes[k].Vel.Scale(1 / math.Sqrt(factor))}
	}
	result.failed = math.IsNaN(g.root().Pos.Dot(g.root().Vel))
	return result
}

// nearestContact returns the node of a pair that touches at pericentre, or −1, and the least
// j of the pairs that could touch. Steps must be shorter than that to catch its minimum.
func (g *group) nearestContact(radii *contacts) (touching int, least float64) {
	least = 1
	for k := range g.nodes() {
		if n, m := &g.Nodes[k], &g.Mean[k]; n.isPair() {
			bodies, j2 := g.pairOf(n), m.J.Dot(m.J)
			sum := radii.between(bodies[0], bodies[1])
			if m.Axis*j2/(1+m.E.Norm()) < sum {
				return k, 0
			}
			if sum > 0 {
				least = min(least, math.Sqrt(j2))
			}
		}
	}
	return -1, least
}

// fast reports whether some members form a tight, stable hierarchy with too many orbits to follow one by one.
func (l *local) fast(t *Tree, set memberSet) bool {
	const orbitsPerSlowest = 16
	top := t.nodeOf(set)
	if top < 0 || t.Nodes[top].isPair() {
		return false
	}
	var orbits [maxMembers - 1]orbit
	if !t.stability(&orbits)[top] || !l.tight(&orbits[top], keptBinary) {
		return false
	}
	for k := range top {
		if t.Nodes[top].holds(t.Nodes[k].members()) && orbitsPerSlowest*orbits[k].period() < l.slowestPeriod {
			return true
		}
	}
	return false
}

// chooseAveraging lets a fast hierarchy follow its mean orbits while it is uncoupled.
// The group is at the time t of its review.
func (s *Set) chooseAveraging(v *solver, g *group, fast bool, t float64) {
	was := g.Averaged
	if g.Averaged = fast && g.Closed && !g.coupled(); was || !g.Averaged {
		return
	}
	mean := g.Mean[:g.Count-1]
	for k := range mean {
		mean[k] = meanOrbitOf(&g.Nodes[k])
	}
	// Averaging is rough in a compact hierarchy, whose first cycle is short enough to follow in full.
	const roughWobble, firstCycle = 0.02, 4
	v.averaged.prepare(&g.Tree, mean, &g.Tide)
	for _, c := range v.averaged.couplings {
		if c.wobble > roughWobble*cube(mean[c.outer].J.Norm()) && (s.Origin+t-g.Formed)*v.averaged.turnRate(mean) < firstCycle {
			g.Averaged = false
			return
		}
	}
	g.Energy = cmp.Or(g.Energy, g.energy())
}

// reportSlowed logs the moment from which a hierarchy's cycles no longer take their true time.
func (s *Set) reportSlowed(g *group, t float64) {
	if !g.Averaged || g.Slowed || g.Turned <= trueTurn {
		return
	}
	mean, equations := g.Mean[:g.Count-1], &s.solvers[0].averaged
	equations.prepare(&g.Tree, mean, &g.Tide)
	if g.Slowed = equations.turnRate(mean)*s.limits.crossing > mostTurn; g.Slowed {
		s.record(t, "cycles_slowed", &g.Tree)
	}
}
