package textfile

import (
	"fmt"
	"io"
	"os"
	"slices"
)

// MaxTableValues is the limit on the numbers in a table that ReadTable holds.
const MaxTableValues = 50_000_000

// A Table is a rectangle of finite numbers with at least one row.
type Table struct {
	Path     string
	Headings []Heading   // the text above the first row
	Columns  [][]float64 // Columns[j][i] is row i of column j
	Lines    []int       // the line of each row
}

// ReadTable reads a file that holds only numbers below its headings. Use Rows
// for tables with words or with rows of several lengths.
func ReadTable(path string) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ParseTable(file, path)
}

// ParseTable is ReadTable for text from r. Errors refer to it by name.
func ParseTable(r io.Reader, name string) (*Table, error) {
	table := &Table{Path: name}
	rows := NewRows(r, name)
	for rows.Next() {
		width := len(rows.Fields())
		if table.Columns == nil {
			table.Columns = make([][]float64, width)
		}
		if width != len(table.Columns) {
			return nil, rows.Errorf("expected %d columns, as on line %d, but found %d", len(table.Columns), table.Lines[0], width)
		}
		if table.Lines = append(table.Lines, rows.Line()); len(table.Lines)*width > MaxTableValues {
			return nil, rows.Errorf("the table is larger than the limit of %d numbers", MaxTableValues)
		}
		for j := range width {
			value, err := rows.Float(j)
			if err != nil {
				return nil, err
			}
			table.Columns[j] = append(table.Columns[j], value)
		}
	}
	if rows.Err() != nil {
		return nil, rows.Err()
	}
	if table.Columns == nil {
		return nil, fmt.Errorf("%s: no rows of numbers", name)
	}
	table.Headings = rows.Headings
	return table, table.checkTitles()
}

// checkTitles refuses a skipped line that could be a row with a typing error.
func (t *Table) checkTitles() error {
	for _, heading := range t.Headings {
		if labels := heading.Labels(); !heading.Comment && len(labels) == len(t.Columns) && countNumbers(labels) > 0 {
			return errorAt(t.Path, heading.Line, "%.40q looks like a row, but is not all numbers; if it is a title, begin it with #", heading.Text)
		}
	}
	return nil
}

// Index returns the position of the column whose header gives it one of the
// names, compared by ColumnName, or -1. The header may be a comment.
func (t *Table) Index(names ...string) int {
	for _, heading := range slices.Backward(t.Headings) {
		labels := heading.LabelsFor(len(t.Columns))
		if len(labels) != len(t.Columns) {
			continue
		}
		for _, name := range names {
			if j := slices.IndexFunc(labels, func(label string) bool { return ColumnName(label) == ColumnName(name) }); j >= 0 {
				return j
			}
		}
	}
	return -1
}

// Errorf returns an error that names the file and the line of a row.
func (t *Table) Errorf(row int, format string, args ...any) error {
	return errorAt(t.Path, t.Lines[row], format, args...)
}
