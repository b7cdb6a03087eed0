package hermite

import (
	"cmp"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// fewestToSpare is the number of stars below which an edit restarts them all, which
// costs little there and keeps every digit.
const fewestToSpare = 64

// Edit implements method.Editor. The edited stars and those that they disturb begin
// new tracks. The others stay in mid-step, and only learn how their force has changed.
func (b *blockSteps) Edit(edit *method.Edit) error {
	if err := b.load(); err != nil {
		return err
	}
	b.tick = min(max(int64(b.local(edit.Time)/b.steps[maxLevel]), b.tick), b.schedule.next(b.tick)-1)
	b.midStep = true
	defer func() { b.midStep = false }()
	now := b.clock(b.tick)
	editing := b.groups.BeginEdit(edit, now)
	b.publishNudges()

	// The series of a change are too short for the schemes of high order.
	spare := b.Order() <= changeTerms && len(b.bodies) >= fewestToSpare && 4*(len(editing.Sources)+len(edit.Added)) < len(b.bodies)
	var before pulls
	if spare {
		var err error
		if before, err = b.pullOf(editing.Sources); err != nil {
			return err
		}
	}
	placed, moved, err := b.applyEdit(edit, editing, now)
	if err != nil {
		return err
	}
	b.activateAll()
	if spare {
		sources := append(edit.Renumber(editing.Sources), edit.Added...)
		if err := b.amendForces(before, moved, sources, placed); err != nil {
			return err
		}
	}
	return b.restartActive(editing, now)
}

// restartActive begins new tracks between two block times. Each is then expanded about
// the last multiple of its step, as if it had begun there.
func (b *blockSteps) restartActive(editing *groups.Editing, now float64) error {
	restarting := slices.Clone(b.active)
	b.schedule = newSchedule(len(b.bodies))
	b.activateAll()
	for _, star := range b.active {
		if _, found := slices.BinarySearch(restarting, star); !found {
			b.schedule.add(star, b.paces[star].Level)
		}
	}
	b.active = append(b.active[:0], restarting...)
	for _, star := range b.active {
		b.expandAbout(star, now)
	}
	b.publish(b.active)
	if err := cmp.Or(editing.End(), b.advanceGroups(b.active, now), b.beginStars(b.active)); err != nil {
		return err
	}
	if _, err := b.reviewActive(); err != nil {
		return err
	}
	if err := b.plan(); err != nil {
		return err
	}
	for _, star := range b.active {
		start := b.clock(b.stepStart(star))
		if b.expandAbout(star, start); b.ac != nil {
			nordsieck.Shift(b.ac.regularOf(star), start-now)
		}
	}
	b.publish(b.active)
	return nil
}

// Edit implements method.Editor. All stars share their weights, so all restart.
func (s *sharedSteps) Edit(edit *method.Edit) error {
	if err := s.begin(); err != nil {
		return err
	}
	now := s.since(edit.Time)
	editing := s.groups.BeginEdit(edit, now)
	s.publishNudges()
	if _, _, err := s.applyEdit(edit, editing, now); err != nil {
		return err
	}
	if err := cmp.Or(editing.End(), s.advanceGroups(slices.DeleteFunc(slices.Clone(s.bodies), s.passenger), now)); err != nil {
		return err
	}
	for _, star := range s.bodies {
		s.expandAbout(star, now)
		s.tracks.Of(star)[backend.TimeTerm][3] = 0
	}
	s.publish(s.bodies)
	s.restartClock(now)
	s.wishes, s.forces = resize(s.wishes, len(s.bodies)), resize(s.forces, s.Measured*len(s.bodies))
	if err := s.restart(nil); err != nil {
		return err
	}
	return s.choose(s.maxStep)
}

// applyEdit gives the slots their new bodies and masses. It returns the stars that it
// has placed anew, which have no force series yet, and each old slot's new place.
func (e *engine) applyEdit(edit *method.Edit, editing *groups.Editing, now float64) (placed, moved []int32, err error) {
	if moved, err = e.renumber(edit); err != nil {
		return nil, nil, err
	}
	e.scales.Renumber(edit)
	e.adopt(&edit.Setup)
	e.stepper.retune()
	setMass := func(body int32) int32 {
		star, gm := e.slots[body], edit.Setup.Units.G*edit.Setup.Particles.Mass[body]
		track := e.tracks.Of(star)
		track[backend.GMTerm][3], track[backend.WeightTerm][3] = gm, e.weight(gm)
		return star
	}
	var changed []int32
	for _, c := range edit.Changes {
		changed = append(changed, setMass(edit.Index[c.Body]))
	}
	for _, body := range edit.Added {
		setMass(body)
	}
	for _, p := range editing.Place() {
		placed = append(placed, e.place(p, now))
	}
	if err := e.load(); err != nil {
		return nil, nil, err
	}
	e.sources.Changed(append(changed, placed...))
	placed = slices.DeleteFunc(placed, e.passenger)
	slices.Sort(placed)
	e.publish(placed)
	return placed, moved, nil
}

// renumber makes slots for the added bodies and drops those of the removed. It returns
// each old slot's new place, which is beyond the end if it is dropped.
func (e *engine) renumber(edit *method.Edit) (moved []int32, err error) {
	if !edit.Renumbers() {
		return upTo(len(e.bodies)), nil
	}
	if err := e.Close(); err != nil { // the back end's copy is of the old size
		return nil, err
	}
	old, n := len(e.bodies), edit.Setup.Particles.Len()
	for star, body := range e.bodies {
		e.bodies[star] = edit.Index[body]
	}
	e.bodies = append(e.bodies, edit.Added...)
	e.tracks.Series = extend(e.tracks.Series, len(e.bodies)*e.tracks.Terms)
	e.tracks.Massive = edit.Setup.Massive()
	moved = e.stepper.rearrange(n)
	e.bodies, e.tracks.Series = e.bodies[:n], e.tracks.Series[:n*e.tracks.Terms]
	e.findSlots()
	return moved[:old], nil
}

// extend appends zeros up to a length of n.
func extend[T any](items []T, n int) []T { return append(items, make([]T, n-len(items))...) }

// inBodyOrder returns the places that put each star in the slot of its own index.
func (e *engine) inBodyOrder(n int) (moved []int32) {
	moved = slices.Clone(e.bodies)
	for star, body := range moved {
		if body == method.Removed {
			moved[star], n = int32(n), n+1
		}
	}
	return moved
}

func (s *sharedSteps) rearrange(n int) []int32 {
	moved := s.inBodyOrder(n)
	permute(slices.Clone(moved), s.swapTracks)
	return moved
}

func (*sharedSteps) retune() {}

func (b *blockSteps) rearrange(n int) (moved []int32) {
	b.paces = extend(b.paces, len(b.bodies))
	if b.ac != nil {
		moved = b.ac.rearrange(n)
	} else {
		moved = b.inBodyOrder(n)
		permute(slices.Clone(moved), b.swapSlots)
	}
	b.paces = b.paces[:n]
	return moved
}

func (b *blockSteps) retune() {
	b.stages = b.chooseStages()
	if b.ac != nil {
		b.ac.retune()
	}
}

// rearrange moves as few stars as it can, since each takes its list along.
func (ac *neighbourScheme) rearrange(n int) (moved []int32) {
	b, all := ac.b, len(ac.b.bodies)
	for len(ac.spheres) < all {
		ac.spheres = append(ac.spheres, ac.meanSphere())
	}
	ac.regular, ac.lists = extend(ac.regular, all*b.Order()), extend(ac.lists, all)
	from := upTo(all)
	toFront := func(end int, belongs func(body int32) bool) {
		for lo, hi := 0, end-1; lo < hi; {
			switch {
			case belongs(b.bodies[lo]):
				lo++
			case belongs(b.bodies[hi]):
				ac.swapSlots(int32(lo), int32(hi))
				from[lo], from[hi] = from[hi], from[lo]
			default:
				hi--
			}
		}
	}
	toFront(all, func(body int32) bool { return body != method.Removed })
	toFront(n, func(body int32) bool { return int(body) < b.tracks.Massive })
	moved = make([]int32, all)
	for slot, old := range from {
		moved[old] = int32(slot)
	}
	ac.spheres, ac.regular, ac.lists = ac.spheres[:n], ac.regular[:n*b.Order()], ac.lists[:n]
	for star, list := range ac.lists {
		kept := 0
		for _, j := range list {
			if list[kept] = moved[j]; int(list[kept]) < n {
				kept++
			}
		}
		ac.lists[star] = list[:kept]
	}
	return moved
}
