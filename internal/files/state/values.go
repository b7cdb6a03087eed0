package state

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"reflect"
)

var errShort = errors.New("is shorter than expected")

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

func decode(data []byte, v reflect.Value, l *layout) ([]byte, error) {
	switch {
	case v.CanFloat():
		if len(data) < 8 {
			return nil, errShort
		}
		v.SetFloat(math.Float64frombits(binary.LittleEndian.Uint64(data)))
		return data[8:], nil
	case v.CanInt():
		value, width := binary.Varint(data)
		v.SetInt(value)
		return skip(data, width)
	case v.CanUint():
		value, width := binary.Uvarint(data)
		v.SetUint(value)
		return skip(data, width)
	case v.Kind() == reflect.Bool:
		value, width := binary.Uvarint(data)
		v.SetBool(value != 0)
		return skip(data, width)
	case v.Kind() == reflect.String:
		text, rest, ok := cut(data)
		if !ok {
			return nil, errShort
		}
		v.SetString(string(text))
		return rest, nil
	case v.Kind() == reflect.Slice:
		// Every element takes a byte at least, which bounds the allocation.
		length, width := binary.Uvarint(data)
		if width <= 0 || length > uint64(len(data)) {
			return nil, errShort
		}
		data = data[width:]
		if n := int(length); n != v.Len() {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
	}
	var err error
	for i, count := 0, l.count(v); i < count && err == nil; i++ {
		part, inner := l.part(v, i)
		data, err = decode(data, part, inner)
	}
	return data, err
}

func skip(data []byte, width int) ([]byte, error) {
	if width <= 0 {
		return nil, errShort
	}
	return data[width:], nil
}
