package groups

import "math"

// survey chooses a group's perturbers, and shortens its step so that it sees
// others come. It leaves the points nearby in v.found. A light point counts with
// the mean mass, because it feels the group even if the group hardly feels it.
func (s *Set) survey(v *solver, g *group, shape outline, t float64) {
	actual := shape
	shape.Size = g.Extent
	unit := s.limits.perturbedCube(&shape)
	radius := max(math.Cbrt(unit*s.limits.meanGM), 2*(shape.Size+shape.Radius+s.contacts.largest))
	radius = max(radius, s.limits.widest(), s.limits.boundRadius(shape.GM+s.limits.meanGM))
	v.found = s.nearby(g.Leader, t, s.reachOf(radius, g.Ahead), v.found)
	g.Perturbers, g.Near, g.Outside = g.Perturbers[:0], 0, surroundings{Passage: math.Inf(1)}
	kept := 0
	for _, other := range v.found {
		gm, apart := s.GM(other), s.host.Locate(other, t).Plus(-1, g.Centre)
		distance := apart.Pos.Norm()
		passage := distance / math.Sqrt(apart.Vel.Dot(apart.Vel)+2*(gm+shape.GM)/distance)
		if excess := cube(distance) / (unit * max(gm, s.limits.meanGM)); excess < 1 {
			g.Perturbers = append(g.Perturbers, perturber{other, gm, apart})
			if last := len(g.Perturbers) - 1; s.limits.near(&shape, gm, distance) {
				g.Perturbers[g.Near], g.Perturbers[last] = g.Perturbers[last], g.Perturbers[g.Near]
				g.Near++
			}
			g.Outside = surroundings{g.Outside.Tide + 2*gm/cube(distance), min(g.Outside.Passage, passage)}
			g.Longest = min(g.Longest, s.limits.approach(&actual, gm, distance)*passage*max(1-actual.Size/distance, 0.25))
		} else if passage < 5*g.Ahead {
			g.Longest = min(g.Longest, passage*max(0.2, 1-1/math.Cbrt(excess)))
		}
		if s.mayJoin(&shape, other, distance) {
			v.found[kept], kept = other, kept+1
		}
	}
	v.found = v.found[:kept]
	if g.InField = false; s.field != nil {
		tide := v.fieldTide(s.field, s.Origin+t, g.Centre.Pos)
		if g.InField = unit*tide > 2; g.InField {
			g.Outside = surroundings{g.Outside.Tide + tide, min(g.Outside.Passage, 1/math.Sqrt(tide))}
		}
	}
	if !g.alone() {
		s.wake(v, g, t)
	}
}
