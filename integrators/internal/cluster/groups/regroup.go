package groups

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/twofold"
)

// mostDisturbed limits the neighbours that restart when a group forms or parts.
const mostDisturbed = 12

// regrouping is memory that one change after another reuses.
type regrouping struct {
	pending          []int32 // points to review
	watchers, halted []int32
	near             []neighbour
	placed           []Placement
}

type neighbour struct {
	point    int32
	weakness float64
}

// regroup joins point a with b, or parts a's two sides if b is none.
func (s *Set) regroup(a, b int32, t float64) {
	// Whoever feels these points must first come to this time with the old ones.
	s.watchers, s.placed = s.watchers[:0], s.placed[:0]
	for i := range s.Groups {
		g := &s.Groups[i]
		own := g.Leader == a || g.Leader == b
		if own || slices.ContainsFunc(g.Perturbers, func(p perturber) bool { return p.Point == a || p.Point == b }) {
			s.catchUp(g, t)
			if !own {
				s.watchers = append(s.watchers, g.Leader)
			}
		}
	}
	s.findDisturbed(a, b, t)
	s.host.Halt(s.halted, t)
	s.forgetTouches(a, b)

	if b == none {
		s.part(a, t)
	} else {
		s.join(a, b, t)
	}
	s.host.Restart(s.placed, t)

	s.resurvey(s.watchers, t)
}

// resurvey renews the perturbers of some groups, which have been brought to t.
func (s *Set) resurvey(leaders []int32, t float64) {
	for _, leader := range leaders {
		g := s.of(leader)
		g.Centre = s.host.Locate(leader, t)
		s.survey(s.solvers[0], g, g.Shape, t)
	}
}

// link returns the node that regroup makes or cuts.
func (s *Set) link(a, b int32, t float64) node {
	if b == none {
		return *s.of(a).root()
	}
	return node{GM: [2]float64{s.GM(a), s.GM(b)}, Motion: s.host.Locate(b, t).Plus(-1, s.host.Locate(a, t))}
}

// untimely reports whether a change should wait, because a strong perturber is in
// the middle of a step that the host cannot halt. Only a bound orbit can wait.
func (s *Set) untimely(a, b int32, t float64) bool {
	v, link := s.solvers[0], s.link(a, b, t)
	o, l := link.orbit(), s.at(a, b)
	urgent := b != none && (s.Grouped(a) || s.Grouped(b) || o.r < l.flyBy/8)
	if urgent || !l.tight(&o, keptBinary) {
		return false
	}
	shape := outline{Reduced: link.reduced(), Size: o.apocentre()}
	unit, centre := shape.tidalCube(s.limits.strongest/10), s.host.Locate(a, t)
	v.others = s.nearby(a, t, s.reachOf(math.Cbrt(unit*s.limits.meanGM), 0), v.others)
	return slices.ContainsFunc(v.others, func(other int32) bool {
		return !s.host.Holds(other) && cube(s.host.Locate(other, t).Pos.Sub(centre.Pos).Norm()) < unit*s.GM(other)
	})
}

// findDisturbed lists in s.halted the points that change, and those whose force
// jumps most as two points become one, or one two. An ejection disturbs them all.
func (s *Set) findDisturbed(a, b int32, t float64) {
	s.halted, s.near = append(s.halted[:0], a), s.near[:0]
	if b != none {
		s.halted = append(s.halted, b)
	}
	v, centre, link := s.solvers[0], s.host.Locate(a, t), s.link(a, b, t)
	if b == none && s.limits.ejects(&link) {
		v.others = s.nearby(a, t, s.reachOf(math.Inf(1), 0), v.others)
		s.halted = append(s.halted, slices.DeleteFunc(v.others, func(other int32) bool { return !s.host.Holds(other) })...)
		return
	}
	// A neighbour's long step feels the jump in the velocities too.
	shape := outline{Reduced: link.reduced(), Size: max(link.Pos.Norm(), link.Vel.Norm()*s.limits.crossing/256)}
	unit := shape.tidalCube(2 * s.limits.faintest)
	v.others = s.nearby(a, t, s.reachOf(math.Cbrt(unit*s.limits.meanGM), 0), v.others)
	for _, other := range v.others {
		weakness := cube(s.host.Locate(other, t).Pos.Sub(centre.Pos).Norm()) / max(s.GM(other), s.limits.meanGM)
		if other != b && weakness < unit && s.host.Holds(other) {
			s.near = append(s.near, neighbour{other, weakness})
		}
	}
	slices.SortStableFunc(s.near, func(x, y neighbour) int { return cmp.Compare(x.weakness, y.weakness) })
	for _, n := range s.near[:min(len(s.near), mostDisturbed)] {
		s.halted = append(s.halted, n.point)
	}
}

