// Package kdtree finds the nearest neighbours of points in three dimensions.
package kdtree

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/nbody"
)

// leafSize is the most points that are searched one by one.
const leafSize = 12

type point struct {
	pos   [3]float64
	index int32
}

// Tree holds points in an order in which each range is split at its middle.
type Tree struct {
	points []point
	axes   []uint8 // of the split, by the place of its middle
}

// Build fills the tree with the first n points, and reuses its memory.
func (t *Tree) Build(pos nbody.Vectors, n int) {
	t.points, t.axes = slices.Grow(t.points[:0], n)[:n], slices.Grow(t.axes[:0], n)[:n]
	for i := range t.points {
		t.points[i] = point{pos.At(i), int32(i)}
	}
	t.split(0, n)
}

// split divides a range along its widest side.
func (t *Tree) split(lo, hi int) {
	if hi-lo <= leafSize {
		return
	}
	least, most := t.points[lo].pos, t.points[lo].pos
	for i := lo; i < hi; i += 1 + (hi-lo)/32 {
		for k, x := range t.points[i].pos {
			if x < least[k] {
				least[k] = x
			} else if x > most[k] {
				most[k] = x
			}
		}
	}
	axis, middle := 0, (lo+hi)/2
	for k := range 3 {
		if most[k]-least[k] > most[axis]-least[axis] {
			axis = k
		}
	}
	selectPoint(t.points[lo:hi], middle-lo, axis)
	t.axes[middle] = uint8(axis)
	t.split(lo, middle)
	t.split(middle+1, hi)
}

// selectPoint moves the point of rank k along an axis to points[k], with none
// greater before it and none less after it (Hoare's selection).
func selectPoint(points []point, k, axis int) {
	for lo, hi := 0, len(points)-1; lo < hi; {
		pivot, i, j := points[k].pos[axis], lo, hi
		for i <= j {
			for points[i].pos[axis] < pivot {
				i++
			}
			for points[j].pos[axis] > pivot {
				j--
			}
			if i <= j {
				points[i], points[j] = points[j], points[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}

// Len returns the number of points.
func (t *Tree) Len() int { return len(t.points) }

// Neighbour is a point, by its index in Build, with its squared distance from another.
type Neighbour struct {
	Index     int32
	Distance2 float64
}

// Nearest fills found with the nearest others of the k-th point in the tree's own order, which
// suits the cache, and returns that point's index. The tree must hold that many others.
func (t *Tree) Nearest(k int, found []Neighbour) int {
	for i := range found {
		found[i].Distance2 = math.Inf(1)
	}
	t.search(0, len(t.points), &t.points[k], found)
	return int(t.points[k].index)
}

func (t *Tree) search(lo, hi int, self *point, found []Neighbour) {
	if hi-lo <= leafSize {
		keep(t.points[lo:hi], self, found)
		return
	}
	middle := (lo + hi) / 2
	beyond := self.pos[t.axes[middle]] - t.points[middle].pos[t.axes[middle]]
	nearLo, nearHi, farLo, farHi := lo, middle, middle+1, hi
	if beyond > 0 {
		nearLo, nearHi, farLo, farHi = farLo, farHi, nearLo, nearHi
	}
	t.search(nearLo, nearHi, self, found)
	if beyond*beyond < found[len(found)-1].Distance2 {
		keep(t.points[middle:middle+1], self, found)
		t.search(farLo, farHi, self, found)
	}
}

// keep inserts those of some points that are nearer than the last of found.
func keep(points []point, self *point, found []Neighbour) {
	last := len(found) - 1
	for i := range points {
		p := &points[i]
		x, y, z := p.pos[0]-self.pos[0], p.pos[1]-self.pos[1], p.pos[2]-self.pos[2]
		if d2 := x*x + y*y + z*z; d2 < found[last].Distance2 && p != self {
			k := last
			for ; k > 0 && d2 < found[k-1].Distance2; k-- {
				found[k] = found[k-1]
			}
			found[k] = Neighbour{p.index, d2}
		}
	}
}
