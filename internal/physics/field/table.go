package field

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/nbody"
)

const maxRows = 250_000

// readPath reads the columns t, x, y, z.
func readPath(path string, units nbody.Units) (*spline, error) {
	table, err := textfile.ReadTable(path)
	if err != nil {
		return nil, err
	}
	return splineOf(table, units, []string{"x", "y", "z"}, func(unit string) (float64, bool) {
		astro, _ := nbody.UnitsNamed("astro")
		solar, _ := nbody.UnitsNamed("solar")
		metres, known := map[string]float64{"pc": astro.Metres, "kpc": 1e3 * astro.Metres, "au": solar.Metres, "km": 1e3}[unit]
		if unit == "" {
			return 1, true
		}
		return metres / units.Metres, known && units.Metres > 0
	})
}

// readTensor reads t and the six entries of a symmetric tensor, or all nine, in 1/time².
func readTensor(path string, units nbody.Units) (*spline, error) {
	table, err := textfile.ReadTable(path)
	if err != nil {
		return nil, err
	}
	if c := table.Columns; len(c) == 10 && table.Index("txx") < 0 {
		for row := range table.Lines {
			size, skew := 0.0, math.Abs(c[2][row]-c[4][row])+math.Abs(c[3][row]-c[7][row])+math.Abs(c[6][row]-c[8][row])
			for _, column := range c[1:] {
				size += math.Abs(column[row])
			}
			if skew > 0.01*size {
				return nil, table.Errorf(row, "the tensor is not symmetric")
			}
		}
		if labels := labelsOf(table); labels != nil {
			return nil, fmt.Errorf("%s: name the columns t, Txx, Txy, ... Tzz, not %s", path, strings.Join(labels, " "))
		}
		table.Columns = [][]float64{c[0], c[1], c[5], c[9], c[2], c[3], c[6]}
	}
	return splineOf(table, units, []string{"txx", "tyy", "tzz", "txy", "txz", "tyz"}, func(unit string) (float64, bool) {
		for _, affix := range []string{"1/", "^", "**", "-", "2", " "} {
			unit = strings.ReplaceAll(unit, affix, "")
		}
		time, known := timeUnit(unit, units)
		return 1 / (time * time), known
	})
}

// timeUnit returns the natural length of a named unit of time, or of the run's own for "".
func timeUnit(name string, units nbody.Units) (natural float64, known bool) {
	if name == "" {
		return units.NaturalTime(), true
	}
	const year = 365.25 * 86400
	seconds, known := map[string]float64{"s": 1, "d": 86400, "day": 86400, "yr": year, "myr": 1e6 * year, "gyr": 1e9 * year}[name]
	return seconds / units.Seconds * units.NaturalTime(), known && units.Seconds > 0
}

// labelsOf returns the header, if the last heading is one that begins with the time.
func labelsOf(table *textfile.Table) []string {
	for _, heading := range slices.Backward(table.Headings) {
		labels := heading.LabelsFor(len(table.Columns))
		isTime := func(label string) bool { return slices.Contains([]string{"t", "time"}, textfile.ColumnName(label)) }
		if len(labels) == len(table.Columns) && (slices.ContainsFunc(labels, isTime) || !heading.Comment) {
			return labels
		}
	}
	return nil
}

// splineOf takes the time and the named columns, by the header if there is one, and else in that order.
func splineOf(table *textfile.Table, units nbody.Units, names []string, factorOf func(unit string) (float64, bool)) (*spline, error) {
	names, labels := append([]string{"t"}, names...), labelsOf(table)
	if labels == nil && len(table.Columns) != len(names) {
		return nil, fmt.Errorf("%s has %d columns and no header; it needs %s", table.Path, len(table.Columns), strings.Join(names, ", "))
	}
	if rows := len(table.Lines); rows < 2 || rows > maxRows {
		return nil, fmt.Errorf("%s needs from 2 to %d rows, not %d", table.Path, maxRows, rows)
	}
	var columns [][]float64
	for k, name := range names {
		j, unit := k, ""
		if labels != nil {
			j = slices.IndexFunc(labels, func(label string) bool { return strings.Replace(textfile.ColumnName(label), "time", "t", 1) == name })
			if j < 0 {
				return nil, fmt.Errorf("%s has no column %s; it needs %s", table.Path, name, strings.Join(names, ", "))
			}
			unit = strings.ToLower(textfile.ColumnUnit(labels[j]))
		}
		factor, known := factorOf(unit)
		if k == 0 {
			factor, known = timeUnit(unit, units)
		}
		if !known {
			return nil, fmt.Errorf("%s: the unit of the column %q cannot be converted to %s units", table.Path, labels[j], units.Name)
		}
		for row := range table.Columns[j] {
			table.Columns[j][row] *= factor
		}
		columns = append(columns, table.Columns[j])
	}
	times := columns[0]
	for row := 1; row < len(times); row++ {
		if !((times[row]-times[row-1])*(times[1]-times[0]) > 0) {
			return nil, table.Errorf(row, "the times must rise, or fall, from each row to the next")
		}
	}
	if times[1] < times[0] {
		for _, column := range columns {
			slices.Reverse(column)
		}
	}
	return newSpline(times, columns[1:]), nil
}
