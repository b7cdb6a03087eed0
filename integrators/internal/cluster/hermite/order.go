package hermite

import (
	"math"
	"slices"
)

// A sort key holds a place on the Z-order curve above a slot.
const (
	cellBits = 12
	slotBits = 64 - 3*cellBits
)

// sortSlots orders the sources, and apart from them the tracers, along a
// space-filling curve. Then a star's neighbours lie in few cache lines and in few
// of the regular force's vectors. All stars must be in step and out of the schedule.
func (ac *neighbourScheme) sortSlots() {
	b := ac.b
	ac.keys, ac.moved = resize(ac.keys, len(b.bodies)), resize(ac.moved, len(b.bodies))
	keys, moved := ac.keys, ac.moved
	centre, radius := b.extent()
	for star := range keys {
		var key uint64
		for axis, x := range b.tracks.Of(int32(star))[0][:3] {
			// Squashing the coordinates keeps escapers from coarsening the cells.
			x -= centre[axis]
			key |= spreadBits(uint64((1+x/(math.Abs(x)+radius))*(1<<(cellBits-1)-1))) << axis
		}
		keys[star] = key<<slotBits | uint64(star)
	}
	slices.Sort(keys[:b.tracks.Massive])
	slices.Sort(keys[b.tracks.Massive:])

	for slot, key := range keys {
		moved[key&(1<<slotBits-1)] = int32(slot)
	}
	for _, list := range ac.lists {
		for k, j := range list {
			list[k] = moved[j]
		}
	}
	permute(moved, ac.swapSlots)
}

// permute takes each slot's contents to its place in moved, which it overwrites.
func permute(moved []int32, swap func(i, j int32)) {
	for slot := range int32(len(moved)) {
		for to := moved[slot]; to != slot; to = moved[slot] {
			swap(slot, to)
			moved[slot], moved[to] = moved[to], to
		}
	}
}

func (e *engine) swapTracks(i, j int32) {
	swapAll(e.tracks.Of(i), e.tracks.Of(j))
	e.bodies[i], e.bodies[j] = e.bodies[j], e.bodies[i]
}

func (b *blockSteps) swapSlots(i, j int32) {
	b.swapTracks(i, j)
	b.paces[i], b.paces[j] = b.paces[j], b.paces[i]
}

// swapSlots exchanges all that two slots hold.
func (ac *neighbourScheme) swapSlots(i, j int32) {
	ac.b.swapSlots(i, j)
	swapAll(ac.regularOf(i), ac.regularOf(j))
	ac.spheres[i], ac.spheres[j] = ac.spheres[j], ac.spheres[i]

	// Lists move by content, so that they too stay in the order of the slots.
	spare := append(ac.search.fresh[0][:0], ac.lists[i]...)
	ac.lists[i] = append(ac.lists[i][:0], ac.lists[j]...)
	ac.lists[j] = append(ac.lists[j][:0], spare...)
}

func swapAll(a, b []vec4) {
	for n := range a {
		a[n], b[n] = b[n], a[n]
	}
}

// spreadBits puts two zeros between each two of the low cellBits bits.
func spreadBits(x uint64) uint64 {
	x &= 1<<cellBits - 1
	x = (x | x<<16) & 0xff0000ff
	x = (x | x<<8) & 0xf00f00f00f
	x = (x | x<<4) & 0xc30c30c30c3
	return (x | x<<2) & 0x249249249249
}

// extent returns the median position of a sample of the stars, and half their spread.
func (e *engine) extent() (centre [3]float64, radius float64) {
	var sample [63]float64
	for axis := range centre {
		for k := range sample {
			sample[k] = e.tracks.Of(int32(k * len(e.bodies) / len(sample)))[0][axis]
		}
		slices.Sort(sample[:])
		centre[axis], radius = sample[31], max(radius, sample[47]-sample[15])
	}
	return centre, max(radius, 1e-6*e.scales.Radius)
}

// meanSphere returns a sphere that suits the cluster's mean density.
func (ac *neighbourScheme) meanSphere() sphere {
	const typicalSteps = 10
	b, target := ac.b, ac.tuning.cheapest(typicalSteps)
	return sphere{Radius2: b.scales.Radius * b.scales.Radius * math.Pow(2*target/float64(max(b.scales.Count, 1)), 2.0/3), Target: target}
}

// guessRadii takes each star's first radius from the spacing around it.
func (ac *neighbourScheme) guessRadii() {
	b, mean := ac.b, ac.meanSphere()
	for star, body := range b.bodies {
		// A tracer has no spacing, and starts with the cluster's mean density.
		if ac.spheres[star] = mean; star < b.tracks.Massive {
			radius := float64(b.scales.Spacing[body]) * b.scales.Radius * math.Cbrt(mean.Target)
			ac.spheres[star].Radius2 = radius * radius
		}
	}
}
