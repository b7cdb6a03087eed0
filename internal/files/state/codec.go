// Package state turns the state of a run into named binary records and back.
// One Sync method per type serves both directions, so the two cannot drift apart.
package state

import (
	"encoding/binary"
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
	records map[string][]byte // nil when saving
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
	records := map[string][]byte{}
	for len(data) > 0 {
		name, rest, nameOK := cut(data)
		value, rest, valueOK := cut(rest)
		if !nameOK || !valueOK {
			return nil, errors.New("saved state is cut short")
		}
		records[string(name)], data = value, rest
	}
	return &Codec{store: &store{records: records}}, nil
}

func cut(data []byte) (field, rest []byte, ok bool) {
	length, width := binary.Uvarint(data)
	if width <= 0 || length > uint64(len(data)-width) {
		return nil, nil, false
	}
	return data[width:][:length], data[width:][length:], true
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
// A slice takes the saved length, and keeps its memory when that is unchanged.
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
	value, ok := c.records[name]
	if !ok {
		return errors.New("is missing")
	}
	rest, err := decode(value, variable, l)
	if err == nil && len(rest) > 0 {
		return errors.New("is longer than expected")
	}
	return err
}
