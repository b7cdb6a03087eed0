package groups

import "math"

// Slow-down (Mikkola & Aarseth 1996) runs the inner clock of a weakly perturbed
// binary κ times slower. One orbit then stands for κ, and gathers the
// secular change of all of them. Only the orbital phase is lost.
const (
	// slowTide limits κ times the ratio of the tide to the subsystem's own pull.
	slowTide = 1e-4

	// slowPassage limits the slowed period, as a part of a perturber's time of passage.
	slowPassage = 0.25
)

// surroundings sum up the perturbers of a subsystem.
type surroundings struct {
	Tide    float64 // Σ 2GM/d³
	Passage float64 // the least d/v
}

func (s *surroundings) add(tide, passage float64) {
	s.Tide, s.Passage = s.Tide+tide, min(s.Passage, passage)
}

func (s surroundings) allows(o *orbit) float64 {
	return min(slowTide*o.gm/(s.Tide*cube(o.apocentre())), slowPassage*s.Passage/o.period())
}

// slowDown chooses the factor of each pair, and sets the rates. It reports whether any
// factor exceeds 1. An outer orbit is never slowed, since that would slow its tide too.
func (v *solver) slowDown(outside surroundings) (slowed bool) {
	for k := range v.tree.nodes() {
		v.orbits[k] = v.tree.Nodes[k].orbit()
	}
	for k := range v.tree.nodes() {
		v.factor[k] = 1
		if o := &v.orbits[k]; v.tree.Nodes[k].isPair() && o.bound() {
			if most := v.slowest(&v.tree.Nodes[k], o) / o.period(); most > 1 {
				v.factor[k] = max(1, min(v.siblings(k).allows(o), outside.allows(o), most))
			}
		}
		v.rate[k], slowed = 1/v.factor[k], slowed || v.factor[k] > 1
	}
	return slowed
}

// siblings sums up the other members, as node k feels them.
func (v *solver) siblings(k int) surroundings {
	s, nodes := surroundings{Passage: math.Inf(1)}, v.tree.nodes()
	for a := k + 1; a < len(nodes); a++ {
		for side, members := range nodes[a].Sides {
			if members&nodes[k].members() != 0 {
				s.Tide += 2 * nodes[a].GM[1-side] / cube(v.orbits[a].r)
				s.Passage = min(s.Passage, v.orbits[a].passage())
			}
		}
	}
	return s
}

// energies returns G times the energy of the subsystem under node k, and of the
// members' other pairs.
func (v *solver) energies(y *phase, k int) (own, others float64) {
	nodes := v.tree.nodes()
	for c := range nodes[:k+1] {
		if nodes[k].holds(nodes[c].members()) {
			own += nodes[c].reduced() * y.nodes[c].Vel.Dot(y.nodes[c].Vel) / 2
		}
	}
	for i := range v.pairs {
		p := &v.pairs[i]
		if well := p.potential / p.separation(y).Norm(); nodes[k].holds(nodes[p.top].members()) {
			own -= well
		} else {
			others -= well
		}
	}
	return own, others
}

// restoreEnergy follows a slowed step from start to y. A slowed subsystem gains κ
// times the energy that its surroundings lose. The excess would average out if κ
// were constant; as it is not, the subsystem is scaled to be rid of it.
func (v *solver) restoreEnergy(start, y *phase) {
	for k := range v.tree.nodes() {
		if v.factor[k] == 1 {
			continue
		}
		before, _ := v.energies(start, k)
		before += y.gained[k]
		own, others := v.energies(y, k)
		target := before + (own-before)/v.factor[k]
		if !(own < 0 && target < 0) { // a tracer's orbit has no energy
			continue
		}
		v.scale(y, k, own/target)
		// Scaling changes the subsystem's tidal energy a little, unless that is lost in rounding.
		if others != 0 && target < 1e-6*others {
			_, scaled := v.energies(y, k)
			v.scale(y, k, target/(target-(scaled-others)))
		}
	}
}

// scale enlarges the subsystem under node k, keeping the shapes of its orbits.
func (v *solver) scale(y *phase, k int, factor float64) {
	nodes := v.tree.nodes()
	for c := range nodes[:k+1] {
		if nodes[k].holds(nodes[c].members()) {
			y.nodes[c] = Motion{y.nodes[c].Pos.Scale(factor), y.nodes[c].Vel.Scale(1 / math.Sqrt(factor))}
		}
	}
}
