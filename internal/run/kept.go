package run

import (
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/internal/files/state"
)

// Table holds in memory what a CSV file of a run's folder would.
type Table struct {
	Name    string
	Rows    int
	Columns []Column

	Anchor int // Rows at the moment to which error control may go back
}

// Column has its values in one of its three slices.
type Column struct {
	Name   string
	Floats []float64
	Ints   []int64
	Texts  []string
}

// Column returns the column of some name, which is empty if there is none.
func (t *Table) Column(name string) Column {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return t.Columns[i]
	}
	return Column{}
}

// Number returns a value of a column of either kind of number.
func (c Column) Number(row int) float64 {
	if len(c.Ints) > 0 {
		return float64(c.Ints[row])
	}
	return c.Floats[row]
}

func (t *Table) truncate(rows int) {
	t.Rows = rows
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Floats, c.Ints, c.Texts = firstOf(c.Floats, rows), firstOf(c.Ints, rows), firstOf(c.Texts, rows)
	}
}

// firstOf leaves no room to append, so that a table given out earlier keeps its values.
func firstOf[T any](values []T, n int) []T { return slices.Clip(values[:min(n, len(values))]) }

// keptTables are the tables of a run in memory.
type keptTables []Table

func (k keptTables) named(name string) *Table {
	if i := slices.IndexFunc(k, func(t Table) bool { return t.Name == name }); i >= 0 {
		return &k[i]
	}
	return nil
}

// declare starts a table afresh, unless it has rows.
func (k *keptTables) declare(name string, columns []string) {
	table := Table{Name: name}
	for _, column := range columns {
		table.Columns = append(table.Columns, Column{Name: column})
	}
	switch old := k.named(name); {
	case old == nil:
		*k = append(*k, table)
	case old.Rows == 0:
		*old = table
	}
}

func (k keptTables) appendRow(name string, values []any) error {
	table := k.named(name)
	if table == nil || len(values) != len(table.Columns) {
		return fmt.Errorf("no table %q with %d columns was declared", name, len(values))
	}
	for i, value := range values {
		c := &table.Columns[i]
		switch value := value.(type) {
		case float64:
			c.Floats = append(c.Floats, value)
		case int:
			c.Ints = append(c.Ints, int64(value))
		case int64:
			c.Ints = append(c.Ints, value)
		default:
			c.Texts = append(c.Texts, fmt.Sprint(value))
		}
	}
	table.Rows++
	return nil
}

func (k keptTables) setAnchor() {
	for i := range k {
		k[i].Anchor = k[i].Rows
	}
}

func (k keptTables) goBack() {
	for i := range k {
		k[i].truncate(k[i].Anchor)
	}
}

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type columnRecord struct {
	Name   string
	Floats []float64
	Ints   []int64
	Texts  []string
}

type tableRecord struct {
	Name         string
	Rows, Anchor int
	Columns      []columnRecord
}

func (k *keptTables) sync(c *state.Codec) { state.SyncAs[[]tableRecord](c, "tables", k) }
