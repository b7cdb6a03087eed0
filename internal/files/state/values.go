package state

import (
	"encoding/binary"
	"io"
	"math"
	"reflect"
)

// encoder collects bytes, and passes them on in chunks if it has a sink.
type encoder struct {
	buffer []byte
	sink   io.Writer
	passed int // bytes so far
	err    error
}

const chunkBytes = 1 << 16

// record encodes the variable twice, first only to learn its length.
func (e *encoder) record(name string, variable reflect.Value, l *layout) error {
	counter := encoder{sink: io.Discard}
	counter.value(variable, l)
	e.buffer = append(binary.AppendUvarint(e.buffer, uint64(len(name))), name...)
	e.buffer = binary.AppendUvarint(e.buffer, uint64(counter.passed+len(counter.buffer)))
	e.value(variable, l)
	e.flush()
	return e.err
}

func (e *encoder) flush() {
	if e.sink != nil && e.err == nil {
		_, e.err = e.sink.Write(e.buffer)
		e.passed, e.buffer = e.passed+len(e.buffer), e.buffer[:0]
	}
}

// value writes floats as their 8 bytes and integers and lengths as varints.
func (e *encoder) value(v reflect.Value, l *layout) {
	if len(e.buffer) >= chunkBytes {
		e.flush()
	}
	switch {
	case v.CanFloat():
		e.buffer = binary.LittleEndian.AppendUint64(e.buffer, math.Float64bits(v.Float()))
	case v.CanInt():
		e.buffer = binary.AppendVarint(e.buffer, v.Int())
	case v.CanUint():
		e.buffer = binary.AppendUvarint(e.buffer, v.Uint())
	case v.Kind() == reflect.Bool:
		e.buffer, _ = binary.Append(e.buffer, binary.LittleEndian, v.Bool()) // a bool always encodes
	case v.Kind() == reflect.String:
		e.buffer = append(binary.AppendUvarint(e.buffer, uint64(v.Len())), v.String()...)
	default:
		if v.Kind() == reflect.Slice {
			e.buffer = binary.AppendUvarint(e.buffer, uint64(v.Len()))
		}
		for i, count := 0, l.count(v); i < count && e.err == nil; i++ {
			e.value(l.part(v, i))
		}
	}
}
