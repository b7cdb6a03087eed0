package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/postnewton"
)

const (
	// A pace is the length of a step in radians of the fastest eccentric anomaly.
	firstPace, longestPace, shortestPace = 1.0, math.Pi, 1e-12

	// landing is the part of the shortest passage time below which an interval is
	// finished by a step in real time, which ends exactly.
	landing = 0.1

	// mostSteps in one interval is far more than any group needs.
	mostSteps = 1 << 24
)

// precision is how closely a run's groups are followed.
type precision struct {
	tolerance     float64 // the relative error of one step
	mostEnergy    float64 // the tides' work is right to tolerance times this, at worst
	slowestPeriod float64 // beyond which slowing down saves little
	crossing      float64
}

// solver advances one group at a time. Each worker has its own.
type solver struct {
	equations
	extrapolator
	precision
	averaged averaged

	relativity         *postnewton.Terms // nil for Newtonian gravity
	relativisticPeriod float64           // takes the place of slowestPeriod for a pair whose terms matter
	everyPair          bool              // says that they all do

	orbits [maxMembers - 1]orbit
	factor [maxMembers - 1]float64 // of slow-down

	steps         int64
	gathered      []Motion // the tides' integrals over the interval
	found, others []int32  // points nearby
}

func newSolver(p precision, isa string) *solver {
	v := &solver{precision: p}
	v.vector = nearKernelsFor(isa)
	v.terms = make([]term, 0, maxMembers*maxMembers*maxMembers/2) // pairs keep views of it
	v.init()
	return v
}

// outcome says how an interval ended.
type outcome struct {
	failed, touched bool
	time            float64  // of a touch, since the start of the interval
	bodies          [2]int32 // that touch
}

// advance takes a group through the interval dt, against v.tides, whose integrals it
// leaves in v.gathered. With radii it stops where two members touch.
func (v *solver) advance(g *group, dt float64, radii *contacts) outcome {
	v.tree, v.now, v.end = &g.Tree, 0, dt
	v.gathered = v.begin(g.Tide, v.gathered)
	switch {
	case g.Averaged:
		return v.advanceAveraged(g, dt, radii)
	case g.Count == 2 && !v.coupled():
		if v.relativity == nil {
			return v.advancePair(g, dt, radii)
		}
		if result, done := v.advanceWide(g, dt, radii); done {
			return result
		}
	}
	g.rearrange()
	v.arrange()
	for range mostSteps {
		slowed, left := v.slowDown(g.Outside), dt-v.now
		if radii != nil {
			wait, bodies, imminent := v.nextTouch(radii)
			if imminent {
				return outcome{touched: true, time: v.now, bodies: bodies}
			}
			left = min(left, wait)
		}
		if v.relativity != nil && v.chooseTerms() {
			return outcome{}
		}
		taken, ok := v.tryStep(g, left, slowed)
		if ok && v.acting != nil {
			v.afterTerms(g, taken)
		}
		if ok && (taken == dt-v.now || v.now+taken == dt) {
			return outcome{}
		}
		if g.Pace < shortestPace {
			break
		}
		if v.now += taken; ok && g.rearrange() {
			v.arrange()
		}
	}
	return outcome{failed: true}
}

func (v *solver) kepler(dt float64, radii *contacts) (result outcome) {
	t, n := v.tree, v.tree.root()
	if radii != nil {
		o := n.orbit()
		if wait := o.timeToReach(radii.between(t.Bodies[0], t.Bodies[1])); wait <= dt {
			dt, result = wait, outcome{touched: true, time: wait, bodies: [2]int32(t.Bodies[:])}
		}
	}
	n.Motion = n.Plus(1, keplerChange(n.gm(), n.Motion, dt))
	result.failed = math.IsNaN(n.Pos.Dot(n.Vel))
	return result
}

