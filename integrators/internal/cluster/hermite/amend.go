package hermite

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// An edit changes the force on every star. The change is a series in time like the
// force itself, so it can be added to a track in mid-step, in such a way that the
// position and velocity at the edit stay as they are.

const amendTerms = nordsieck.StartTerms

// pulls holds, by slot, the force series of some sources, and the part of it that comes
// from the star's neighbours. Without the neighbour scheme that is all of it.
type pulls struct{ whole, near []vec4 }

func (p pulls) of(star int32) (whole, near *[amendTerms]vec4) {
	first := int(star) * amendTerms
	return (*[amendTerms]vec4)(p.whole[first:]), (*[amendTerms]vec4)(p.near[first:])
}

// pullOf sums the force of some bodies on every star, at the present tick.
func (b *blockSteps) pullOf(bodies []int32) (p pulls, err error) {
	n := len(b.bodies)
	var sources []int32
	isSource := make([]bool, n)
	for _, body := range bodies {
		if star := b.slots[body]; int(star) < b.tracks.Massive {
			sources, isSource[star] = append(sources, star), true
		}
	}
	stars, lists := upTo(n), slices.Repeat([][]int32{sources}, n)
	sum := func() ([]vec4, error) {
		out := make([]vec4, n*amendTerms)
		return out, b.sources.Neighbours(b.clock(b.tick), stars, lists, amendTerms, out)
	}
	b.work.ListedPairs += int64(n * len(sources))
	p.whole, err = sum()
	if p.near = p.whole; err != nil || b.ac == nil {
		return p, err
	}
	var listed []int32
	for star, list := range b.ac.lists {
		first := len(listed)
		for _, j := range list {
			if isSource[j] {
				listed = append(listed, j)
			}
		}
		lists[star] = listed[first:]
	}
	p.near, err = sum()
	return p, err
}

// amendForces adds the change of the sources' pull to the active stars. It leaves
// active only the placed stars, and those whose steps do not suit the new force.
func (b *blockSteps) amendForces(before pulls, moved, sources, placed []int32) error {
	now := b.clock(b.tick)
	if len(placed) > 0 { // for their own acceleration and jerk, which the others' snap needs
		if err := b.beginTracks(now, placed); err != nil {
			return err
		}
	}
	after, err := b.pullOf(sources)
	if err != nil {
		return err
	}
	for old, star := range moved {
		if int(star) < len(b.bodies) {
			whole, near := after.of(star)
			wholeBefore, nearBefore := before.of(int32(old))
			subtract(whole[:], wholeBefore[:])
			if b.ac != nil {
				subtract(near[:], nearBefore[:])
			}
		}
	}
	intruders := make([]intruder, len(placed))
	for k, star := range placed {
		intruders[k] = intruder{star, b.gmOf(b.bodies[star]), b.motionAt(star, now)}
	}
	all := slices.Clone(b.active)
	b.active = slices.DeleteFunc(b.active, func(star int32) bool {
		if _, isPlaced := slices.BinarySearch(placed, star); isPlaced {
			return false
		}
		whole, near := after.of(star)
		const strong = 0.05 // of the star's whole force
		if !b.pulled(star, math.Sqrt(length2(&whole[0]))/strong) || b.surprised(star, intruders) {
			return false
		}
		b.amend(star, *whole, *near)
		return true
	})
	b.publish(all)
	return nil
}

// intruder is a placed star.
type intruder struct {
	star   int32
	gm     float64
	motion [2][3]float64
}

// surprised reports whether an intruder passes a star within a few of the steps that sum its pull.
func (b *blockSteps) surprised(star int32, intruders []intruder) bool {
	const fewSteps = 3
	if len(intruders) == 0 {
		return false
	}
	own, short := b.motionAt(star, b.clock(b.tick)), fewSteps*b.steps[b.paces[star].Level]
	long := short
	if b.ac != nil {
		long = fewSteps * b.steps[b.ac.spheres[star].Pace.Level]
	}
	for _, other := range intruders {
		r2 := distance2(own[0], other.motion[0])
		passage2 := r2 / (distance2(own[1], other.motion[1]) + other.gm/math.Sqrt(r2))
		if other.gm > 0 && passage2 < long*long && (passage2 < short*short || !slices.Contains(b.ac.lists[star], other.star)) {
			return true
		}
	}
	return false
}

// amend adds a change of the force, which is about the present tick, to a star's series.
func (b *blockSteps) amend(star int32, whole, near [amendTerms]vec4) {
	track, norms := b.tracks.Of(star), &b.workers[0].norms
	back := track[backend.TimeTerm][3] - b.clock(b.tick)
	var path [amendTerms + 2]vec4
	addForce := func(force []vec4) {
		for n := range force {
			addScaled(&path[n+2], 1/nordsieck.ForceFactor(n), &force[n])
		}
	}
	addForce(smoothTerms(near[:], b.steps[b.paces[star].Level], norms))
	if b.ac != nil {
		subtract(whole[:], near[:])
		distant, regular := smoothTerms(whole[:], b.steps[b.ac.spheres[star].Pace.Level], norms), b.ac.regularOf(star)
		addForce(distant)
		nordsieck.Shift(distant, back)
		for n := range distant {
			addScaled(&regular[n], 1, &distant[n])
		}
	}
	nordsieck.Shift(path[:], back)
	for n := range path {
		addScaled(&track[n], 1, &path[n])
	}
}

func addScaled(to *vec4, scale float64, v *vec4) {
	to[0], to[1], to[2] = to[0]+scale*v[0], to[1]+scale*v[1], to[2]+scale*v[2]
}
