package scales

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/kdtree"
	"github.com/firn-nbody/firn/nbody"
)

// The density around a body is the highest that its nearest leastNeighbours to
// mostNeighbours give. Fewer would see only its own binary or triple.
const leastNeighbours, mostNeighbours = 5, 10

// spacingTask measures the spacing around each body, in units of a radius.
type spacingTask struct {
	tree          kdtree.Tree
	spacing       []float32
	floor, radius float64
}

// measureSpacing finds that of the first n bodies. It is no less than floor.
func (s *Scales) measureSpacing(pool backend.Pool, pos nbody.Vectors, n int, floor float64) {
	const grain = 1024
	if s.Spacing = slices.Grow(s.Spacing[:0], n)[:n]; n == 1 {
		s.Spacing[0] = 1
		return
	}
	task := &s.task
	task.spacing, task.floor, task.radius = s.Spacing, floor, s.Radius
	task.tree.Build(pos, n)
	pool.Each(n, grain, task)
}

// Run implements backend.Task.
func (s *spacingTask) Run(_, lo, hi int) {
	var room [mostNeighbours]kdtree.Neighbour
	var perCount [mostNeighbours]float64
	for k := range perCount {
		perCount[k] = math.Pow(float64(k+1), -2.0/3)
	}
	for k := lo; k < hi; k++ {
		found := room[:min(mostNeighbours, s.tree.Len()-1)]
		body, least2 := s.tree.Nearest(k, found), math.Inf(1)
		for rank := min(leastNeighbours, len(found)) - 1; rank < len(found); rank++ {
			least2 = min(least2, found[rank].Distance2*perCount[rank])
		}
		s.spacing[body] = float32(min(max(math.Sqrt(least2), s.floor)/s.radius, 1e30))
	}
}
