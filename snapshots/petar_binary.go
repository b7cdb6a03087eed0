package snapshots

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/firn-nbody/firn/nbody"
)

// petarBinary is the layout of a binary snapshot of PeTar: the values of its text
// snapshot, in words of 8 bytes. Nothing in the file says which build wrote it.
type petarBinary struct {
	order    binary.ByteOrder
	count    int64
	words    int // of a particle, without the external potential
	external int // 1 with a centre in the header, and an external potential
}

func (l *petarBinary) headerBytes() int64   { return int64(8 * (3 + 6*l.external)) }
func (l *petarBinary) particleBytes() int64 { return int64(8 * (l.words + l.external)) }
func (l *petarBinary) size() int64          { return l.headerBytes() + l.count*l.particleBytes() }

// findPetar returns the layout in which the start of a file makes sense, or nil. It
// prefers one that also gives the file its size.
func findPetar(start []byte, size int64) (found *petarBinary) {
	const most = 1 << 32
	for _, order := range byteOrders() {
		if len(start) < 24 || order.Uint64(start) >= most || order.Uint64(start[8:]) == 0 || order.Uint64(start[8:]) >= most || !isOrdinary(order.Uint64(start[16:])) {
			continue
		}
		for external := range 2 {
			for _, words := range []int{petarPlain, petarInterrupted, petarEvolved} {
				l := &petarBinary{order, int64(order.Uint64(start[8:])), words, external}
				if l.explains(start) && (found == nil || l.size() == size && found.size() != size) {
					found = l
				}
			}
		}
	}
	return found
}

// isOrdinary tells a physical value from an integer's bits.
func isOrdinary(bits uint64) bool {
	size := math.Abs(math.Float64frombits(bits))
	return size == 0 || size > 1e-200 && size < 1e200
}

// explains reports whether the first particles have ordinary values, and IDs that are integers above 0.
func (l *petarBinary) explains(start []byte) bool {
	for i := range min(l.count, 16) {
		at := l.headerBytes() + i*l.particleBytes()
		if at+l.particleBytes() > int64(len(start)) {
			break
		}
		word := func(k int) uint64 { return l.order.Uint64(start[at+int64(8*k):]) }
		if id := word(l.words - petarAfterID); id == 0 || id >= 1<<52 || !isOrdinary(word(0)) {
			return false
		}
	}
	return true
}

func (l *petarBinary) read(file *io.SectionReader, target nbody.Units) (*Snapshot, error) {
	if err := checkCount(int(l.count)); err != nil {
		return nil, err
	}
	switch size := file.Size(); {
	case size < l.size():
		return nil, fmt.Errorf("the file is cut short at byte %d, within particle %d of the %d that PeTar's header announces",
			size, max(size-l.headerBytes(), 0)/l.particleBytes()+1, l.count)
	case size > l.size():
		return nil, fmt.Errorf("PeTar's header announces %d particles, which end at byte %d, but the file has %d bytes; "+
			"for another build, make text with petar.format.transfer", l.count, l.size(), size)
	}
	b := &block{file: file, order: l.order, size: l.size()}
	b.skip(4) // the file's number and the count
	s := &Snapshot{Time: b.float(8), Particles: nbody.NewParticles(int(l.count))}
	var centre [required]float64
	b.floats(centre[posX:][:6*l.external], 8)
	var stars petarStars
	columns, wanted := columnsOf(s.Particles), petarStarColumns()
	for i := range s.Particles.ID {
		for q, column := range columns {
			if column[i] = b.float(8); centre[q] != 0 {
				column[i] += centre[q]
			}
		}
		for j := required; j < l.words-petarAfterID; j++ {
			switch {
			case l.words != petarEvolved || !slices.Contains(wanted, j):
				b.skip(2)
			case j == petarType:
				stars[j] = append(stars[j], float64(int64(b.bits(8))))
			default:
				stars[j] = append(stars[j], b.float(8))
			}
		}
		s.Particles.ID[i] = int64(b.bits(8))
		b.skip(2 * (petarAfterID - 1 + l.external))
	}
	if l.words == petarEvolved {
		stars.addTo(s)
	}
	s.warnOfPetarUnits(target)
	return s, b.err
}
