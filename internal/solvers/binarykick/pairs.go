package binarykick

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
)

// run stands for the pairs of body i with each of the later bodies lo to hi-1.
// Sets of runs take memory in proportion to N, not N².
type run struct{ i, lo, hi int }

type pairSet []run

// count returns the number of ordered pairs.
func (s pairSet) count() (pairs int64) {
	for _, r := range s {
		pairs += 2 * int64(r.hi-r.lo)
	}
	return pairs
}

func (s pairSet) with(r run) pairSet {
	if r.lo < r.hi {
		return append(s, r)
	}
	return s
}

// choosePairs divides the pairs that have mass into those solved and those kicked.
func choosePairs(setup *method.Setup, keys *Keys) (solved, kicked pairSet, err error) {
	mass := setup.Particles.Mass
	if !slices.Contains([]string{"all", "central", "none"}, keys.KeplerPairs) {
		return nil, nil, setting.Bad("integrator.kepler_pairs", "must be all, central or none, not %q", keys.KeplerPairs)
	}
	partners, err := extraPartners(setup, keys)
	if err != nil {
		return nil, nil, err
	}
	central := -1
	if keys.KeplerPairs == "central" && len(mass) > 0 {
		central = slices.Index(mass, slices.Max(mass))
	}
	for i := range setup.Massive() {
		if keys.KeplerPairs == "all" || i == central {
			solved = solved.with(run{i, i + 1, len(mass)})
			continue
		}
		chosen, next := partners[i], i+1
		if central > i {
			chosen = append(chosen, central)
		}
		slices.Sort(chosen)
		for _, j := range slices.Compact(chosen) {
			solved, kicked, next = solved.with(run{i, j, j + 1}), kicked.with(run{i, next, j}), j+1
		}
		kicked = kicked.with(run{i, next, len(mass)})
	}
	return solved, kicked, nil
}

// extraPartners lists integrator.extra_pairs by index, under each pair's first body.
func extraPartners(setup *method.Setup, keys *Keys) (map[int][]int, error) {
	const key = "integrator.extra_pairs"
	if len(keys.ExtraPairs) == 0 {
		return nil, nil
	}
	if keys.KeplerPairs == "all" {
		return nil, setting.Bad(key, "adds nothing when every pair is solved; set integrator.kepler_pairs to central or none")
	}
	index, partners := map[int64]int{}, map[int][]int{}
	for i, id := range setup.Particles.ID {
		index[id] = i
	}
	for _, pair := range keys.ExtraPairs {
		if len(pair) != 2 || pair[0] == pair[1] {
			return nil, setting.Bad(key, "must hold pairs of two different IDs, not %v", pair)
		}
		for _, id := range pair {
			if _, ok := index[id]; !ok {
				return nil, setting.Bad(key, "names the ID %d, which no body has", id)
			}
		}
		i, j := min(index[pair[0]], index[pair[1]]), max(index[pair[0]], index[pair[1]])
		if setup.Particles.Mass[i] == 0 {
			return nil, setting.Bad(key, "holds %v, but neither body has mass", pair)
		}
		partners[i] = append(partners[i], j)
	}
	return partners, nil
}

// Kicked returns a test of whether the keys leave the pair i < j to kicks, for
// maps that keep their own lists of pairs.
func (k *Keys) Kicked(setup *method.Setup) (func(i, j int) bool, error) {
	solved, _, err := choosePairs(setup, k)
	runs := map[int][]run{}
	for _, r := range solved {
		runs[r.i] = append(runs[r.i], r)
	}
	all := k.KeplerPairs == "all"
	return func(i, j int) bool {
		return !all && !slices.ContainsFunc(runs[i], func(r run) bool { return r.lo <= j && j < r.hi })
	}, err
}
