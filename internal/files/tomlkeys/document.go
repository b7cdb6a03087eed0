// Package tomlkeys binds a TOML document strictly to tagged structs, and writes
// such structs back. Every error names the key and where it was given.
//
// A struct's fields carry these tags:
//
//	toml:"name"      the key; embedded structs without one are flattened
//	doc:"..."        its meaning
//	unit:"length"    its dimension
//	default:"..."    for the manual, a default that the struct cannot hold
//	choices:"a,b"    the values that a string may take
//	required:"true"  the key must be given when its table is
//	path:"file"      a file, relative to the document's folder
//
// A pointer is a key or table that may be absent. A table may implement
// Defaulter and Validator.
package tomlkeys

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/textfile"
)

// Limits on a document.
const (
	MaxBytes   = 4 << 20
	MaxNesting = 16   // of brackets, and of the parts of a dotted key
	MaxKeys    = 2000 // in one table
)

// Document is a parsed TOML file and the overrides applied to it.
type Document struct {
	name, dir string
	root      map[string]any
	lines     map[string]int    // by key, such as "ic.bodies[2].mass"
	overrides map[string]string // the assignment that set each key
}

// ReadFile parses the file at path.
func ReadFile(path string) (*Document, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, not a configuration file", path)
	}
	text, err := textfile.ReadFile(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Parse(text, path, filepath.Dir(path))
}

// Parse reads UTF-8 text. Errors call it name, and its paths are relative to dir.
func Parse(text []byte, name, dir string) (*Document, error) {
	d := &Document{name: name, dir: dir, lines: map[string]int{}, overrides: map[string]string{}}
	if err := d.parse(text); err != nil {
		return nil, err
	}
	return d, nil
}

// Name returns what errors call the document.
func (d *Document) Name() string { return d.name }

// Has reports whether a dotted key or table is given.
func (d *Document) Has(key string) bool { return d.Get(key) != nil }

// Get returns the value of a dotted key as parsed, or nil.
func (d *Document) Get(key string) any {
	var value any = d.root
	for part := range strings.SplitSeq(key, ".") {
		table, _ := value.(map[string]any)
		value = table[part]
	}
	return value
}

// Delete removes a dotted key or table.
func (d *Document) Delete(key string) {
	table := d.root
	if dot := strings.LastIndexByte(key, '.'); dot >= 0 {
		table, _ = d.Get(key[:dot]).(map[string]any)
		key = key[dot+1:]
	}
	delete(table, key)
}

// Clone returns a copy that can be changed independently.
func (d *Document) Clone() *Document {
	c := *d
	c.root = cloneValue(d.root).(map[string]any)
	c.overrides = map[string]string{}
	for key, assignment := range d.overrides {
		c.overrides[key] = assignment
	}
	return &c
}

func cloneValue(value any) any {
	switch value := value.(type) {
	case map[string]any:
		table := make(map[string]any, len(value))
		for key, item := range value {
			table[key] = cloneValue(item)
		}
		return table
	case []any:
		items := slices.Clone(value)
		for i := range items {
			items[i] = cloneValue(items[i])
		}
		return items
	}
	return value
}

// Locate puts the key's place in front of a *setting.Error, and returns any
// other error as it is.
func (d *Document) Locate(err error) error {
	if _, done := errors.AsType[*located](err); done {
		return err
	}
	if bad, ok := errors.AsType[*setting.Error](err); ok {
		return &located{d.place(bad.Key), err}
	}
	return err
}

type located struct {
	place string
	err   error
}

func (l *located) Error() string { return l.place + ": " + l.err.Error() }
func (l *located) Unwrap() error { return l.err }

func (d *Document) badKey(key, format string, args ...any) error {
	return d.Locate(setting.Bad(key, format, args...))
}

// place says where a key was given, or else where its table was.
func (d *Document) place(key string) string {
	if assignment, ok := d.override(key); ok {
		return "--set " + assignment
	}
	if line := d.line(key); line > 0 {
		return fmt.Sprintf("%s, line %d", d.name, line)
	}
	return d.name
}

func (d *Document) override(key string) (string, bool) {
	for ; key != ""; key = parent(key) {
		if assignment, ok := d.overrides[key]; ok {
			return assignment, true
		}
	}
	return "", false
}

func (d *Document) line(key string) int {
	for ; key != ""; key = parent(key) {
		if line, ok := d.lines[key]; ok {
			return line
		}
	}
	return 0
}

func parent(key string) string { return key[:max(0, strings.LastIndexAny(key, ".["))] }

func join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}

func element(array string, i int) string { return fmt.Sprintf("%s[%d]", array, i) }
