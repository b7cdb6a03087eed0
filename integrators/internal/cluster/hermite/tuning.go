package hermite

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

const (
	minNeighbours       = 12
	maxNeighbours       = 256 // when they tune themselves; it bounds the memory
	maxChosenNeighbours = 4096
)

// tuning sets each star's number of neighbours and the radius that holds them.
//
// A regular step lasts about as long as a star takes to cross the sphere, so their
// rate goes as n^(−1/3), while the irregular sums cost in proportion to n. The total
// is least when the neighbours' share of a regular step is a third of the full sum.
// The costs are constants, not timings, so that a run repeats exactly.
type tuning struct {
	fewest, most float64
	limit        int     // the room in a list
	regularCost  float64 // of a regular step, in listed pairs
	sources      int
}

// listLimit leaves room above the aim for the scatter of the count. Lists are nearly
// half of all the memory, and this room lets a few searches in a hundred overflow.
func listLimit(sources, most int) int { return min(most+most/16+40, sources) }

func newTuning(sources, chosen int, precision backend.Precision) tuning {
	const fixedCost, doublePair, singlePair = 400, 0.6, 0.25
	t := tuning{fewest: minNeighbours, most: maxNeighbours, regularCost: fixedCost + doublePair*float64(sources), sources: sources}
	if precision == backend.Mixed {
		t.regularCost = fixedCost + singlePair*float64(sources)
	}
	if chosen > 0 {
		t.fewest, t.most = float64(chosen), float64(chosen)
	}
	t.limit = listLimit(sources, int(t.most))
	return t
}

// cheapest returns the best number of neighbours for a star with so many irregular
// steps to a regular one. Renewing a list costs as much as listCost such steps.
func (t *tuning) cheapest(steps int32) float64 {
	const listCost = 6
	return min(max(t.regularCost/(3*(float64(steps)+listCost)), t.fewest), t.most)
}

// adjust steers a sphere after a regular step. It moves gently, because every
// change of the list disturbs the force series.
func (t *tuning) adjust(s *sphere, count int) {
	s.Target += (t.cheapest(s.Steps) - s.Target) / 4
	s.Steps = 0
	if n := float64(count); n > s.Target || count < t.sources-1 {
		s.Radius2 *= 1 + 0.3*(s.Target-n)/max(s.Target, n)
	}
}

// rescale moves a first guess of a radius most of the way (Aarseth's equation 14).
func (t *tuning) rescale(s *sphere, count int) {
	if float64(count) > s.Target || count < t.sources-1 {
		s.Radius2 *= math.Sqrt((s.Target + 2) / (float64(count) + 2))
	}
}
