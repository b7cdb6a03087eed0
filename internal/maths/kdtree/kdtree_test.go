package kdtree

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

func TestNearestMatchesAFullSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 13, 14, 500} {
		pos := nbody.NewVectors(n)
		for i := range n { // clumps, and points that coincide
			pos.Set(i, [3]float64{rng.NormFloat64() + 1e3*float64(i%2), math.Round(rng.NormFloat64()), float64(rng.IntN(2))})
			if i%7 == 6 {
				pos.Set(i, pos.At(i-1))
			}
		}
		tree, found := new(Tree), make([]Neighbour, min(n-1, 9))
		tree.Build(pos, n)
		for k := range n {
			i := tree.Nearest(k, found)
			var all []float64
			for j := range n {
				all = append(all, vec.Norm(vec.Sub(pos.At(i), pos.At(j))))
			}
			sorted := slices.Sorted(slices.Values(all))[1:]
			for rank, f := range found {
				if int(f.Index) == i || all[f.Index] != sorted[rank] || math.Abs(math.Sqrt(f.Distance2)-sorted[rank]) > 1e-12 {
					t.Fatalf("n = %d: neighbour %d of point %d is %v, want the distance %g", n, rank, i, f, sorted[rank])
				}
			}
		}
	}
}
