package groups

import (
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// phase is the state that a step advances.
type phase struct {
	nodes [maxMembers - 1]Motion
	time  float64 // since the start of the step
	work  float64 // of the tides in that time, times G

	gained [maxMembers - 1]float64 // the same of the post-Newtonian terms, by node
}

// pair is two members, written in the nodes between them.
type pair struct {
	terms     []term
	top       int     // the node that joins them
	weight    float64 // in the time transformation
	potential float64 // the product of their GM
	gm        float64 // and the sum
}

type term struct {
	node  int
	lever float64 // the node's factor in the pair's separation x
	pull  float64 // the factor of x/r³ in the node's acceleration
}

// equations are a group's equations of motion, with the time-transformed leapfrog
// of Mikkola & Aarseth (2002). For two bodies that is the logarithmic-Hamiltonian
// leapfrog (Mikkola & Tanikawa 1999; Preto & Tremaine 1999), which keeps to the
// conic exactly, collisions included. Unlike it, it also regularises tracers.
type equations struct {
	tree  *Tree
	pairs []pair
	terms []term

	// For member i, lever gives its offset from the nodes, and share gives the nodes'
	// accelerations from its own.
	lever, share [maxMembers][maxMembers - 1]float64

	// Each node's reduced GM, and the inverse of its slow-down.
	reduced, rate [maxMembers - 1]float64

	acting *postnewton.Terms // nil while they do not matter
	tides
	energy float64 // what errors of the work are measured against

	// Scratch for a kick.
	offsets, members [maxMembers]xyz.Vec
	acc, slope, tide [maxMembers - 1]xyz.Vec

	kicks int64
}

// lightestWeight keeps light members' encounters in the time transformation.
const lightestWeight = 0.01

// arrange prepares the tables for the tree's present shape.
func (q *equations) arrange() {
	t := q.tree
	for i := range t.Count {
		for k := range t.nodes() {
			q.lever[i][k], q.share[i][k] = t.Nodes[k].lever(i), t.share(i, k)
		}
	}
	for k := range t.nodes() {
		q.reduced[k] = t.Nodes[k].reduced()
	}
	q.pairs, q.terms = q.pairs[:0], q.terms[:0]
	for j := range t.Count {
		for i := range j {
			if t.GM[i]+t.GM[j] > 0 {
				q.addPair(i, j)
			}
		}
	}
}

func (t *Tree) share(i, k int) float64 {
	for side, sign := range [2]float64{-1, 1} {
		if n := &t.Nodes[k]; n.Sides[side] == 1<<i {
			return sign
		} else if n.Sides[side]>>i&1 != 0 {
			return sign * t.GM[i] / n.GM[side]
		}
	}
	return 0
}

func (q *equations) addPair(i, j int) {
	t, first := q.tree, len(q.terms)
	p := pair{
		weight:    max(t.GM[i]/t.gm(), lightestWeight) * max(t.GM[j]/t.gm(), lightestWeight),
		potential: t.GM[i] * t.GM[j], gm: t.GM[i] + t.GM[j],
	}
	for k := range t.nodes() {
		n := &t.Nodes[k]
		if n.members()&(1<<i|1<<j) != 0 {
			q.terms = append(q.terms, term{k, n.pairLever(i, j), q.share[i][k]*t.GM[j] - q.share[j][k]*t.GM[i]})
		}
		if p.top = k; n.holds(1<<i | 1<<j) {
			break
		}
	}
	p.terms = q.terms[first:]
	q.pairs = append(q.pairs, p)
}

func (p *pair) separation(y *phase) (x xyz.Vec) {
	for _, term := range p.terms {
		x = x.Plus(term.lever, y.nodes[term.node].Pos)
	}
	return x
}

// omega returns ds/dt, the rate of regularised time.
func (q *equations) omega(y *phase) (omega float64) {
	for i := range q.pairs {
		omega += q.pairs[i].weight / q.pairs[i].separation(y).Norm()
	}
	return omega
}

// leapfrog divides a step into count drift-kick-drift steps. It is a step of
// regularised time, whose present rate is omega, or of real time if omega is 0.
// integrals receives the integrals of the tides.
func (q *equations) leapfrog(y *phase, step float64, count int, omega float64, integrals []Motion) {
	clear(integrals)
	h, regularised := step/float64(count), omega > 0
	if !regularised {
		omega = 1
	}
	q.drift(y, h/(2*omega))
	for left := count; left > 0; left-- {
		omega += q.kick(y, h, regularised, integrals)
		if left > 1 {
			q.drift(y, h/omega)
		}
	}
	q.drift(y, h/(2*omega))
	q.kicks += int64(count)
}

func (q *equations) drift(y *phase, dt float64) {
	y.time += dt
	for k := range q.tree.Count - 1 {
		n := &y.nodes[k]
		n.Pos = n.Pos.Plus(dt*q.rate[k], n.Vel)
	}
}

// kick returns the change of omega that goes with it.
func (q *equations) kick(y *phase, h float64, regularised bool, integrals []Motion) (change float64) {
	acc, slope, tide := &q.acc, &q.slope, &q.tide
	for k := range q.tree.Count - 1 {
		acc[k], slope[k], tide[k] = xyz.Vec{}, xyz.Vec{}, xyz.Vec{}
	}
	omega := 0.0
	for i := range q.pairs {
		p := &q.pairs[i]
		x := p.separation(y)
		inverse := 1 / x.Norm()
		omega += p.weight * inverse
		x = x.Scale(cube(inverse))
		for _, term := range p.terms {
			acc[term.node] = acc[term.node].Plus(term.pull*q.rate[p.top], x)
			slope[term.node] = slope[term.node].Plus(-p.weight*term.lever, x)
		}
	}
	dt := h
	if regularised {
		dt /= omega
	}
	if q.any() {
		q.tidalPull(y, dt, tide, integrals)
	}
	if q.acting != nil {
		q.addTerms(y, dt, acc, tide)
	}
	for k := range q.tree.Count - 1 {
		n := &y.nodes[k]
		total := acc[k].Add(tide[k])
		mean := n.Vel.Plus(dt/2, total)
		change += dt * q.rate[k] * slope[k].Dot(mean)
		y.work += dt * q.rate[k] * q.reduced[k] * tide[k].Dot(mean)
		n.Vel = n.Vel.Plus(dt, total)
	}
	if !regularised {
		return 0
	}
	return change
}

// tidalPull returns the tides' acceleration of each node.
func (q *equations) tidalPull(y *phase, dt float64, acc *[maxMembers - 1]xyz.Vec, integrals []Motion) {
	count := q.tree.Count
	offsets, members := q.offsets[:count], q.members[:count]
	for i := range offsets {
		var offset xyz.Vec
		for k := range count - 1 {
			offset = offset.Plus(q.lever[i][k], y.nodes[k].Pos)
		}
		offsets[i], members[i] = offset, xyz.Vec{}
	}
	q.pull(q.tree.GM[:count], offsets, members, q.now+y.time, dt, integrals)
	for k := range count - 1 {
		var sum xyz.Vec
		for i, pull := range members {
			sum = sum.Plus(q.share[i][k], pull)
		}
		acc[k] = sum
	}
}
