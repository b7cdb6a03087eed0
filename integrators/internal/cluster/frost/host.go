package frost

import (
	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// A group is one point in its leader's slot. Its other members lie beyond the
// innermost set, which ends where all the sets around it do, so that any level can
// take them back.

// regroupAndRate attends to the groups in s, whose bodies are all at t, and rates it.
func (y *hierarchy) regroupAndRate(s span, t, h float64) span {
	y.current = s
	y.advanceGroups(t)
	y.rate(y.current, h)
	rate := y.gradient[0]
	y.gather(func(slot int) bool {
		if body := y.index[slot]; y.groups.Grouped(body) {
			return y.groups.Due(body, t, y.ownStep(slot, h))
		}
		// A body two levels further down is looked at in every fourth step of its own.
		return rate[slot] > 4/h && y.crowded(slot, 1)
	})
	if y.review(t, h) {
		y.rate(y.current, h)
	}
	if y.groups.Len() > 0 {
		for slot := y.current.lo; slot < y.current.tracers; slot++ {
			rate[slot] = max(rate[slot], 1/y.groups.Longest(y.index[slot]))
		}
	}
	if y.regularised && y.scales.Few() {
		y.keepTogether(h)
	}
	return y.current
}

// advanceGroups brings the groups of the current set to t.
func (y *hierarchy) advanceGroups(t float64) {
	if y.groups.Len() > 0 && y.err == nil {
		y.gather(func(slot int) bool { return y.groups.Grouped(y.index[slot]) })
		y.err = y.groups.Advance(y.points, t)
	}
}

// ownStep returns about the step that a rated body will take, on a level whose step is h.
func (y *hierarchy) ownStep(slot int, h float64) float64 { return min(h, 1/y.gradient[0][slot]) }

// crowded reports whether a rated body moves within a factor as fast as one that should be in a group.
func (y *hierarchy) crowded(slot int, factor float64) bool {
	frequency2, _ := y.groups.Crowded(y.index[slot])
	own := factor * y.gradient[0][slot] * y.params.Eta
	return own*own > frequency2
}

// keepTogether limits the ratio of the steps of a few bodies, since a slow body's
// kicks would step over a fast pair's pericentre. Where groups may form or part,
// all share one step, so that no such kick is half done then. Tracers set no step
// for the bodies with mass, and distant ones keep their own.
func (y *hierarchy) keepTogether(h float64) {
	const spread, distant = 8, 256
	s, rates := y.current, y.gradient[0]
	least, changing := 0.0, y.groups.Len() > 0
	for slot := s.lo; slot < s.tracers; slot++ {
		least, changing = max(least, rates[slot]), changing || y.crowded(slot, 4)
	}
	if !changing {
		least /= spread
	}
	for slot := s.lo; slot < s.hi; slot++ {
		near := distant*rates[slot] > least && (len(y.waiting) > 0 || rates[slot] > 1/h)
		if slot < s.tracers || near {
			rates[slot] = max(rates[slot], least)
		}
	}
}

// gather lists some of the current set in y.points.
func (y *hierarchy) gather(wanted func(slot int) bool) {
	y.points = y.points[:0]
	for slot := y.current.lo; slot < y.current.hi; slot++ {
		if wanted(slot) {
			y.points = append(y.points, y.index[slot])
		}
	}
}

func (y *hierarchy) review(t, h float64) (changed bool) {
	if len(y.points) == 0 || y.err != nil {
		return false
	}
	y.ahead = y.ahead[:0]
	for _, point := range y.points {
		y.ahead = append(y.ahead, y.ownStep(int(y.slots[point]), h))
	}
	if changed, y.err = y.groups.Review(y.points, y.ahead, t); changed && y.fourthOrder {
		y.accelerate(y.current)
	}
	return changed
}

// watch looks for contacts in the step that the slow bodies are about to take.
func (y *hierarchy) watch(slow, fast span, t, h float64) {
	y.current, y.waiting = fast, append(y.waiting, waiting{slow, t})
	for _, point := range y.index[slow.lo:slow.hi] {
		if y.groups.Grouped(point) || y.groups.TouchingFrequency(point)*h < y.params.Eta {
			y.groups.Foresee(point, t, h)
		}
	}
	y.waiting = y.waiting[:len(y.waiting)-1]
}

// levelHost implements groups.Host.
type levelHost hierarchy

// lag returns how far a slot is behind t, the time of the current set.
func (y *levelHost) lag(slot int, t float64) float64 {
	for _, slow := range y.waiting {
		if slot < slow.hi {
			return t - slow.time
		}
	}
	return 0
}

// Locate moves a waiting body on a straight line. Such a body is far away, or it
// would have come down to this level.
func (y *levelHost) Locate(point int32, t float64) groups.Motion {
	slot := int(y.slots[point])
	y.residence.reveal()
	return groups.Motion{Pos: xyz.Of(y.pos.At(slot)), Vel: xyz.Of(y.vel.At(slot))}.After(y.lag(slot, t))
}

func (y *levelHost) Nearby(point int32, t float64, reach groups.Reach, found []int32) []int32 {
	own := y.Locate(point, t)
	if !reach.Held {
		for _, slow := range y.waiting {
			found = y.appendNear(found, slow.span, t-slow.time, own, reach)
		}
	}
	return y.appendNear(found, y.current, 0, own, reach)
}

func (y *levelHost) appendNear(found []int32, s span, lag float64, own groups.Motion, reach groups.Reach) []int32 {
	lo, hi := s.lo, s.tracers
	if reach.Tracers {
		hi = s.hi
	}
	gm := y.gm[lo:hi]
	px, py, pz := y.pos[0][lo:hi], y.pos[1][lo:hi], y.pos[2][lo:hi]
	vx, vy, vz := y.vel[0][lo:hi], y.vel[1][lo:hi], y.vel[2][lo:hi]
	for i := range gm {
		dx := px[i] + lag*vx[i] - own.Pos.X
		if reach.Excludes(dx*dx, gm[i]) {
			continue
		}
		dy, dz := py[i]+lag*vy[i]-own.Pos.Y, pz[i]+lag*vz[i]-own.Pos.Z
		ux, uy, uz := vx[i]-own.Vel.X, vy[i]-own.Vel.Y, vz[i]-own.Vel.Z
		if reach.Includes(dx*dx+dy*dy+dz*dz, dx*ux+dy*uy+dz*uz, ux*ux+uy*uy+uz*uz, gm[i]) {
			found = append(found, y.index[lo+i])
		}
	}
	return found
}

func (y *levelHost) Nudge(point int32, t float64, change groups.Motion) {
	slot := int(y.slots[point])
	(*hierarchy)(y).claimWaiting(slot)
	change = change.After(-y.lag(slot, t))
	pos, vel := change.Pos.Array(), change.Vel.Array()
	for k := range 3 {
		y.pos[k][slot], y.posCarry[k][slot] = add(y.pos[k][slot], y.posCarry[k][slot], pos[k])
		y.vel[k][slot], y.velCarry[k][slot] = add(y.vel[k][slot], y.velCarry[k][slot], vel[k])
	}
}

func (y *levelHost) Holds(point int32) bool { return int(y.slots[point]) >= y.current.lo }

// Halt has nothing to do, since the current set is in step.
func (y *levelHost) Halt([]int32, float64) {}

func (y *levelHost) Restart(placed []groups.Placement, _ float64) {
	for _, p := range placed {
		present, wanted := int(y.slots[p.Body]) < y.current.hi, y.groups == nil || y.groups.Leader(p.Body) == p.Body
		if present && !wanted {
			y.retire(p.Body)
		} else if wanted && !present {
			y.recall(p.Body)
		}
		slot := int(y.slots[p.Body])
		y.claim(slot, slot+1)
		if y.groups != nil {
			y.gm[slot] = y.groups.GM(p.Body)
		}
		y.pos.Set(slot, p.Pos.Array())
		y.vel.Set(slot, p.Vel.Array())
		for k := range 3 {
			y.posCarry[k][slot], y.velCarry[k][slot] = 0, 0
		}
	}
}

// retire moves a body out of the current set, keeping the tracers last.
func (y *levelHost) retire(body int32) {
	if body < y.massive {
		y.current.tracers--
		y.swap(int(y.slots[body]), y.current.tracers)
	}
	y.current.hi--
	y.swap(int(y.slots[body]), y.current.hi)
}

// recall undoes retire.
func (y *levelHost) recall(body int32) {
	y.swap(int(y.slots[body]), y.current.hi)
	y.current.hi++
	if body < y.massive {
		y.swap(int(y.slots[body]), y.current.tracers)
		y.current.tracers++
	}
}
