package hermite

import "slices"

// reviewActive lets groups form and part among the active stars. It adds to them
// the stars that this restarts.
func (b *blockSteps) reviewActive() (restarted bool, err error) {
	if b.groups == nil {
		return false, nil
	}
	b.points, b.ahead = b.points[:0], b.ahead[:0]
	longest := longestAt(b.alignment())
	for _, star := range b.active {
		level := min(b.paces[star].Level, maxLevel)
		b.nominate(star, b.clock(b.tick), b.steps[level], !b.started || b.midStep || b.steps[longest] >= looksApart*b.steps[level])
	}
	if restarted, err = b.review(b.clock(b.tick)); restarted {
		slices.Sort(b.active)
		b.active = slices.DeleteFunc(slices.Compact(b.active), b.passenger)
	}
	return restarted, err
}

// plan schedules the active stars, with steps as short as their groups ask for.
func (b *blockSteps) plan() error {
	if b.groups.Len() > 0 {
		for _, star := range b.active {
			longest := b.groups.Longest(b.bodies[star])
			for level := &b.paces[star].Level; *level <= maxLevel && b.steps[*level] > longest; {
				*level++
			}
		}
	}
	if err := b.enlist(b.active); err != nil || !b.groups.Collides() {
		return err
	}
	for _, star := range b.active {
		b.foresee(star, b.clock(b.tick), b.steps[b.paces[star].Level]-b.clock(b.tick-b.stepStart(star)))
	}
	return nil
}

func (b *blockSteps) withdraw(star int32) { b.schedule.remove(star, b.paces[star].Level) }

func (b *blockSteps) restart(stars []int32) error {
	b.active = append(b.active, stars...)
	return b.beginStars(stars)
}

func (b *blockSteps) neighbours(star int32, radius float64) ([]int32, bool) {
	if b.ac == nil || radius*radius > b.ac.spheres[star].Radius2 {
		return nil, false
	}
	return b.ac.lists[star], true
}
