package groups

import "math"

// verdict is what a review has found for a point.
type verdict struct {
	shape   outline
	part    bool
	partner int32 // to join, or none
}

// Review forms, enlarges and parts groups at the end of these points' steps, and
// chooses the perturbers for their next steps, of at most ahead. It is for every
// leader that is Due after Advance, and now and then for a crowded single body. It reports
// whether it has restarted any points.
func (s *Set) Review(points []int32, ahead []float64, t float64) (restarted bool, err error) {
	s.jobs = s.jobs[:0]
	for i, point := range points {
		s.addJob(point, ahead[i])
	}
	s.batch = batch{set: s, time: t, review: true}
	s.pool.Each(len(s.jobs), reviewGrain, &s.batch)
	for i := range s.jobs {
		if g := s.of(s.jobs[i].point); g != nil {
			g.Shape = s.jobs[i].verdict.shape
			s.reportSlowed(g, t)
		}
	}
	for i := range s.jobs {
		if j := &s.jobs[i]; j.verdict.part || j.verdict.partner != none {
			restarted = s.settle(j.point, t, j.ahead) || restarted
		}
	}
	return restarted, s.err
}

// settle acts on a point, and on what comes of it, until no rule applies.
func (s *Set) settle(first int32, t, ahead float64) (restarted bool) {
	s.pending = append(s.pending[:0], first)
	// Nothing parts after a join, so the rules cannot go round in a circle.
	for joined := false; len(s.pending) > 0 && s.err == nil; {
		point := s.Leader(s.pending[len(s.pending)-1])
		s.pending = s.pending[:len(s.pending)-1]
		found := s.judge(s.solvers[0], point, t, ahead)
		if g := s.of(point); g != nil {
			g.Shape = found.shape
		}
		if (found.part && !joined || found.partner != none) && !s.untimely(point, found.partner, t) {
			s.regroup(point, found.partner, t)
			joined, restarted = joined || !found.part, true
		}
	}
	return restarted
}

// judge applies the rules to a point, and renews a group's perturbers.
func (s *Set) judge(v *solver, point int32, t, ahead float64) verdict {
	found, centre := verdict{shape: s.outline(point), partner: none}, s.host.Locate(point, t)
	g := s.of(point)
	if g != nil {
		g.Centre, g.Step, g.Ahead = centre, ahead, max(ahead, s.limits.crossing/2048)
		found.shape, found.part = s.appraise(v, g, t)
		if s.survey(v, g, found.shape, t); found.part {
			return found
		}
	} else {
		l := s.around(point)
		reach := s.reachOf(3*l.boundRadius(found.shape.GM+s.limits.meanGM), 0)
		reach.Held = true
		v.found = s.nearby(point, t, reach, v.found)
	}
	found.partner = s.partner(v, point, &found.shape, centre, t)
	return found
}

func (s *Set) reachOf(radius, ahead float64) Reach {
	return Reach{Radius: radius, ahead: ahead, perMass: 1 / s.limits.meanGM}
}

// nearby returns the points that reach includes, in the memory of found. Only
// groups look for tracers, which keeps their cost linear.
func (s *Set) nearby(point int32, t float64, reach Reach, found []int32) []int32 {
	reach.Tracers = s.Grouped(point)
	all := s.host.Nearby(point, t, reach, found[:0])
	found = all[:0]
	for _, other := range all {
		if other != point && s.Leader(other) == other {
			found = append(found, other)
		}
	}
	return found
}

// outlineOf describes the subtree with these members. A tight orbit counts with
// its apocentre, so that nothing depends on its phase.
func (s *Set) outlineOf(t *Tree, set memberSet) (shape outline) {
	l := s.around(t.Bodies[:t.Count]...)
	for i := range t.Count {
		if set>>i&1 != 0 {
			shape.GM, shape.Radius = shape.GM+t.GM[i], max(shape.Radius, s.contacts.radius(t.Bodies[i]))
		}
	}
	for k := range t.nodes() {
		if n := &t.Nodes[k]; n.members()&^set == 0 {
			o := n.orbit()
			if shape.Size = max(shape.Size, o.r); l.tight(&o, hysteresis) {
				shape.Size = max(shape.Size, o.apocentre())
			}
			shape.GM, shape.Reduced = n.gm(), n.reduced()
		}
	}
	shape.Fast = l.fast(t, set)
	return shape
}

