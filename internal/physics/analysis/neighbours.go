package analysis

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/nbody"
)

// point is a body in the k-d tree.
type point struct {
	pos   [3]float64
	index int
}

// tree is a k-d tree without links: a range of more than leafSize points is split at its
// middle, and node k has the children 2k + 1 and 2k + 2.
type tree struct {
	points []point
	splits []split
}

type split struct {
	axis  int
	plane float64
}

const leafSize = 12

// plantTree returns a tree of the first n bodies. It splits along the widest side, which suits tidal tails.
func plantTree(pos nbody.Vectors, n int) *tree {
	t := &tree{points: make([]point, n), splits: make([]split, 2*n/leafSize+1)}
	if n == 0 {
		return t
	}
	for i := range t.points {
		t.points[i] = point{pos.At(i), i}
	}
	var box [2][3]float64
	for k := range 3 {
		box[0][k], box[1][k] = slices.Min(pos[k][:n]), slices.Max(pos[k][:n])
	}
	t.divide(0, t.points, box)
	return t
}

func (t *tree) divide(node int, points []point, box [2][3]float64) {
	if len(points) <= leafSize {
		return
	}
	axis, middle := 0, len(points)/2
	for k := range 3 {
		if box[1][k]-box[0][k] > box[1][axis]-box[0][axis] {
			axis = k
		}
	}
	selectPoint(points, middle, axis)
	plane := points[middle].pos[axis]
	t.splits[node] = split{axis, plane}
	below, above := box, box
	below[1][axis], above[0][axis] = plane, plane
	t.divide(2*node+1, points[:middle], below)
	t.divide(2*node+2, points[middle:], above)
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

// densityNeighbours is the neighbour whose distance measures the local density.
const densityNeighbours = 6

// nearest lists the bodies closest to a place, in order. Where there are too few, the distance is +Inf.
type nearest struct {
	from     point // its own index is left out
	want     int
	farthest float64 // the last of squares
	squares  [densityNeighbours]float64
	indices  [densityNeighbours]int
}

// search fills n with the want nearest others of a point.
func (t *tree) search(n *nearest, from point, want int) {
	n.from, n.want, n.farthest = from, want, math.Inf(1)
	for k := range want {
		n.squares[k], n.indices[k] = n.farthest, from.index
	}
	t.visit(n, 0, t.points)
}

func (t *tree) visit(n *nearest, node int, points []point) {
	for len(points) > leafSize {
		middle, s := len(points)/2, t.splits[node]
		offset := n.from.pos[s.axis] - s.plane
		if offset < 0 {
			t.visit(n, 2*node+1, points[:middle])
			node, points = 2*node+2, points[middle:]
		} else {
			t.visit(n, 2*node+2, points[middle:])
			node, points = 2*node+1, points[:middle]
		}
		if offset*offset >= n.farthest {
			return
		}
	}
	for i := range points {
		q := &points[i]
		x, y, z := q.pos[0]-n.from.pos[0], q.pos[1]-n.from.pos[1], q.pos[2]-n.from.pos[2]
		if square := x*x + y*y + z*z; square < n.farthest && q.index != n.from.index {
			n.keep(square, q.index)
		}
	}
}

func (n *nearest) keep(square float64, index int) {
	k := n.want - 1
	for ; k > 0 && square < n.squares[k-1]; k-- {
		n.squares[k], n.indices[k] = n.squares[k-1], n.indices[k-1]
	}
	n.squares[k], n.indices[k] = square, index
	n.farthest = n.squares[n.want-1]
}
