package hermite

import (
	"math/bits"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

const (
	searchBatch = 1024 // stars whose lists are renewed together
	diffGrain   = 32
)

// search sums the regular force on a batch of stars, and finds how their lists change.
type search struct {
	ac     *neighbourScheme
	stars  []int32
	reach  []backend.Reach
	forces []vec4

	fresh, gained, lost  [][]int32
	gainedSums, lostSums []vec4
	members              []membership // by worker
}

func (s *search) init(ac *neighbourScheme) {
	n, room := min(len(ac.spheres), searchBatch), ac.tuning.limit+64
	*s = search{
		ac: ac, reach: make([]backend.Reach, n), forces: make([]vec4, 2*n),
		fresh: newLists(n, room), gained: newLists(n, room), lost: newLists(n, room),
		gainedSums: make([]vec4, changeTerms*n), lostSums: make([]vec4, changeTerms*n),
		members: make([]membership, len(ac.b.workers)),
	}
	for worker := range s.members {
		s.members[worker].stamps = make([]uint16, len(ac.spheres))
	}
}

// reachOf looks ahead over the longest regular step that the star may take next.
func (s *search) reachOf(star int32) backend.Reach {
	b, own := s.ac.b, &s.ac.spheres[star]
	// A sphere that has had to shrink far below the softening length drops that too.
	softening2 := min(b.softening*b.softening, 1e4*own.Radius2)
	next := max(own.Pace.Level-1, longestAt(b.alignment()))
	return backend.Reach{Radius2: own.Radius2 + softening2, Lookahead: b.steps[next]}
}

// announce lets the back end start on the first batch of these stars, if it can.
func (s *search) announce(stars []int32) {
	b := s.ac.b
	if early, ok := b.sources.(backend.Overlapper); ok && len(stars) > 0 {
		stars = stars[:min(len(stars), searchBatch)]
		for k, star := range stars {
			s.reach[k] = s.reachOf(star)
		}
		early.ExpectRegular(b.clock(b.tick), stars, s.reach[:len(stars)], s.ac.tuning.limit)
	}
}

// find fills forces and fresh. A star whose list overflows is searched again with a
// smaller reach, which in the end takes in nobody.
func (s *search) find(stars []int32) error {
	for k, star := range stars {
		s.reach[k] = s.reachOf(star)
	}
	if err := s.sum(stars, 0); err != nil {
		return err
	}
	for k, star := range stars {
		for shrink := 0.7; len(s.fresh[k]) > s.ac.tuning.limit; shrink *= 0.8 {
			lookahead := s.reach[k].Lookahead * shrink
			s.ac.spheres[star].Radius2 *= shrink
			s.reach[k] = backend.Reach{Radius2: s.reachOf(star).Radius2, Lookahead: lookahead}
			if err := s.sum(stars[k:k+1], k); err != nil {
				return err
			}
		}
	}
	return nil
}

// sum evaluates some stars of the batch, from its first-th on.
func (s *search) sum(stars []int32, first int) error {
	b, end := s.ac.b, first+len(stars)
	b.work.Pairs += int64(len(stars)) * int64(b.tracks.Massive)
	return b.sources.Regular(b.clock(b.tick), stars, s.reach[first:end], s.ac.tuning.limit, s.forces[2*first:2*end], s.fresh[first:end])
}

// renew replaces the stars' lists, and reports their regular forces and the changes.
// The later stars are those that will be renewed next.
func (s *search) renew(stars, later []int32, findings []finding) error {
	b, n, terms := s.ac.b, len(stars), s.ac.b.Order()
	if err := s.find(stars); err != nil {
		return err
	}
	s.announce(later)
	s.stars = stars
	b.host.Each(n, diffGrain, s)
	if err := b.sources.Neighbours(b.clock(b.tick), stars, s.gained[:n], terms, s.gainedSums[:terms*n]); err != nil {
		return err
	}
	if err := b.sources.Neighbours(b.clock(b.tick), stars, s.lost[:n], terms, s.lostSums[:terms*n]); err != nil {
		return err
	}
	for k := range findings {
		b.work.ListedPairs += int64(len(s.gained[k]) + len(s.lost[k]))
		found := &findings[k]
		found.regular = [2][3]float64{[3]float64(s.forces[2*k][:]), [3]float64(s.forces[2*k+1][:])}
		for d := range terms {
			gained, lost := &s.gainedSums[terms*k+d], &s.lostSums[terms*k+d]
			found.change[d] = [3]float64{gained[0] - lost[0], gained[1] - lost[1], gained[2] - lost[2]}
		}
	}
	return nil
}

// Run replaces some stars' lists with the fresh ones, and notes the differences.
func (s *search) Run(worker, lo, hi int) {
	members := &s.members[worker]
	for k := lo; k < hi; k++ {
		list := &s.ac.lists[s.stars[k]]
		members.warm(*list)
		members.warm(s.fresh[k])
		s.gained[k] = members.difference(s.gained[k][:0], s.fresh[k], *list)
		s.lost[k] = members.difference(s.lost[k][:0], *list, s.fresh[k])
		*list = append((*list)[:0], s.fresh[k]...)
	}
}

// membership tests whether slots are in a list, which need not be sorted.
type membership struct {
	stamps []uint16 // by slot: stamp for those in the list
	stamp  uint16
	sink   int32
	_      [64]byte
}

// warm touches each cache line of a list, so that their misses overlap.
func (m *membership) warm(list []int32) {
	var sum int32
	for k := 0; k < len(list); k += 16 {
		sum += list[k]
	}
	m.sink = sum
}

// difference appends the entries of a that are not in b. It gathers them in words
// of bits, because a branch for each would often be mispredicted.
func (m *membership) difference(out, a, b []int32) []int32 {
	if m.stamp++; m.stamp == 0 {
		clear(m.stamps)
		m.stamp++
	}
	stamps, stamp := m.stamps, m.stamp
	for ; len(b) >= 4; b = b[4:] {
		i, j, k, l := b[0], b[1], b[2], b[3]
		stamps[i], stamps[j], stamps[k], stamps[l] = stamp, stamp, stamp, stamp
	}
	for _, j := range b {
		stamps[j] = stamp
	}
	for len(a) > 0 {
		word := a[:min(len(a), 64)]
		var absent uint64
		for k := len(word) - 1; k >= 0; k-- {
			absent = 2*absent + -uint64(stamps[word[k]]^stamp)>>63
		}
		for ; absent != 0; absent &= absent - 1 {
			out = append(out, word[bits.TrailingZeros64(absent)])
		}
		a = a[len(word):]
	}
	return out
}
