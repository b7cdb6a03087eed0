package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/firn-nbody/firn/nbody"
)

// point is a body in the k-d tree.
type point struct {
	pos   [3]float64
	index int
}

func (p *point) Dims() int { return 3 }

func (p *point) Compare(other kdtree.Comparable, d kdtree.Dim) float64 {
	return p.pos[d] - other.(*point).pos[d]
}

func (p *point) Distance(other kdtree.Comparable) float64 {
	q := other.(*point)
	x, y, z := p.pos[0]-q.pos[0], p.pos[1]-q.pos[1], p.pos[2]-q.pos[2]
	return x*x + y*y + z*z
}

// plantTree returns a k-d tree of the first n > 0 bodies, and its points. It links
// the nodes itself, because kdtree.New allocates each one and draws random
// pivots, and splits along the widest side, which suits tidal tails.
func plantTree(pos nbody.Vectors, n int) (*kdtree.Tree, []point) {
	points := make([]point, n)
	for i := range points {
		points[i] = point{pos.At(i), i}
	}
	var box [2][3]float64
	for k := range 3 {
		box[0][k], box[1][k] = slices.Min(pos[k][:n]), slices.Max(pos[k][:n])
	}
	return &kdtree.Tree{Root: link(points, make([]kdtree.Node, n), box), Count: n}, points
}

func link(points []point, nodes []kdtree.Node, box [2][3]float64) *kdtree.Node {
	if len(points) == 0 {
		return nil
	}
	axis, middle := 0, len(points)/2
	for k := range 3 {
		if box[1][k]-box[0][k] > box[1][axis]-box[0][axis] {
			axis = k
		}
	}
	selectPoint(points, middle, axis)
	below, above := box, box
	below[1][axis], above[0][axis] = points[middle].pos[axis], points[middle].pos[axis]
	nodes[middle] = kdtree.Node{
		Point: &points[middle], Plane: kdtree.Dim(axis),
		Left:  link(points[:middle], nodes[:middle], below),
		Right: link(points[middle+1:], nodes[middle+1:], above),
	}
	return &nodes[middle]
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

// nearest is a kdtree.Keeper of the bodies closest to self, in order. It shows
// the tree an empty heap, so that the tree does not sort it again.
type nearest struct {
	self     *point
	want     int
	farthest float64 // the last of squares
	squares  [densityNeighbours]float64
	indices  [densityNeighbours]int
}

// search finds the want nearest others of self. The tree must hold that many.
func (n *nearest) search(tree *kdtree.Tree, self *point, want int) {
	n.self, n.want, n.farthest = self, want, math.Inf(1)
	for k := range want {
		n.squares[k], n.indices[k] = n.farthest, self.index
	}
	tree.NearestSet(n, self)
}

func (n *nearest) Keep(c kdtree.ComparableDist) {
	if !(c.Dist < n.farthest) {
		return
	}
	other, k := c.Comparable.(*point), n.want-1
	if other == n.self {
		return
	}
	for ; k > 0 && c.Dist < n.squares[k-1]; k-- {
		n.squares[k], n.indices[k] = n.squares[k-1], n.indices[k-1]
	}
	n.squares[k], n.indices[k] = c.Dist, other.index
	n.farthest = n.squares[n.want-1]
}

func (n *nearest) Max() kdtree.ComparableDist { return kdtree.ComparableDist{Dist: n.farthest} }
func (*nearest) Len() int                     { return 0 }
func (*nearest) Less(_, _ int) bool           { return false }
func (*nearest) Swap(_, _ int)                {}
func (*nearest) Push(any)                     {}
func (*nearest) Pop() any                     { return nil }
