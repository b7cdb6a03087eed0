// Package state turns the state of a run into named binary records and back.
// One Sync method per type serves both directions, so the two cannot drift apart.
package state

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
)

// Codec saves or loads records. A record is a length-prefixed name and a
// length-prefixed value in little-endian order. The first error sticks.
type Codec struct {
	prefix string
	*store
}

type store struct {
	out     encoder
	in      decoder
	records map[string]extent // nil when saving
	layouts []string          // of the records streamed so far
	err     error
}

// NewSaver returns a Codec that collects records for Bytes.
func NewSaver() *Codec { return &Codec{store: &store{}} }

// NewWriter returns a Codec that streams records to w, so that a large state is
// never held twice.
func NewWriter(w io.Writer) *Codec { return &Codec{store: &store{out: encoder{sink: w}}} }

// NewLoader returns a Codec that reads the records in data.
func NewLoader(data []byte) (*Codec, error) {
	return NewReader(bytes.NewReader(data), 0, int64(len(data)))
}

// NewReader returns a Codec that streams the records in a part of source as they are
// asked for, so that a large state is never held twice.
func NewReader(source io.ReaderAt, start, end int64) (*Codec, error) {
	const lookAhead = 256 // enough for most names
	records, in := map[string]extent{}, decoder{source: source, buffer: make([]byte, lookAhead)}
	for in.open(extent{start, end}); in.left() > 0; {
		name := in.text()
		length := in.length()
		if errors.Is(in.err, errShort) {
			return nil, errors.New("saved state is cut short")
		} else if in.err != nil {
			return nil, in.err
		}
		first := end - in.left()
		records[name] = extent{first, first + int64(length)}
		in.open(extent{first + int64(length), end})
	}
	in.buffer = make([]byte, min(end-start, chunkBytes))
	return &Codec{store: &store{records: records, in: in}}, nil
}

// Loading reports whether c fills variables rather than reads them.
func (c *Codec) Loading() bool { return c.records != nil }

// Bytes returns the records saved so far.
func (c *Codec) Bytes() []byte { return c.out.buffer }

// Err returns the first error.
func (c *Codec) Err() error { return c.err }

// Fail records an error, such as a loaded value that makes no sense.
func (c *Codec) Fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// Within returns a view of c whose record names begin with name.
func (c *Codec) Within(name string) *Codec {
	return &Codec{prefix: c.prefix + name + "/", store: c.store}
}

// Holds reports whether a record that a later version added is to be synchronised:
// always when saving, and when loading if the saved state has it.
func (c *Codec) Holds(name string) bool {
	_, ok := c.records[c.prefix+name]
	return ok || !c.Loading()
}

// Layouts returns a line for each record that a writer has saved, with its name and its layout.
func (c *Codec) Layouts() []string { return c.layouts }

// Sync saves or loads the variable that pointer points to. It may be built from
// numbers, booleans, strings, arrays and slices; a struct needs SyncAs.
// A slice takes the saved length, and keeps its memory when that is unchanged, or when
// it is empty and has the room.
func (c *Codec) Sync(name string, pointer any) {
	c.syncAs(reflect.TypeOf(pointer).Elem(), name, pointer)
}

// SyncAs is Sync in the layout of Record, which is the variable's type with a frozen
// record type in the place of each struct. Only the record's fields are saved, in the
// record's order, so the live struct is free to change. Further state goes into a
// record with a new name, which a loader looks for with Holds.
func SyncAs[Record any](c *Codec, name string, pointer any) {
	c.syncAs(reflect.TypeFor[Record](), name, pointer)
}

func (c *Codec) syncAs(record reflect.Type, name string, pointer any) {
	if c.err != nil {
		return
	}
	name = c.prefix + name
	if err := c.sync(record, name, reflect.ValueOf(pointer).Elem()); err != nil {
		c.err = fmt.Errorf("saved state %q: %w", name, err)
	}
}

func (c *Codec) sync(record reflect.Type, name string, variable reflect.Value) error {
	l, err := match(record, variable.Type())
	if err != nil {
		return err
	}
	if !c.Loading() {
		if c.out.sink != nil {
			c.layouts = append(c.layouts, name+": "+describe(record))
		}
		return c.out.record(name, variable, l)
	}
	place, ok := c.records[name]
	if !ok {
		return errors.New("is missing")
	}
	c.in.open(place)
	if c.in.value(variable, l); c.in.err == nil && c.in.left() > 0 {
		return errors.New("is longer than expected")
	}
	return c.in.err
}