// appraise decides whether a group is closed, or else should part, and how far
// it may spread.
func (s *Set) appraise(v *solver, g *group, t float64) (shape outline, part bool) {
	root, l := g.root(), s.around(g.Bodies[:g.Count]...)
	o := root.orbit()
	shape = s.outlineOf(&g.Tree, root.members())
	closed := shape
	closed.Size = max(shape.Size, o.apocentre())
	switch {
	case l.tight(&o, hysteresis), shape.Fast, g.Count == 2 && !s.limits.few && l.tight(&o, keptBinary):
		g.Closed = !s.intruded(v, &l, g.Leader, none, &closed, g.Centre, t, 1)
	case s.limits.few && o.bound() && g.Count == 2:
		g.Closed = s.lonely(v, g, &closed, t)
	default:
		g.Closed = false
	}
	g.Extent, g.Longest = closed.Size, 2*g.Ahead
	if g.Closed && g.Count == 2 {
		return closed, false
	}

	s.wake(v, g, t)
	o = root.orbit()
	first, second := s.outlineOf(&g.Tree, root.Sides[0]), s.outlineOf(&g.Tree, root.Sides[1])
	release := hysteresis * l.joinRadius(&first, &second)
	if g.Closed {
		shape = closed
	} else {
		shape.Size = max(o.r, first.Size, second.Size)
		g.Extent = min(max(shape.Size, 1.5*release), closed.Size)
		g.Longest = min(g.Longest, 0.5*release/math.Sqrt(max(2*o.gm/release-o.beta, o.gm/release)))
	}
	if g.Count > 2 && !g.Averaged && !g.stability(&v.orbits)[g.Count-2] {
		// A member may be thrown out at any time, at up to the fastest orbital speed.
		speed2, room := 0.0, max(release/2, l.boundRadius(o.gm)/8)
		for _, inner := range v.orbits[:g.Count-1] {
			speed2 = max(speed2, math.Abs(inner.beta), inner.gm/max(shape.Size, inner.r))
		}
		g.Extent, g.Longest = max(g.Extent, room), min(g.Longest, room/math.Sqrt(speed2))
	}
	if !g.Closed && o.r > release || g.Count > 2 && !shape.Fast && s.loose(&g.Tree) {
		return shape, true
	}
	// In a dense core, parting is better than taking in one intruder after another.
	forced := 1.2 * l.forcedRadius(&first, &second)
	// A passing pair beside another group is one for no longer than it must be.
	if !g.Closed && g.Count == 2 && !s.limits.few && s.besideGroup(v, [2]int32{g.Leader, none}, root.reduced()/16, max(o.r, forced), g.Centre, t) {
		g.Longest = min(g.Longest, 0.5*forced/math.Sqrt(max(2*o.gm/forced-o.beta, o.gm/forced)))
		return shape, o.r > forced
	}
	return shape, o.r > forced && s.crowdedBy(v, g.Leader, none, shape.GM, clearSizes/hysteresis*o.r, 1, g.Centre, t)
}

// loose reports whether any two sides in a tree have come far apart, which its root
// need not show while another side keeps pace.
func (s *Set) loose(t *Tree) bool {
	l := s.around(t.Bodies[:t.Count]...)
	for k := range t.nodes() {
		n := &t.Nodes[k]
		if o := n.orbit(); !l.tight(&o, hysteresis) {
			first, second := s.outlineOf(t, n.Sides[0]), s.outlineOf(t, n.Sides[1])
			if o.r > hysteresis*max(l.joinRadius(&first, &second), l.widest()) {
				return true
			}
		}
	}
	return false
}

// wake brings a dormant pair to t.
func (s *Set) wake(v *solver, g *group, t float64) {
	if g.Time != t {
		v.near, v.far, v.field = v.near[:0], v.far[:0], nil
		if v.tree = &g.Tree; v.relativity == nil {
			v.advancePair(g, t-g.Time, nil)
		} else {
			v.advance(g, t-g.Time, nil)
		}
		g.Time = t
	}
}

// intruded reports whether a point, other than the one to ignore, strongly perturbs
// a bound orbit and is yet too far away to join it. The host does better then.
func (s *Set) intruded(v *solver, l *local, point, ignore int32, shape *outline, centre Motion, t, slack float64) bool {
	if shape.isolation(shape.GM) < l.widest() {
		return false
	}
	return s.crowdedBy(v, point, ignore, shape.GM, slack*shape.isolation(0), lightIntruder, centre, t) ||
		s.field != nil && slack*v.fieldTide(s.field, s.Origin+t, centre.Pos)*cube(shape.isolation(0)) > shape.GM
}

// crowdedBy reports whether a point with mass, other than the one to ignore, is
// within a radius of a group of this GM. The cube of that radius grows with the point's
// mass over half the group's, and is no less than least times the given one.
func (s *Set) crowdedBy(v *solver, point, ignore int32, gm, radius, least float64, centre Motion, t float64) bool {
	v.others = s.nearby(point, t, Reach{Radius: radius, perMass: 2 / gm}, v.others)
	for _, other := range v.others {
		distance := s.host.Locate(other, t).Pos.Sub(centre.Pos).Norm()
		if other != ignore && s.GM(other) > 0 && cube(distance) < cube(radius)*max(least, 2*s.GM(other)/gm) {
			return true
		}
	}
	return false
}

// lonely reports whether nothing would perturb a pair of this outline.
func (s *Set) lonely(v *solver, g *group, shape *outline, t float64) bool {
	unit := s.limits.perturbedCube(shape)
	v.others = s.nearby(g.Leader, t, s.reachOf(math.Cbrt(unit*s.limits.meanGM), 0), v.others)
	for _, other := range v.others {
		if cube(s.host.Locate(other, t).Pos.Sub(g.Centre.Pos).Norm()) < unit*max(s.GM(other), s.limits.meanGM) {
			return false
		}
	}
	return s.field == nil || unit*v.fieldTide(s.field, s.Origin+t, g.Centre.Pos) < 2
}
