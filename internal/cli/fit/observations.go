package fit

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/transit"
)

// MaxObservations is the limit on a table's rows.
const MaxObservations = 100_000

// layout says where a table has its columns.
type layout struct {
	body, time, sigma int // sigma is -1 when there is none
	width             int
	sigmaUnit         float64 // in the unit of the times
}

func (f *Fit) readObservations() error {
	path := f.options.Observations
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows := textfile.NewRows(file, path)
	if rows.MinNumbers = 2; f.options.Sigma != 0 {
		rows.MinNumbers = 1
	}
	var columns layout
	for rows.Next() {
		if f.observations == nil {
			if columns, err = f.layoutOf(rows); err != nil {
				return err
			}
		}
		if len(f.observations) == MaxObservations {
			return rows.Errorf("there are more observations than the limit of %d", MaxObservations)
		}
		o, err := f.observation(rows, columns)
		if err != nil {
			return err
		}
		o.Name = fmt.Sprintf("%s:%d", path, rows.Line())
		f.observations = append(f.observations, o)
	}
	if rows.Err() == nil && f.observations == nil {
		return fmt.Errorf("%s has no rows of a body, a time and its uncertainty", path)
	}
	return rows.Err()
}

func (f *Fit) observation(rows *textfile.Rows, columns layout) (o transit.Observation, err error) {
	// Where separators show the cells, a last one that is not needed may be empty.
	if found := len(rows.Fields()); found > columns.width || found < columns.width && !rows.HasCells() {
		return o, rows.Errorf("expected %d columns, but found %d", columns.width, found)
	}
	word := rows.Field(columns.body)
	if number, err := textfile.ParseNumber(word); err == nil && !slices.Contains(f.names, word) && strings.ContainsAny(word, ".,eEdD") {
		word = strconv.FormatFloat(number, 'f', -1, 64) // an ID written as 1.0
	}
	if o.Body, err = f.body(word); err != nil {
		return o, rows.Errorf("column %d: %w", columns.body+1, err)
	}
	if o.Time, err = rows.Float(columns.time); err != nil {
		return o, err
	}
	if o.Sigma = f.options.Sigma; columns.sigma >= 0 {
		o.Sigma, err = rows.Float(columns.sigma)
		o.Sigma *= columns.sigmaUnit
	}
	return o, err
}

// layoutOf reads the header above the first row, or else goes by that row's width.
func (f *Fit) layoutOf(rows *textfile.Rows) (layout, error) {
	for _, heading := range rows.Headings { // a spoilt first row must not pass for a title
		if labels := heading.Labels(); !heading.Comment && len(labels) > 0 {
			if body, err := f.body(labels[0]); err == nil && body > 0 {
				return layout{}, rows.ErrorAt(heading.Line,
					"the row of body %s lacks a time, or an uncertainty that --sigma could give; if it is a title, begin it with #", f.names[body])
			}
		}
	}
	columns, err := f.headerLayout(rows)
	if errors.Is(err, errNoHeader) {
		var known bool
		columns, known = map[int]layout{2: {0, 1, -1, 2, 1}, 3: {0, 1, 2, 3, 1}, 4: {0, 2, 3, 4, 1}}[len(rows.Fields())]
		if err = nil; !known {
			err = rows.Errorf("a table of %d columns needs a header that names body, time and sigma", len(rows.Fields()))
		}
	}
	switch {
	case err != nil:
	case columns.sigma < 0 && f.options.Sigma == 0:
		err = rows.Errorf("there is no column sigma with the times' uncertainties; add one, or give --sigma")
	case columns.sigma >= 0 && f.options.Sigma != 0:
		err = rows.Errorf("column %d holds uncertainties, so --sigma would be ignored", columns.sigma+1)
	}
	return columns, err
}

var errNoHeader = errors.New("no header")

func (f *Fit) headerLayout(rows *textfile.Rows) (layout, error) {
	for _, heading := range slices.Backward(rows.Headings) {
		labels := heading.LabelsFor(len(rows.Fields()))
		find := func(names string) int {
			for name := range strings.FieldsSeq(names) {
				if i := slices.IndexFunc(labels, func(label string) bool { return textfile.ColumnName(label) == name }); i >= 0 {
					return i
				}
			}
			return -1
		}
		columns := layout{
			body:  find("body planet name id"),
			time:  find("time transittime midtime tmid tc tt t t0 bjd bjdtdb"),
			sigma: find("sigma σ uncertainty error err unc timeerror timeerr sigmat terr tcerr"),
			width: len(labels), sigmaUnit: 1,
		}
		fits, named := len(labels) == len(rows.Fields()), max(columns.body, columns.time, columns.sigma) >= 0
		if columns.body >= 0 && columns.time >= 0 && (fits || len(labels) > len(rows.Fields()) && rows.HasCells()) {
			if err := f.readUnits(labels, &columns); err != nil {
				return columns, rows.ErrorAt(heading.Line, "%w", err)
			}
			return columns, nil
		}
		if fits && named && !heading.Comment { // going by place could take one column for another
			return columns, rows.ErrorAt(heading.Line, "the header must name the columns body, time and sigma")
		}
	}
	return layout{}, errNoHeader
}

// readUnits allows for a unit in brackets, as in "sigma (min)".
func (f *Fit) readUnits(labels []string, columns *layout) error {
	units := f.config.UnitSystem()
	own := cmp.Or(units.Seconds, 86400) // without a scale, times of transit are days
	if seconds := secondsIn(unitOf(labels[columns.time])); seconds != 0 && seconds != own {
		return fmt.Errorf("the column %.40q is not in the configuration's unit of time, %s", labels[columns.time], cmp.Or(units.Time, "day"))
	}
	if columns.sigma < 0 {
		return nil
	}
	if unit := unitOf(labels[columns.sigma]); unit != "" && !strings.EqualFold(unit, units.Time) {
		if columns.sigmaUnit = secondsIn(unit) / own; columns.sigmaUnit == 0 {
			return fmt.Errorf("the column %.40q has an unknown unit; use s, min, h or d", labels[columns.sigma])
		}
	}
	return nil
}

func unitOf(label string) string {
	if at := strings.IndexAny(label, "[(/"); at > 0 {
		return strings.ToLower(strings.Trim(label[at:], "[(/)] "))
	}
	return ""
}

// secondsIn returns the length of a unit of time, or zero for other words.
func secondsIn(unit string) float64 {
	for seconds, names := range map[float64]string{
		1: "s sec secs second seconds", 60: "min mins minute minutes", 3600: "h hr hour hours", 86400: "d day days",
	} {
		if slices.Contains(strings.Fields(names), unit) {
			return seconds
		}
	}
	return 0
}
