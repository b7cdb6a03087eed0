package hermite

import (
	"math/bits"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

const (
	searchBatch = 2048 // stars whose lists are renewed together, unless the back end wants more
	diffGrain   = 32
)

// search sums the regular force on a batch of stars, and finds how their lists change.
type search struct {
	ac     *neighbourScheme
	batch  int // the most stars that find and renew take
	stars  []int32
	reach  []backend.Reach
	forces []vec4

	fresh, gained, lost  [][]int32
	gainedSums, lostSums []vec4
	members              []membership // by worker
	long                 overflow
}

func (s *search) init(ac *neighbourScheme) {
	hardware, room := ac.b.host.Describe(), ac.tuning.limit
	// Half a batch is never too small for the devices, so their number cannot move a sum to the host.
	least := 3 * min(hardware.LeastPairs/int64(max(ac.b.tracks.Massive, 1))+1, int64(len(ac.spheres)))
	n := int(min(int64(len(ac.spheres)), max(searchBatch, int64(hardware.Batch), least)))
	*s = search{
		ac: ac, batch: n, reach: make([]backend.Reach, n), forces: make([]vec4, 2*n),
		fresh: newLists(n, searchRoom(room)+64), gained: newLists(n, room), lost: newLists(n, room),
		gainedSums: make([]vec4, changeTerms*n), lostSums: make([]vec4, changeTerms*n),
		members: make([]membership, len(ac.b.workers)),
	}
	s.long.init(s)
	for worker := range s.members {
		s.members[worker].stamps = make([]uint16, len(ac.spheres))
	}
}

// searchRoom returns the longest list that the back end may report, if limit entries can be kept.
func searchRoom(limit int) int { return limit + limit/2 }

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
		stars = stars[:min(len(stars), s.batch)]
		for k, star := range stars {
			s.reach[k] = s.reachOf(star)
		}
		early.ExpectRegular(b.clock(b.tick), stars, s.reach[:len(stars)], searchRoom(s.ac.tuning.limit))
	}
}

// find fills forces and fresh for at most batch stars. Those whose lists overflow
// are left with smaller spheres.
func (s *search) find(stars []int32) error {
	for k, star := range stars {
		s.reach[k] = s.reachOf(star)
	}
	if err := s.sum(stars, s.reach, s.forces, s.fresh); err != nil {
		return err
	}
	if err := s.long.retry(stars); err != nil {
		return err
	}
	return s.long.trim(stars)
}

func (s *search) sum(stars []int32, reach []backend.Reach, forces []vec4, lists [][]int32) error {
	b, n := s.ac.b, len(stars)
	b.work.Pairs += int64(n) * int64(b.tracks.Massive)
	return b.sources.Regular(b.clock(b.tick), stars, reach[:n], searchRoom(s.ac.tuning.limit), forces[:2*n], lists[:n])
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
