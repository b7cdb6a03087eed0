package adams

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// tryStart builds the first table by iteration: it integrates the polynomial
// through the present guesses to every point, and evaluates there again.
func (s *Solver) tryStart() bool {
	const maxSweeps = 24
	points := len(s.Table)
	if s.options.FixedStep > 0 {
		points-- // the last one serves only to estimate the error
	}
	values, forward := s.Past[:points], s.next[:points] // the oldest first
	s.evaluate(s.Problem.Start+s.Elapsed, s.Y, s.Lost, values[0])
	for _, row := range values[1:] {
		copy(row, values[0])
	}
	last := len(values) - 1
	before, previous := make([]float64, len(s.Y)), math.Inf(1)
	for sweep := range maxSweeps {
		// Seen from the first point, these are backward differences with the step −h.
		for j, row := range values {
			copy(forward[j], row)
		}
		forward.difference()
		s.integrate(forward, -s.H, -float64(last), s.change)
		moved := s.distance(before, s.change)
		switch {
		case !vec.Finite(s.change):
			return false
		case sweep > 1 && (moved <= 0.01 || moved*moved <= 1e-3*previous && moved < 100 || moved >= previous && moved < 100):
			return s.finishStart(values)
		case sweep > 2 && (moved >= previous || moved < 1e6 && !(s.excess(forward, s.H, s.Y) <= 100)):
			return false
		}
		copy(before, s.change)
		previous = moved
		for j := 1; j <= last; j++ {
			s.integrate(forward, -s.H, -float64(j), s.offset)
			for c := range s.trial {
				s.offset[c] += s.Lost[c]
				s.trial[c] = s.Y[c] + s.offset[c]
			}
			s.evaluate(s.Problem.Start+(s.Elapsed+float64(j)*s.H), s.trial, s.offset, values[j])
		}
	}
	return false
}

func (s *Solver) finishStart(values table) bool {
	last := len(values) - 1
	clear(s.Table[len(s.Table)-1])
	for j, row := range values {
		copy(s.Table[last-j], row)
	}
	s.Table[:len(values)].difference()
	if !(s.excess(s.Table, s.H, s.trial) <= 1) {
		return false
	}
	s.Started, s.Newest, s.Known = true, last, len(values)
	s.accept(last)
	return true
}
