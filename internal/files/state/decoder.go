package state

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"reflect"
)

var errShort = errors.New("is shorter than expected")

// extent is a range of bytes.
type extent struct{ start, end int64 }

// decoder reads what encoder writes, a chunk at a time. After an error it returns zeros.
type decoder struct {
	source io.ReaderAt
	unread extent
	buffer []byte
	ready  []byte // the part of buffer that is yet to be decoded
	err    error
}

func (d *decoder) open(place extent) { d.unread, d.ready = place, nil }

func (d *decoder) left() int64 { return int64(len(d.ready)) + d.unread.end - d.unread.start }

// fill makes the longest number ready, unless the record ends first.
func (d *decoder) fill() {
	if len(d.ready) >= binary.MaxVarintLen64 || d.unread.start == d.unread.end || d.err != nil {
		return
	}
	kept := copy(d.buffer, d.ready)
	d.ready = d.buffer[:min(int64(len(d.buffer)), d.left())]
	n, err := d.source.ReadAt(d.ready[kept:], d.unread.start)
	if d.unread.start += int64(n); kept+n < len(d.ready) {
		d.err = err
	}
}

// skip passes over a number of this width, and reports whether it was whole.
func (d *decoder) skip(width int) bool {
	if width <= 0 || width > len(d.ready) {
		d.err = cmp.Or(d.err, errShort)
	}
	if d.err == nil {
		d.ready = d.ready[width:]
	}
	return d.err == nil
}

func (d *decoder) unsigned() uint64 {
	d.fill()
	value, width := binary.Uvarint(d.ready)
	if !d.skip(width) {
		return 0
	}
	return value
}

// length reads a count of things that take a byte at least, which bounds their allocation.
func (d *decoder) length() int {
	length := d.unsigned()
	if length > uint64(d.left()) {
		d.err = cmp.Or(d.err, errShort)
		return 0
	}
	return int(length)
}

func (d *decoder) text() string {
	text := make([]byte, d.length())
	for done := 0; done < len(text) && d.err == nil; {
		d.fill()
		n := copy(text[done:], d.ready)
		d.skip(n)
		done += n
	}
	return string(text)
}

func (d *decoder) value(v reflect.Value, l *layout) {
	switch {
	case v.CanFloat():
		d.fill()
		if bytes := d.ready; d.skip(8) {
			v.SetFloat(math.Float64frombits(binary.LittleEndian.Uint64(bytes)))
		}
	case v.CanInt():
		zigzag := d.unsigned()
		v.SetInt(int64(zigzag>>1) ^ -int64(zigzag&1))
	case v.CanUint():
		v.SetUint(d.unsigned())
	case v.Kind() == reflect.Bool:
		v.SetBool(d.unsigned() != 0)
	case v.Kind() == reflect.String:
		v.SetString(d.text())
	default:
		if v.Kind() == reflect.Slice {
			setLength(v, d.length())
		}
		for i, count := 0, l.count(v); i < count && d.err == nil; i++ {
			d.value(l.part(v, i))
		}
	}
}

func setLength(slice reflect.Value, n int) {
	switch {
	case n == slice.Len():
	case slice.Len() == 0 && n <= slice.Cap():
		slice.SetLen(n)
		slice.Clear()
	default:
		slice.Set(reflect.MakeSlice(slice.Type(), n, n))
	}
}
