package groups

// mayJoin is a quick test that errs on the side of yes.
func (s *Set) mayJoin(l *local, own *outline, other int32, distance float64) bool {
	theirs := s.outline(other)
	return distance < 2*intrudeSizes*(own.Size+theirs.Size+own.Radius+theirs.Radius) ||
		l.few && distance < fewIsolations*max(own.isolation(theirs.GM), theirs.isolation(own.GM)) ||
		distance < l.widest() || cube(distance)*2*l.meanGM < cube(l.bound)*(own.GM+theirs.GM) ||
		distance*distance*cube(distance) < own.Reduced*own.Size*own.Size*theirs.tidalCube(l.faintest)
}

// partner returns the one of v.found that a point should join first, or none.
func (s *Set) partner(v *solver, point int32, own *outline, centre Motion, t float64) int32 {
	best, fastest := int32(none), 0.0
	for _, other := range v.found {
		theirs := s.outline(other)
		gm := own.GM + theirs.GM
		if gm == 0 || max(len(s.Members(point)), 1)+max(len(s.Members(other)), 1) > maxMembers || !s.host.Holds(other) {
			continue
		}
		apart := s.host.Locate(other, t).Plus(-1, centre)
		o := orbitOf(gm, apart)
		l := s.at(point, other)
		if !s.mayJoin(&l, own, other, o.r) || gm/cube(o.r) <= fastest {
			continue
		}
		if s.attracts(v, &l, [2]int32{point, other}, own, &theirs, &o, centre.Plus(theirs.GM/gm, apart), t) {
			best, fastest = other, gm/cube(o.r)
		}
	}
	return best
}

// attracts reports whether two points, with their orbit and their centre, should join.
func (s *Set) attracts(v *solver, l *local, points [2]int32, a, b *outline, o *orbit, centre Motion, t float64) bool {
	if o.r < l.forcedRadius(a, b) {
		return true
	}
	closed := outline{GM: o.gm, Size: o.apocentre()}
	wanted := l.tight(o, 1) && !s.intruded(v, l, points[0], points[1], &closed, centre, t, hysteresis) ||
		o.r < l.joinRadius(a, b) && !s.besideGroup(v, points, a.GM*b.GM/o.gm, o.r, centre, t)
	return wanted && !s.crowdedBy(v, points[0], points[1], o.gm, clearSizes*o.r, 1, centre, t)
}

// besideGroup reports whether a pair is so near another group that their quadrupoles
// act on each other. Each group takes the other for a point, so that term would be lost.
func (s *Set) besideGroup(v *solver, points [2]int32, reduced, r float64, centre Motion, t float64) bool {
	radius := 5 * clearSizes * r
	if s.limits.few && s.scales.Count > maxMembers { // with fewer, the two groups can always join
		radius *= 5
	}
	v.others = s.nearby(points[0], t, Reach{Radius: radius}, v.others)
	for _, other := range v.others {
		if theirs := s.outline(other); other != points[1] && theirs.Size > 0 {
			distance := s.host.Locate(other, t).Pos.Sub(centre.Pos).Norm()
			if reduced*r*r*theirs.tidalCube(s.limits.faintest) > distance*distance*cube(distance) {
				return true
			}
		}
	}
	return false
}
