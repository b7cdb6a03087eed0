package hermite

import (
	"math/bits"
	"slices"
)

// An era is one longest step, at whose ends all stars are in step. Time within it
// counts in ticks, which a float64 holds exactly. A step at level l is 2^−l eras.
const (
	maxLevel    = 52
	ticksPerEra = 1 << maxLevel
)

// schedule keeps the stars by level. A step starts on a multiple of its length, so
// the stars due at a time are those of some level and of all deeper ones.
type schedule struct {
	levels   [maxLevel + 1][]int32
	occupied uint64   // a bit for each level that has stars
	marks    []uint64 // a bit for each slot; clear between calls
}

func newSchedule(slots int) schedule { return schedule{marks: make([]uint64, (slots+63)/64)} }

func (s *schedule) add(star int32, level int8) {
	s.levels[level] = append(s.levels[level], star)
	s.occupied |= 1 << level
}

// remove takes a star out, if it is there.
func (s *schedule) remove(star int32, level int8) {
	if level > maxLevel {
		return
	}
	if s.levels[level] = slices.DeleteFunc(s.levels[level], func(other int32) bool { return other == star }); len(s.levels[level]) == 0 {
		s.occupied &^= 1 << level
	}
}

// next returns the first tick after now at which stars are due.
func (s *schedule) next(now int64) int64 {
	step := int64(ticksPerEra) >> max(bits.Len64(s.occupied)-1, 0)
	return now&^(step-1) + step
}

// longestAt returns the level of the longest step that starts or ends at a tick.
func longestAt(tick int64) int8 {
	return int8(maxLevel - bits.TrailingZeros64(uint64(tick|ticksPerEra)))
}

// take removes the stars due at a tick and appends them to due. They come in the
// order of their slots, which is that of their memory, and which a checkpoint keeps.
func (s *schedule) take(tick int64, due []int32) []int32 {
	deep := s.occupied &^ (1<<longestAt(tick) - 1)
	for s.occupied &^= deep; deep != 0; deep &= deep - 1 {
		level := &s.levels[bits.TrailingZeros64(deep)]
		due, *level = append(due, *level...), (*level)[:0]
	}
	if 4*len(due) < len(s.marks) {
		slices.Sort(due)
		return due
	}
	for _, star := range due {
		s.marks[star>>6] |= 1 << (star & 63)
	}
	due = due[:0]
	for word, marks := range s.marks {
		for ; marks != 0; marks &= marks - 1 {
			due = append(due, int32(word<<6+bits.TrailingZeros64(marks)))
		}
	}
	clear(s.marks)
	return due
}
