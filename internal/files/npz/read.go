package npz

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// Limits on an archive.
const (
	MaxArrays = 1000
	MaxValues = 1 << 30  // in one array
	MaxBytes  = 16 << 30 // of all arrays, unpacked

	// Deflate cannot pack better than this, so a larger claim is false.
	maxDeflateRatio = 1040
	maxTextBytes    = 1 << 16
)

// A Member is an array in an archive, whose values have not been read yet.
type Member struct {
	Name  string
	Shape []int

	header header
	file   *zip.File
}

// Members lists the arrays in an archive, having checked their sizes.
func Members(r io.ReaderAt, size int64) ([]*Member, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("not an npz archive, or one that is cut short: %w", err)
	}
	if len(archive.File) > MaxArrays {
		return nil, fmt.Errorf("the archive has %d members; the limit is %d", len(archive.File), MaxArrays)
	}
	var members []*Member
	var total uint64
	for _, file := range archive.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray || strings.HasPrefix(name, "__MACOSX/") {
			continue
		}
		if total += min(file.UncompressedSize64, MaxBytes+1); total > MaxBytes {
			return nil, fmt.Errorf("the archive unpacks to more than the limit of %d GiB", MaxBytes>>30)
		}
		if total > uint64(size)*maxDeflateRatio {
			return nil, errors.New("the archive is damaged: it claims more data than it can hold")
		}
		member := &Member{Name: name, file: file}
		if err := member.describe(); err != nil {
			return nil, member.wrap(err)
		}
		members = append(members, member)
	}
	return members, nil
}

func (m *Member) wrap(err error) error { return fmt.Errorf("array %.60q: %w", m.Name, err) }

func (m *Member) describe() error {
	r, err := m.file.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	if m.header, err = readHeader(r); err != nil {
		return err
	}
	m.Shape = m.header.shape
	if uint64(m.header.count)*uint64(m.header.size) > m.file.UncompressedSize64 {
		return fmt.Errorf("it is too short for its shape %s", FormatShape(m.Shape))
	}
	return nil
}

// Len returns the number of values.
func (m *Member) Len() int { return m.header.count }

// CheckNumeric returns an error unless the values are integers, float32 or float64.
func (m *Member) CheckNumeric() error {
	wide, narrow := m.header.size == 4 || m.header.size == 8, m.header.size == 1 || m.header.size == 2
	if m.header.kind == 'f' && wide || m.isInteger() && (wide || narrow) {
		return nil
	}
	return m.wrap(errors.New("it must hold integers, float32 or float64; convert it with astype(float)"))
}

func (m *Member) isInteger() bool { return m.header.kind == 'i' || m.header.kind == 'u' }

// chunks passes the data to visit in whole elements, and verifies the checksum.
func (m *Member) chunks(visit func(data []byte)) error {
	r, err := m.file.Open()
	if err != nil {
		return m.wrap(err)
	}
	defer r.Close()
	if _, err := readHeader(r); err != nil {
		return m.wrap(err)
	}
	left := m.header.count * m.header.size
	buffer := make([]byte, min(left, maxTextBytes))
	for left > 0 {
		data := buffer[:min(left, len(buffer))]
		if _, err := io.ReadFull(r, data); err != nil {
			return m.wrap(damaged(err))
		}
		visit(data)
		left -= len(data)
	}
	// The checksum is compared on reaching the end.
	if _, err := r.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		if err == nil {
			err = errors.New("data follow the array")
		}
		return m.wrap(damaged(err))
	}
	return nil
}

// words passes each element's bits to visit, with its index in C order.
// Signed integers are extended to 64 bits.
func (m *Member) words(visit func(index int, word uint64)) error {
	if err := m.CheckNumeric(); err != nil {
		return err
	}
	h, position := &m.header, 0
	return m.chunks(func(data []byte) {
		for ; len(data) > 0; data = data[h.size:] {
			visit(h.index(position), h.word(data))
			position++
		}
	})
}

func (h *header) word(data []byte) (word uint64) {
	switch h.size {
	case 8:
		return h.order.Uint64(data)
	case 4:
		word = uint64(h.order.Uint32(data))
	case 2:
		word = uint64(h.order.Uint16(data))
	default:
		word = uint64(data[0])
	}
	if shift := 64 - 8*h.size; h.kind == 'i' {
		word = uint64(int64(word<<shift) >> shift)
	}
	return word
}

// index turns a position in the file into an index in C order.
func (h *header) index(position int) (index int) {
	if !h.fortran {
		return position
	}
	for _, length := range h.shape {
		index = index*length + position%length
		position /= length
	}
	return index
}

// EachFloat passes every value to visit, with its index in C order.
func (m *Member) EachFloat(visit func(index int, value float64)) error {
	return m.words(func(index int, word uint64) {
		switch {
		case m.header.kind == 'i':
			visit(index, float64(int64(word)))
		case m.header.kind == 'u':
			visit(index, float64(word))
		case m.header.size == 4:
			visit(index, float64(math.Float32frombits(uint32(word))))
		default:
			visit(index, math.Float64frombits(word))
		}
	})
}

// Floats returns the values in C order.
func (m *Member) Floats() ([]float64, error) {
	if err := m.CheckNumeric(); err != nil {
		return nil, err
	}
	values := make([]float64, m.Len())
	return values, m.EachFloat(func(index int, value float64) { values[index] = value })
}

// ReadInts fills values, of length Len, in C order. Every value must be a
// whole number that an int64 holds exactly.
func (m *Member) ReadInts(values []int64) (err error) {
	exact := true
	if m.isInteger() {
		err = m.words(func(index int, word uint64) {
			values[index] = int64(word)
			exact = exact && (m.header.kind == 'i' || word <= math.MaxInt64)
		})
	} else {
		err = m.EachFloat(func(index int, value float64) {
			values[index] = int64(value)
			exact = exact && value == math.Trunc(value) && math.Abs(value) < 1<<53
		})
	}
	if err == nil && !exact {
		err = m.wrap(errors.New("it must hold whole numbers that fit an int64"))
	}
	return err
}

// Text returns the array's single string.
func (m *Member) Text() (string, error) {
	h := &m.header
	if h.kind != 'U' && h.kind != 'S' || h.count != 1 || h.size > maxTextBytes {
		return "", m.wrap(errors.New("it must be one short string"))
	}
	var text strings.Builder
	err := m.chunks(func(data []byte) {
		if h.kind == 'S' {
			text.Write(data)
			return
		}
		for ; len(data) > 0; data = data[4:] {
			text.WriteRune(rune(h.order.Uint32(data)))
		}
	})
	return strings.TrimRight(text.String(), "\x00"), err
}
