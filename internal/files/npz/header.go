package npz

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const (
	magic          = "\x93NUMPY"
	maxHeaderBytes = 1 << 16
	maxDimensions  = 32
)

var (
	dtypePattern = regexp.MustCompile(`['"]descr['"]:\s*['"]([<>|=]?)([A-Za-z])(\d{0,6})[^'"]*['"]`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]:\s*\(([\dL, ]*)\)`)
)

// header describes one array.
type header struct {
	kind    byte // NumPy's letter: f, i, u, U, S, O, ...; V for records
	size    int  // of one element in bytes
	order   binary.ByteOrder
	fortran bool
	shape   []int
	count   int
}

func readHeader(r io.Reader) (header, error) {
	var start [len(magic) + 2]byte
	if _, err := io.ReadFull(r, start[:]); err != nil || string(start[:len(magic)]) != magic {
		return header{}, errors.New("it is not a NumPy array")
	}
	var length [4]byte
	lengthBytes := 4
	switch version := start[len(magic)]; version {
	case 1:
		lengthBytes = 2
	case 2, 3:
	default:
		return header{}, fmt.Errorf("it has the unknown format version %d", version)
	}
	if _, err := io.ReadFull(r, length[:lengthBytes]); err != nil {
		return header{}, damaged(err)
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxHeaderBytes {
		return header{}, fmt.Errorf("its header is longer than the limit of %d bytes", maxHeaderBytes)
	}
	dictionary := make([]byte, size)
	if _, err := io.ReadFull(r, dictionary); err != nil {
		return header{}, damaged(err)
	}
	return parseHeader(string(dictionary))
}

func parseHeader(dictionary string) (header, error) {
	order, shape := orderPattern.FindStringSubmatch(dictionary), shapePattern.FindStringSubmatch(dictionary)
	if order == nil || shape == nil {
		return header{}, errors.New("its header is damaged")
	}
	h := header{kind: 'V', order: binary.LittleEndian, fortran: order[1] == "True"}
	if dtype := dtypePattern.FindStringSubmatch(dictionary); dtype != nil {
		if dtype[1] == ">" {
			h.order = binary.BigEndian
		}
		h.kind = dtype[2][0]
		h.size, _ = strconv.Atoi(dtype[3]) // objects have no size
		if h.kind == 'U' {
			h.size *= 4
		}
	}
	for _, digits := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		length, _ := strconv.Atoi(digits) // saturates, and then fails the limit
		h.shape = append(h.shape, length)
	}
	var ok bool
	if h.count, ok = Count(h.shape); !ok {
		return header{}, fmt.Errorf("its shape (%.60s) is past the limit of %d values in %d dimensions", shape[1], MaxValues, maxDimensions)
	}
	return h, nil
}

func damaged(err error) error { return fmt.Errorf("it is cut short or damaged: %w", err) }
