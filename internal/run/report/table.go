package report

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
)

// row is one line of a CSV file.
type row struct {
	header, fields []string
}

// text returns the field in the named column, or "" without one.
func (r row) text(column string) string {
	if i := slices.Index(r.header, column); i >= 0 && i < len(r.fields) {
		return r.fields[i]
	}
	return ""
}

// number returns the number in the named column, or NaN without one.
func (r row) number(column string) float64 {
	value, err := textfile.ParseNumber(r.text(column))
	if err != nil {
		return math.NaN()
	}
	return value
}

// eachRow visits the rows of one of the run's CSV files. A row is valid only during its visit.
func (r *run) eachRow(name string, visit func(row)) {
	file, err := os.Open(r.path(name))
	if err != nil {
		r.warn(err)
		return
	}
	defer file.Close()
	rows := textfile.NewRows(file, name)
	rows.MinNumbers = 1
	var header []string
	for rows.Next() {
		if len(rows.Headings) == 0 {
			r.warn(fmt.Errorf("%s has no header", name))
			return
		}
		if header == nil {
			header = rows.Headings[len(rows.Headings)-1].Labels()
			for i := range header {
				header[i] = strings.ToLower(header[i])
			}
		}
		visit(row{header, rows.Fields()})
	}
	r.warn(rows.Err())
}

// table is an even sample of a file's rows, with the first and the last.
type table struct{ rows []row }

const maxRows = 20000

func (r *run) readTable(name string) *table {
	t, stride, count := &table{}, 1, 0
	var last row
	r.eachRow(name, func(next row) {
		if len(next.fields) < len(next.header) { // cut short while it was being written
			return
		}
		if last = (row{next.header, slices.Clone(next.fields)}); count%stride == 0 {
			t.rows = append(t.rows, last)
		}
		if count++; len(t.rows) == maxRows {
			for i := range maxRows / 2 {
				t.rows[i] = t.rows[2*i]
			}
			t.rows, stride = t.rows[:maxRows/2], 2*stride
		}
	})
	if count > 0 && (count-1)%stride != 0 {
		t.rows = append(t.rows, last)
	}
	return t
}

func (t *table) column(name string) []float64 {
	values := make([]float64, len(t.rows))
	for i, row := range t.rows {
		values[i] = row.number(name)
	}
	return values
}

func (t *table) last(name string) float64 {
	if len(t.rows) == 0 {
		return math.NaN()
	}
	return t.rows[len(t.rows)-1].number(name)
}