func (s *Set) join(a, b int32, t float64) {
	centre := s.host.Locate(a, t)
	apart := s.host.Locate(b, t).Plus(-1, centre)
	first, firstBinary := s.remove(a)
	second, binary := s.remove(b)
	if first.Count >= second.Count {
		binary = firstBinary
	}
	whole := joined(&first, &second, apart)
	centre = centre.Plus(second.gm()/whole.gm(), apart)
	if whole.Count == 2 {
		s.record(t, "group_formed", &whole)
	} else {
		s.record(t, "group_joined", &whole)
	}
	whole.rearrange()
	s.add(&whole, binary, centre, t)
}

func (s *Set) part(a int32, t float64) {
	centre := s.host.Locate(a, t)
	whole, binary := s.remove(a)
	s.split(&whole, binary, centre, t)
}

// split cuts a tree at its root, and further wherever it is loose.
func (s *Set) split(whole *Tree, binary [2]int32, centre Motion, t float64) {
	if whole.Count == 2 {
		s.record(t, "group_dissolved", whole)
	} else {
		s.record(t, "group_split", whole)
	}
	root := whole.root()
	for side, lever := range [2]float64{-root.GM[1] / root.gm(), root.GM[0] / root.gm()} {
		part, place := whole.part(root.Sides[side]), centre.Plus(lever, root.Motion)
		if s.loose(&part) {
			s.split(&part, binary, place, t)
			continue
		}
		if part.Count == 2 && exchanged(binary, &part) {
			s.record(t, "exchange", &part)
		}
		s.add(&part, binary, place, t)
	}
}

// exchanged reports whether a pair is bound and has just one star of the old binary.
func exchanged(binary [2]int32, pair *Tree) bool {
	o := pair.root().orbit()
	return o.bound() && slices.Contains(binary[:], pair.Bodies[0]) != slices.Contains(binary[:], pair.Bodies[1])
}

// remove takes a point out of the set, and returns its tree and its Binary.
func (s *Set) remove(point int32) (Tree, [2]int32) {
	i := s.groupOf[point]
	if i == none {
		return single(point, s.gm[point]), [2]int32{none, none}
	}
	old, last := s.Groups[i], len(s.Groups)-1
	s.Groups[i], s.Groups[last] = s.Groups[last], group{Perturbers: old.Perturbers} // for the next to use
	if s.Groups = s.Groups[:last]; int(i) < last {
		s.enrol(int(i))
	}
	for _, body := range old.Bodies[:old.Count] {
		s.groupOf[body], s.leaderOf[body] = none, body
	}
	s.Radiated, old.Taken = s.Radiated.Add(old.Taken), twofold.Number{}
	return old.Tree, old.Binary
}

// add makes a tree a point, which is a group unless it has one body, and queues its review.
func (s *Set) add(t *Tree, binary [2]int32, centre Motion, now float64) {
	if t.Count > 1 {
		if t.Count == 2 {
			binary = [2]int32{none, none}
			if o := t.root().orbit(); o.bound() {
				binary = [2]int32(t.Bodies[:])
			}
		}
		s.Groups = slices.Grow(s.Groups, 1)[:len(s.Groups)+1]
		g := &s.Groups[len(s.Groups)-1]
		*g = group{
			Tree: *t, Leader: t.leader(), Time: now, Shape: s.outlineOf(t, t.root().members()),
			Binary: binary, Perturbers: g.Perturbers[:0], Pace: firstPace, Formed: s.Origin + now,
		}
		s.enrol(len(s.Groups) - 1)
	}
	s.pending = append(s.pending, t.leader())
	for _, body := range t.Bodies[:t.Count] {
		s.placed = append(s.placed, Placement{body, centre})
	}
}
