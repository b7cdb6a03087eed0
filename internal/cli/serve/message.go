package serve

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
)

// Protocol is the version of the messages. python/firn/_engine.py has the same number.
const Protocol = 1

const (
	maxHeader = 8 * tomlkeys.MaxBytes // a configuration, with room for escapes
	maxArray  = 1 << 36               // bytes
)

// array is a block of little-endian values in C order, which follows the header that lists it.
type array struct {
	Name  string `json:"name"`
	Type  string `json:"type"` // NumPy's "<f8", "<i8" or "u1"
	Shape []int  `json:"shape"`

	// Texts holds a column of strings, which has no block.
	Texts []string `json:"texts,omitempty"`

	data []byte
}

func floatArray(name string, values []float64, shape ...int) array {
	data := make([]byte, 0, 8*len(values))
	for _, value := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
	}
	return array{Name: name, Type: "<f8", Shape: append([]int{}, shape...), data: data}
}

func intArray(name string, values []int64) array {
	data := make([]byte, 0, 8*len(values))
	for _, value := range values {
		data = binary.LittleEndian.AppendUint64(data, uint64(value))
	}
	return array{Name: name, Type: "<i8", Shape: []int{len(values)}, data: data}
}

func (a *array) floats() []float64 {
	values := make([]float64, len(a.data)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(a.data[8*i:]))
	}
	return values
}

func (a *array) ints() []int64 {
	values := make([]int64, len(a.data)/8)
	for i := range values {
		values[i] = int64(binary.LittleEndian.Uint64(a.data[8*i:]))
	}
	return values
}

// size returns the length of the array's block.
func (a *array) size() (int, error) {
	size := 8
	if a.Type == "u1" {
		size = 1
	}
	for _, length := range a.Shape {
		if length < 0 || length > 0 && size > maxArray/length {
			return 0, fmt.Errorf("the array %.60q has the shape %v", a.Name, a.Shape)
		}
		size *= length
	}
	return size, nil
}

// request is a message from Python. Each operation reads the fields that it needs.
type request struct {
	Op       string
	Protocol int

	Config string // TOML, unless Path names a file of it
	Path   string
	Set    []string
	Force  bool
	Args   []string
	Name   string

	Time  float64
	Units string
	G     float64

	Arrays []array
}

// reply is a message to Python. Any number with Progress come before the one that answers a request.
type reply struct {
	Progress *[2]float64 `json:"progress,omitempty"` // the time reached, and the goal

	Error    string   `json:"error,omitempty"`
	Kind     string   `json:"kind,omitempty"` // of the error
	Warnings []string `json:"warnings,omitempty"`

	Value  any     `json:"value,omitempty"`
	Arrays []array `json:"arrays,omitempty"`
}

func readRequest(r io.Reader) (*request, error) {
	var prefix [4]byte
	if _, err := io.ReadFull(r, prefix[:]); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(prefix[:])
	if length > maxHeader {
		return nil, fmt.Errorf("a request's header has %d bytes; the limit is %d", length, maxHeader)
	}
	header := make([]byte, length)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, err
	}
	q := &request{}
	if err := json.Unmarshal(header, q); err != nil {
		return nil, err
	}
	for i := range q.Arrays {
		size, err := q.Arrays[i].size()
		if err != nil {
			return nil, err
		}
		q.Arrays[i].data = make([]byte, size)
		if _, err := io.ReadFull(r, q.Arrays[i].data); err != nil {
			return nil, err
		}
	}
	return q, nil
}

// writeMessage leaves any error of w to its Flush.
func writeMessage(w *bufio.Writer, fields any, arrays []array) error {
	header, err := json.Marshal(fields)
	if err != nil {
		return err
	}
	_, _ = w.Write(binary.LittleEndian.AppendUint32(nil, uint32(len(header))))
	_, _ = w.Write(header)
	for _, a := range arrays {
		_, _ = w.Write(a.data)
	}
	return w.Flush()
}
