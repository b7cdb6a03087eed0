package snapshots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/internal/files/unit"
)

// maxExtraColumns bounds the further columns of a table that are kept.
const maxExtraColumns = 64

// extraColumn is a further column of a table, on its way to becoming an Array.
type extraColumn struct {
	name    string
	index   int
	values  []float64 // NaN for an empty cell
	invalid bool      // it holds something other than numbers
	unit    unit.Unit // of a radius that states one
}

// newExtraColumn returns nil for a label that is not a name of its own. Only a radius may have a unit.
func newExtraColumn(label string, index int, others []*extraColumn) *extraColumn {
	name := strings.ToLower(strings.TrimSpace(label))
	radii := vocabulary{extra.Radius: posX, textfile.ColumnName(extra.CollisionRadius): posY}
	var stated unit.Unit
	if q, text, isRadius := radii.read(label); isRadius && text != "" {
		if stated, _ = unit.Parse(text); stated.Dimension != posX.dimension() {
			return nil
		}
		name = map[quantity]string{posX: extra.Radius, posY: extra.CollisionRadius}[q]
	}
	taken := slices.ContainsFunc(others, func(other *extraColumn) bool { return other.name == name })
	if taken || len(others) == maxExtraColumns || extra.CheckName(name) != nil {
		return nil
	}
	return &extraColumn{name: name, index: index, unit: stated}
}

func (c *extraColumn) read(rows *textfile.Rows) {
	if c.invalid {
		return
	}
	value := math.NaN()
	if fields := rows.Fields(); c.index < len(fields) && fields[c.index] != "" && !strings.EqualFold(fields[c.index], "nan") {
		var err error
		value, err = rows.Float(c.index)
		// A catalogue's number of 19 digits would be rounded.
		if err != nil || math.Abs(value) >= 1<<53 && isWhole(fields[c.index]) {
			c.values, c.invalid = nil, true
			return
		}
	}
	c.values = append(c.values, value)
}

// keepExtras turns the further columns that hold numbers into arrays, and counts the others as unused.
func (l *layout) keepExtras(s *Snapshot) {
	for _, c := range l.extras {
		if c.invalid || checkExtraName(c.name, s.Extra) != nil {
			l.unused = append(l.unused, c.name)
		} else {
			s.Extra = append(s.Extra, Array{c.name, []int{len(c.values)}, c.values})
		}
	}
}

// hasArray reports whether an extra array has the name.
func (s *Snapshot) hasArray(name string) bool {
	return slices.ContainsFunc(s.Extra, func(a Array) bool { return a.Name == name })
}

// rowWidth returns how many values an array has for each of n bodies: 0 unless it has
// one value or one short row for each.
func (a *Array) rowWidth(n int) int { return extra.RowWidth(a.Shape, n) }

// inOrder returns the values of an array for the bodies in some order. One that does
// not go by body stays as it is.
func (a *Array) inOrder(order []int) []float64 {
	width := a.rowWidth(len(order))
	if width == 0 {
		return a.Data
	}
	values := make([]float64, 0, len(a.Data))
	for _, i := range order {
		values = append(values, a.Data[i*width:][:width]...)
	}
	return values
}

// extraColumns returns the arrays that go by body as columns. Those of a row are NAME_0, NAME_1 and so on.
func (s *Snapshot) extraColumns() (names []string, columns [][]float64) {
	n, words := s.Particles.Len(), newVocabulary()
	for _, array := range s.Extra {
		width := array.rowWidth(n)
		for k := range width {
			name, column := array.Name, make([]float64, n)
			if len(array.Shape) > 1 {
				name = fmt.Sprint(name, "_", k)
			}
			if _, known := words.lookUp(name); known { // it would read as another x, say
				name = "extra_" + name
			}
			for i := range column {
				column[i] = array.Data[i*width+k]
			}
			names, columns = append(names, name), append(columns, column)
		}
	}
	return names, columns
}