// tryStep steps towards the time left, which is negative after an overshoot.
func (v *solver) tryStep(g *group, left float64, slowed bool) (taken float64, ok bool) {
	var y phase
	passage, radian := math.Inf(1), math.Inf(1)
	nodes := g.nodes()
	for k := range nodes {
		o := &v.orbits[k]
		y.nodes[k] = nodes[k].Motion
		passage = min(passage, o.passage()/v.rate[k])
		radian = min(radian, o.r/math.Sqrt(max(math.Abs(o.beta), o.gm/max(g.Extent, o.r)))/v.rate[k])
	}
	start, step, omega, pace := y, left, 0.0, g.Pace
	if math.Abs(left) > landing*min(g.Pace, 1)*passage {
		omega = v.omega(&y)
		step = v.aim(&y, left, omega, g.Pace*radian*omega)
		pace = math.Abs(step) / (radian * omega)
	}
	v.energy = min(math.Abs(g.Energy)+g.root().reduced()*g.gm()/max(g.Extent, v.orbits[g.Count-2].r), v.mostEnergy)
	ok, factor := v.step(&v.equations, &y, step, omega, v.tolerance, v.gathered)
	if v.steps++; !ok {
		g.Pace = factor * min(pace, g.Pace)
		return 0, false
	}
	if pace > 0.9*g.Pace {
		g.Pace = min(factor*g.Pace, longestPace)
	}
	if slowed {
		v.restoreEnergy(&start, &y)
	}
	v.keepEnergy(g, &start, &y)
	for k := range nodes {
		nodes[k].Motion = y.nodes[k]
	}
	if omega == 0 {
		return left, true
	}
	return y.time, true
}

// keepEnergy does what the binding energy does in the logarithmic Hamiltonian. Deep in
// an encounter a step's small error is a large one in the energy, which would stay.
// So the energy follows from the tides' work, and the speeds are scaled to fit it.
func (v *solver) keepEnergy(g *group, start, y *phase) {
	root := g.Count - 2
	if g.Energy == 0 {
		g.Energy, _ = v.energies(start, root)
	}
	g.Energy += y.work
	if v.acting != nil {
		before := g.Energy
		for _, gained := range y.gained[:g.Count-1] {
			g.Energy += gained
		}
		g.take(before - g.Energy)
	}
	energy, _ := v.energies(y, root)
	kinetic := 0.0
	for k := range g.nodes() {
		kinetic += v.reduced[k] * y.nodes[k].Vel.Dot(y.nodes[k].Vel) / 2
	}
	// Near rest, the speeds cannot take up the difference; they will later.
	if excess := (energy - g.Energy) / (2 * kinetic); math.Abs(excess) < 1000*v.tolerance {
		for k := range g.nodes() {
			y.nodes[k].Vel = y.nodes[k].Vel.Plus(-excess, y.nodes[k].Vel)
		}
	}
}

// aim returns the regularised time that would pass in the time left if each node
// kept to its conic, on which ∫ GM/r dt = Δ(r·v) + GM·t/a. It is at most longest.
func (v *solver) aim(y *phase, left, omega, longest float64) float64 {
	var weights [maxMembers - 1]float64
	for i := range v.pairs {
		weights[v.pairs[i].top] += v.pairs[i].weight
	}
	model, least := 0.0, 0.0
	for k := range v.tree.nodes() {
		model += weights[k] / v.orbits[k].r
		least += weights[k] / v.orbits[k].apocentre()
	}
	if least*math.Abs(left) > 2*longest {
		return math.Copysign(longest, left)
	}
	sum := 0.0
	for k := range v.tree.nodes() {
		o, from := &v.orbits[k], y.nodes[k]
		change := keplerChange(o.gm, from, left*v.rate[k])
		radial := change.Pos.Dot(from.Vel) + from.Pos.Add(change.Pos).Dot(change.Vel)
		mean := (radial/(left*v.rate[k]) + o.beta) / o.gm
		if o.speed2*o.r > 1e8*o.gm { // on so straight a path the terms cancel
			mean = 1 / max(o.r, from.Pos.Plus(0.5, change.Pos).Norm())
		}
		sum += weights[k] * mean
	}
	step := math.Abs(left) * sum * omega / model
	if !(step > 0 && step < longest) {
		step = longest
	}
	return math.Copysign(step, left)
}

// nextTouch returns the time until two members that form a node touch, and whether
// any two touch now.
func (v *solver) nextTouch(radii *contacts) (wait float64, bodies [2]int32, imminent bool) {
	const margin = 1 + 1e-9
	t := v.tree
	for j := range t.Count {
		for i := range j {
			bodies = [2]int32{t.Bodies[i], t.Bodies[j]}
			if t.GM[i]+t.GM[j] > 0 && t.separation(i, j).Pos.Norm() <= margin*radii.between(bodies[0], bodies[1]) {
				return 0, bodies, true
			}
		}
	}
	wait = math.Inf(1)
	for k, n := range t.nodes() {
		if n.isPair() {
			pair := t.pairOf(&n)
			wait = min(wait, v.orbits[k].timeToReach(radii.between(pair[0], pair[1]))/v.rate[k])
		}
	}
	return wait, bodies, false
}
