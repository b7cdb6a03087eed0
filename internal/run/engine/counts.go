package engine

import (
	"maps"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
)

// The names in Counts that every simulation has.
const (
	PairInteractions = "pair_interactions"
	Escaped          = "escaped"
	Merged           = "merged"
	Repeats          = "repeated_intervals"
)

type count struct {
	Name  string
	Value int64
}

// Counts returns the work and the events so far.
func (s *Simulation) Counts() map[string]int64 {
	counts := map[string]int64{}
	for _, o := range s.operators {
		o.count(counts)
	}
	for _, c := range s.work() {
		counts[c.Name] = c.Value
	}
	return counts
}

// work adds the current integrator's counts to those of the earlier ones.
func (s *Simulation) work() []count {
	totals := map[string]int64{}
	if s.integrator != nil {
		if counter, ok := s.integrator.(method.Counter); ok {
			maps.Copy(totals, counter.Counts())
		}
		totals[PairInteractions] = s.integrator.Interactions()
	}
	for _, c := range s.earlier {
		totals[c.Name] += c.Value
	}
	var work []count
	for _, name := range slices.Sorted(maps.Keys(totals)) {
		work = append(work, count{name, totals[name]})
	}
	return work
}
