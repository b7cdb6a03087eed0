package snapshots

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

// records walks the records of a Fortran unformatted file, each of which has
// its length before and after it.
type records struct {
	file   *io.SectionReader
	order  binary.ByteOrder
	offset int64
}

const markerBytes = 4

func byteOrders() []binary.ByteOrder {
	return []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
}

func (r *records) atEnd() bool { return r.offset == r.file.Size() }

func (r *records) markerAt(offset int64) (uint32, error) {
	var marker [markerBytes]byte
	_, err := r.file.ReadAt(marker[:], offset)
	return r.order.Uint32(marker[:]), err
}

// next checks that a whole record follows, and returns it unread.
func (r *records) next(content string) (*block, error) {
	start, size := r.offset, r.file.Size()
	if start+markerBytes > size {
		return nil, fmt.Errorf("the file is cut short at byte %d, before %s", size, content)
	}
	length, err := r.markerAt(start)
	if err != nil {
		return nil, err
	}
	end := start + 2*markerBytes + int64(length)
	if end > size {
		return nil, fmt.Errorf("the file is cut short at byte %d, within %s, which should fill bytes %d to %d", size, content, start, end)
	}
	again, err := r.markerAt(end - markerBytes)
	if err != nil {
		return nil, err
	}
	if again != length {
		return nil, fmt.Errorf("the record of %s, at byte %d, begins with the length %d but ends with %d", content, start, length, again)
	}
	r.offset = end
	return &block{file: r.file, order: r.order, start: start + markerBytes, size: int64(length)}, nil
}

// A block is a stretch of binary numbers. It remembers its first error, after which it gives zeros.
type block struct {
	file        io.ReaderAt
	order       binary.ByteOrder
	start, size int64

	reader *bufio.Reader
	word   [8]byte
	err    error
}

// bits reads a word of 4 or 8 bytes.
func (b *block) bits(width int) uint64 {
	if b.reader == nil {
		b.reader = bufio.NewReaderSize(io.NewSectionReader(b.file, b.start, b.size), int(min(b.size, 1<<16)))
	}
	if b.err == nil {
		_, b.err = io.ReadFull(b.reader, b.word[:width])
	}
	switch {
	case b.err != nil:
		return 0
	case width == 4:
		return uint64(b.order.Uint32(b.word[:]))
	}
	return b.order.Uint64(b.word[:])
}

func (b *block) float(width int) float64 {
	if width == 4 {
		return float64(math.Float32frombits(uint32(b.bits(4))))
	}
	return math.Float64frombits(b.bits(8))
}

func (b *block) int32() int { return int(int32(b.bits(4))) }

func (b *block) floats(into []float64, width int) {
	for i := range into {
		into[i] = b.float(width)
	}
}

// vectors reads x, y and z of one particle after another.
func (b *block) vectors(into [3][]float64, width int) {
	for i := range into[0] {
		for k := range into {
			into[k][i] = b.float(width)
		}
	}
}

// skip passes over words of 4 bytes.
func (b *block) skip(words int) {
	for range words {
		b.bits(4)
	}
}
