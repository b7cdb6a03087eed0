package picard

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

// guess fills the path with its first approximation (section V.A).
func (s *Solver) guess(next segment) {
	s.coast()
	if s.options.Start == Cold {
		return
	}
	for node := range s.nodes() {
		elapsed, x, v := s.elapsed(node), s.at(s.x, node), s.at(s.v, node)
		for c, f := range s.first {
			x[c] += elapsed * elapsed / 2 * f
			v[c] += elapsed * f
		}
	}
	for i := range len(s.x0) / 3 {
		if s.kepler != nil && s.perturbation(s.x0, i) < 0.1 {
			s.followKepler(i, s.kepler.Attraction(i))
		}
	}
	if s.options.Start == Hot && next.slot >= 0 {
		s.warm = [2][]float64{append(s.warm[0][:0], s.x...), append(s.warm[1][:0], s.v...)}
		s.addDeparture(&s.Plan.Slots[next.slot])
	}
}

// followKepler puts one vector of the path on its two-body orbit.
func (p *path) followKepler(i int, mu float64) {
	pos, vel := xyz.At(p.x0, i).Array(), xyz.At(p.v0, i).Array()
	for node := 1; node < p.nodes(); node++ {
		x, v := kepler.Propagate(mu, pos, vel, p.elapsed(node))
		copy(p.at(p.x, node)[3*i:], x[:])
		copy(p.at(p.v, node)[3*i:], v[:])
	}
}

func (s *Solver) addDeparture(from *slot) {
	if duration := 2 * math.Abs(s.half); math.Abs(from.Duration-duration) > 0.05*duration {
		return
	}
	departure := s.at(s.scratch, 0)
	for node := 1; node < s.nodes(); node++ {
		for _, part := range [][2][]float64{{from.X, s.x}, {from.V, s.v}} {
			sum(part[0], s.since[node]-1, departure)
			for c, value := range departure {
				s.at(part[1], node)[c] += value
			}
		}
	}
}

func (s *Solver) keepDeparture(into *slot) {
	if s.options.Start != Hot || len(s.warm[0]) != len(s.x) {
		return
	}
	for i := range s.x {
		s.warm[0][i], s.warm[1][i] = s.x[i]-s.warm[0][i], s.v[i]-s.warm[1][i]
	}
	// The next revolution differs by more than the later terms.
	kept := MinDegree * len(s.x0)
	into.Duration = 2 * math.Abs(s.half)
	into.X = slices.Clone(s.series(s.warm[0])[:kept])
	into.V = slices.Clone(s.series(s.warm[1])[:kept])
}
