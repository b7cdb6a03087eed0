package encke

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
)

// rank orders the bodies by falling mass, after the root if one is given.
func rank(gm []float64, root int) []int {
	ranked := make([]int, len(gm))
	for i := range ranked {
		ranked[i] = i
	}
	weight := func(body int) float64 {
		if body == root {
			return math.Inf(1)
		}
		return gm[body]
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
	return ranked
}

// chooseReferences sets chosen for the present scene. Among the heavier bodies in
// whose sphere of influence a body lies, it takes the one that it would circle fastest.
func (s *Solver) chooseReferences() {
	// The present reference is kept until another is better by this factor in distance.
	const loyalty = 1.1
	gm, root := s.model.GM, s.ranked[0]
	s.chosen[root], s.influence[root] = root, math.Inf(1)
	for rank, body := range s.ranked[1:] {
		candidates := s.ranked[:min(rank+1, s.model.Massive)]
		if s.options.Reference != Dominant {
			candidates = candidates[:1]
		}
		best, fastest := root, 0.0
		for _, other := range candidates {
			distance := s.scene.Pos[body].Sub(s.scene.Pos[other]).Norm()
			if other == s.References[body] {
				distance /= loyalty
			}
			if rate := (gm[body] + gm[other]) / (distance * distance * distance); distance < s.influence[other] && rate > fastest {
				best, fastest = other, rate
			}
		}
		s.chosen[body] = best
		s.influence[body] = s.scene.Pos[body].Sub(s.scene.Pos[best]).Norm() * math.Pow(gm[body]/gm[best], 0.4)
	}
}

// chooseLead returns the craft whose orbit turns fastest, if the anomaly is to be the variable.
func (s *Solver) chooseLead() int {
	lead, least := -1, math.Inf(1)
	if !s.options.Anomaly {
		return lead
	}
	for _, body := range s.model.Craft {
		if s.References[body] == body {
			body = s.model.Centre // the craft is the root, so the centre moves about it
		}
		if time := forces.Timescale(s.attraction(body), s.Pos[body], s.Vel[body]); time < least {
			lead, least = body, time
		}
	}
	return lead
}
