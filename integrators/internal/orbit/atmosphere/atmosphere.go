// Package atmosphere gives the density of the air as a function of height.
package atmosphere

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/interp"

	"github.com/firn-nbody/firn/internal/files/textfile"
)

// MaxRows is the limit on the length of a density table.
const MaxRows = 100_000

// Profile is a static atmosphere, with heights in km and densities in kg/m³.
type Profile interface {
	// At returns the density and the derivative of its logarithm.
	At(height float64) (density, slope float64)
}

// Exponential has Density at Height, and thins by a factor e in each ScaleHeight.
type Exponential struct{ Density, Height, ScaleHeight float64 }

// At implements Profile.
func (e Exponential) At(height float64) (density, slope float64) {
	return e.Density * math.Exp((e.Height-height)/e.ScaleHeight), -1 / e.ScaleHeight
}

// table is a natural cubic spline through the logarithm of the density. Straight
// pieces would put kinks into the force, at which high-order methods falter.
type table struct {
	spline      interp.NaturalCubic
	bottom, top float64
}

// At implements Profile. Beyond the table the nearest scale height carries on.
func (t *table) At(height float64) (density, slope float64) {
	if math.IsNaN(height) {
		return height, height
	}
	within := min(max(height, t.bottom), t.top)
	slope = t.spline.PredictDerivative(within)
	return math.Exp(t.spline.Predict(within) + slope*(height-within)), slope
}

// Read reads a table of heights and densities. Errors refer to the text by name.
func Read(r io.Reader, name string) (Profile, error) {
	rows, err := textfile.ParseTable(r, name)
	if err != nil {
		return nil, err
	}
	heights, densities, err := columns(rows)
	if err != nil {
		return nil, err
	}
	if err := checkUnits(rows); err != nil {
		return nil, err
	}
	profile, err := Tabulated(heights, densities)
	if fault, ok := errors.AsType[*RowError](err); ok {
		err = rows.Errorf(fault.Row, "%s", fault.Problem)
	}
	return profile, err
}

// RowError is a fault in a row of a table, counted from 0.
type RowError struct {
	Row     int
	Problem string
}

func (e *RowError) Error() string { return fmt.Sprintf("row %d: %s", e.Row+1, e.Problem) }

func badRow(row int, format string, args ...any) error {
	return &RowError{row, fmt.Sprintf(format, args...)}
}

// Tabulated returns the profile through densities at rising or falling heights. Its errors are *RowError.
func Tabulated(heights, densities []float64) (Profile, error) {
	switch {
	case len(heights) < 2:
		return nil, badRow(0, "a density table needs two rows at least")
	case len(heights) > MaxRows:
		return nil, badRow(MaxRows, "the table is longer than the limit of %d rows", MaxRows)
	}
	heights = slices.Clone(heights)
	descending := heights[0] > heights[1]
	logarithms := make([]float64, len(heights))
	for i, density := range densities {
		switch {
		case !(density > 0 && density < 1e4):
			return nil, badRow(i, "the density must be above 0 and below 1e4 kg/m³, not %g", density)
		case !(math.Abs(heights[i]) <= 1e6):
			return nil, badRow(i, "the height %g is above the limit of 1e6; heights are in km", heights[i])
		case i > 0 && (math.Abs(heights[i]-heights[i-1]) < 1e-6 || heights[i] < heights[i-1] != descending):
			return nil, badRow(i, "the height %g is repeated or out of order", heights[i])
		case i > 0 && (density == densities[i-1] || density > densities[i-1] != descending):
			return nil, badRow(i, "the density must fall with height, but it goes from %g to %g", densities[i-1], density)
		}
		logarithms[i] = math.Log(density)
	}
	top := len(heights) - 1
	if descending {
		slices.Reverse(heights)
		slices.Reverse(logarithms)
		top = 0
	}
	t := &table{bottom: heights[0], top: heights[len(heights)-1]}
	if err := t.spline.Fit(heights, logarithms); err != nil {
		return nil, badRow(0, "no spline fits these heights: %v", err)
	}
	if !(t.spline.PredictDerivative(t.top) < 0) {
		return nil, badRow(top, "a spline through the table rises at its top; add rows where the scale height changes fast")
	}
	return t, nil
}

func columns(rows *textfile.Table) (heights, densities []float64, err error) {
	height, density := rows.Index(heightNames()...), rows.Index(densityNames()...)
	switch {
	case height >= 0 && density >= 0:
		return rows.Columns[height], rows.Columns[density], nil
	case len(rows.Columns) != 2:
		return nil, nil, rows.Errorf(0, "%d columns; give two, height in km and density in kg/m³, or a header that names height and density", len(rows.Columns))
	}
	return rows.Columns[0], rows.Columns[1], nil
}

// checkUnits refuses a header that gives the units of other common tables.
func checkUnits(rows *textfile.Table) error {
	if len(rows.Headings) == 0 {
		return nil
	}
	header := rows.Headings[len(rows.Headings)-1]
	for _, label := range header.Labels() {
		label = strings.ToLower(label)
		for _, unit := range []string{"g/cm", "g cm", "kg/km", "slug", "[m]", "(m)", "[ft]", "(ft)"} {
			if strings.Contains(label, unit) && isRead(label) {
				return fmt.Errorf("%s:%d: the column %.40q has the wrong unit; heights are in km and densities in kg/m³", rows.Path, header.Line, label)
			}
		}
	}
	return nil
}

func isRead(label string) bool {
	return slices.Contains(slices.Concat(heightNames(), densityNames()), textfile.ColumnName(label))
}

func heightNames() []string {
	return []string{"height", "altitude", "alt", "h", "heightkm", "altitudekm"}
}
func densityNames() []string { return []string{"density", "rho", "massdensity"} }
