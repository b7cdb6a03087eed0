// Package npz reads and writes NumPy's archives of named arrays.
//
// It streams values, so that a snapshot is never copied whole, and it checks
// every size in a header before it allocates. The tests compare it with npyio.
package npz

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
)

// An Array is a named array, ready to be written.
type Array struct {
	name  string
	dtype string
	shape []int
	count int
	word  func(i int) uint64 // element i, in C order
	text  string
}

// Floats is an array of float64 in C order. It is one-dimensional without a shape.
func Floats(name string, values []float64, shape ...int) Array {
	if len(shape) == 0 {
		shape = []int{len(values)}
	}
	return Array{name: name, dtype: "<f8", shape: shape, count: len(values), word: func(i int) uint64 { return math.Float64bits(values[i]) }}
}

// Ints is a one-dimensional array of int64.
func Ints(name string, values []int64) Array {
	return Array{name: name, dtype: "<i8", shape: []int{len(values)}, count: len(values), word: func(i int) uint64 { return uint64(values[i]) }}
}

// Vectors is an N×3 array, given by its columns.
func Vectors(name string, columns [3][]float64) Array {
	n := len(columns[0])
	return Array{name: name, dtype: "<f8", shape: []int{n, 3}, count: 3 * n, word: func(i int) uint64 { return math.Float64bits(columns[i%3][i/3]) }}
}

// Scalar is a single float64, with no dimensions.
func Scalar(name string, value float64) Array {
	array := Floats(name, []float64{value})
	array.shape = nil
	return array
}

// Text is a single string, with no dimensions.
func Text(name, text string) Array {
	if text == "" {
		text = "\x00" // NumPy pads with zeros, and has no strings of length 0
	}
	return Array{name: name, dtype: "<U" + strconv.Itoa(len([]rune(text))), count: 1, text: text}
}

// WriteFile replaces the file at path, atomically, with an archive of the arrays.
func WriteFile(path string, arrays ...Array) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(w, arrays...) })
}

// Write writes an uncompressed archive. The same arrays give the same bytes.
func Write(w io.Writer, arrays ...Array) error {
	const firstOfJanuary1980 = 1<<5 | 1
	archive := zip.NewWriter(w)
	written := map[string]bool{}
	for _, array := range arrays {
		if written[array.name] {
			return fmt.Errorf("two arrays are named %q", array.name)
		}
		written[array.name] = true
		if count, ok := Count(array.shape); !ok || count != array.count {
			return fmt.Errorf("array %q has %d values but the shape %v", array.name, array.count, array.shape)
		}
		header := &zip.FileHeader{Name: array.name + ".npy", Method: zip.Store}
		header.ModifiedDate = firstOfJanuary1980 //nolint:staticcheck // Modified would add a second, zoned timestamp
		member, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if err := array.write(member); err != nil {
			return err
		}
	}
	return archive.Close()
}

func (a Array) write(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<15) // keeps its first error for Flush
	_, _ = out.Write(a.header())
	var scratch [8]byte
	for _, r := range a.text {
		_, _ = out.Write(binary.LittleEndian.AppendUint32(scratch[:0], uint32(r)))
	}
	for i := 0; a.word != nil && i < a.count; i++ {
		_, _ = out.Write(binary.LittleEndian.AppendUint64(scratch[:0], a.word(i)))
	}
	return out.Flush()
}

// header follows version 1.0 of the format, which aligns the data to 64 bytes.
func (a Array) header() []byte {
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", a.dtype, FormatShape(a.shape))
	const preamble = len(magic) + 4
	dictionary += strings.Repeat(" ", 63-(preamble+len(dictionary))%64) + "\n"
	header := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dictionary)))
	return append(header, dictionary...)
}

// FormatShape writes a shape as NumPy does: (), (5,) or (5, 3).
func FormatShape(shape []int) string {
	lengths := make([]string, len(shape))
	for i, length := range shape {
		lengths[i] = strconv.Itoa(length)
	}
	if len(shape) == 1 {
		lengths[0] += ","
	}
	return "(" + strings.Join(lengths, ", ") + ")"
}

// Count returns the number of values in an array of a shape. It fails for
// shapes that are negative or past the limits.
func Count(shape []int) (count int, ok bool) {
	count = 1
	for _, length := range shape {
		if length < 0 || length > MaxValues || count*length > MaxValues {
			return 0, false
		}
		count *= length
	}
	return count, len(shape) <= maxDimensions
}
