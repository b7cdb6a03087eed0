package groups

import "math"

const (
	// quietSteps is the most steps of the host between two reviews of a dormant group.
	quietSteps = 6

	// A tide counts if it turns an orbit by faintestTurn in a crossing time, and is
	// followed through its source's passage if it does so by notableTurn in that.
	faintestTurn, notableTurn = 1e-4, 1e-3
)

// survey finds what perturbs a group. It is coupled to the strong sources, and feels
// the weak ones through one steady tidal tensor. The survey also shortens the group's
// step so that it sees others come, and leaves in v.found the points that may join it.
func (s *Set) survey(v *solver, g *group, shape outline, t float64) {
	l, actual := s.at(g.Leader, none), shape
	shape.Size = g.Extent
	unit, horizon, weakest := l.perturbedCube(&shape), g.Ahead, math.Inf(1)
	frequency := math.Sqrt(shape.GM / cube(shape.Size))
	if g.Closed {
		horizon, weakest = quietSteps*g.Ahead, faintestTurn*frequency/l.crossing
	}
	radius := max(math.Cbrt(unit*l.meanGM), 2*(shape.Size+shape.Radius+s.contacts.largest), l.widest(), l.boundRadius(shape.GM+l.meanGM))
	reach := s.reachOf(radius, horizon)
	reach.wide = min(math.Cbrt(2*l.meanGM/weakest), 1.5*l.spacing)
	v.found = s.nearby(g.Leader, t, reach, v.found)

	var tide symmetric
	outside, kept := surroundings{Passage: math.Inf(1)}, 0
	g.Perturbers, g.Near = g.Perturbers[:0], 0
	for _, other := range v.found {
		gm, apart := s.GM(other), s.host.Locate(other, t).Plus(-1, g.Centre)
		distance := apart.Pos.Norm()
		passage, strength := distance/math.Sqrt(apart.Vel.Dot(apart.Vel)+2*(gm+shape.GM)/distance), 2*gm/cube(distance)
		// A light point counts with the mean mass, because it feels the group even if the group hardly feels it.
		excess := cube(distance) / (unit * max(gm, l.meanGM))
		switch {
		case excess < 1:
			g.couple(perturber{other, gm, apart}, l.near(&shape, gm, distance))
			g.Longest = min(g.Longest, l.approach(&actual, gm, distance)*passage*max(1-actual.Size/distance, 0.25))
			outside.add(strength, passage)
		case strength > weakest:
			tide = tide.Plus(1, tideOf(gm, apart.Pos))
			if outside.add(strength, passage); strength*passage > notableTurn*frequency {
				horizon = min(horizon, passage/3)
			}
		}
		if excess >= 1 && passage < 3*horizon {
			wait := timeToEnter(apart, distance, distance/math.Cbrt(excess), passage)
			g.Longest, horizon = min(g.Longest, wait), min(horizon, wait)
		}
		if s.mayJoin(&l, &shape, other, distance) {
			v.found[kept], kept = other, kept+1
		}
	}
	v.found = v.found[:kept]
	if g.InField = false; s.field != nil {
		tensor := v.fieldTensor(s.field, s.Origin+t, g.Centre.Pos)
		strength := tensor.size()
		// A field never passes by, so mean orbits follow its steady tide well.
		const steadier = 10
		g.InField = unit*strength > 2 && (!shape.Fast || l.few || unit*strength > 2*steadier)
		if g.InField || strength > weakest {
			outside.add(strength, 1/math.Sqrt(strength))
		}
		if !g.InField && strength > weakest {
			tide = tide.Plus(1, tensor)
		}
	}
	if g.coupled() || tide != g.Tide { // the time until now belongs to the old tide
		s.wake(v, g, t)
	}
	const longestTurn = 0.05
	g.Tide, g.Outside, g.Until = tide, outside, t+min(horizon, longestTurn*frequency/outside.Tide)
	s.chooseAveraging(v, g, shape.Fast, t)
}

// couple adds a perturber, and keeps the near ones first.
func (g *group) couple(p perturber, near bool) {
	g.Perturbers = append(g.Perturbers, p)
	if last := len(g.Perturbers) - 1; near {
		g.Perturbers[g.Near], g.Perturbers[last] = g.Perturbers[last], g.Perturbers[g.Near]
		g.Near++
	}
}

// timeToEnter returns a time before which a point will hardly come within a radius.
// One that would miss it widely on a straight line must first be deflected.
func timeToEnter(apart Motion, distance, radius, passage float64) float64 {
	miss, speed2 := distance, apart.Vel.Dot(apart.Vel)
	if radial := apart.Pos.Dot(apart.Vel); radial < 0 {
		miss = math.Sqrt(max(distance*distance-radial*radial/speed2, 0))
	}
	slow := speed2*passage*passage < 0.7*distance*distance
	if !slow && miss > radius+0.2*distance {
		return 2 * passage
	}
	return passage * max(0.2, 1-radius/distance)
}
