package snapshots

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/firn-nbody/firn/internal/files/textfile"
)

const (
	absent            = -1
	mclusterWideWidth = 21 // with stellar evolution
	// A line that names this many of the seven columns is meant as the header.
	namesInHeader = 4
)

// A layout tells where a table keeps each quantity.
type layout struct {
	column [epoch + 1]int
	// A row has from least to most fields: unused cells at its end may be empty.
	least, most int
	line        int // the line that set the width
	headerLine  int
	extras      []*extraColumn
	unused      []string

	units     [epoch + 1]string // as the header states them
	unitsLine int               // of a row of units, or zero
	guessed   bool              // no header or option names the columns
	indexed   bool              // the first column has no name, and is taken for an index
}

// columnsHint ends the messages about a table whose columns may be in another order.
const columnsHint = "name the columns with --columns or ic.columns, as in id,m,x,y,z,vx,vy,vz, with - for one to skip"

// standardLayout is m x y z vx vy vz, followed by columns that are not read.
func standardLayout(width, line int) *layout {
	l := &layout{least: width, most: width, line: line}
	for q := range l.column {
		l.column[q] = q
	}
	l.column[identity], l.column[epoch] = absent, absent
	return l
}

// findLayout goes by the header, or if that is nil by the width of the current row, the first.
func findLayout(rows *textfile.Rows, header *textfile.Heading, labels []string) (*layout, error) {
	if header == nil {
		if len(ecsvUnits(rows.Headings)) > 0 { // whose units would be lost
			return nil, rows.Errorf("no line above this ECSV table has the names m x y z vx vy vz; %s", columnsHint)
		}
		if err := refuseUnknownHeader(rows, newVocabulary()); err != nil {
			return nil, err
		}
		return bareLayout(rows)
	}
	width, words := len(rows.Fields()), vocabularyFor(labels)
	if header.Comment && inStandardOrder(labels, words, width) && isRemark(labels, words, width) {
		l, err := bareLayout(rows)
		if err == nil && !isMcLuster(labels) && inStandardOrder(labels[:required], words, required) {
			for q := range required {
				_, l.units[q], _ = words.read(labels[q])
			}
		}
		return l, err
	}
	indexed := lacksIndexLabel(rows, *header, labels)
	if indexed {
		labels = append([]string{""}, labels...)
	}
	labels, unitsLine := withStatedUnits(rows, header.Line, labels)
	l, err := namedLayout(labels, rows.HasCells())
	if err != nil {
		return nil, rows.ErrorAt(header.Line, "%w; or %s", err, columnsHint)
	}
	l.line, l.headerLine, l.unitsLine, l.indexed = header.Line, header.Line, unitsLine, indexed
	if isMcLuster(labels) {
		clear(l.units[:])
	}
	return l, nil
}

// findHeader returns the line above the table that names its columns, or nil.
func findHeader(rows *textfile.Rows) (header *textfile.Heading, labels []string) {
	width, best, allNames := len(rows.Fields()), namesInHeader, vocabularyFor(nil)
	for i, heading := range rows.Headings {
		candidate := heading.LabelsFor(width)
		if countNamed(candidate, allNames) < namesInHeader {
			continue
		}
		// A plain header outranks a comment that fits the table, and that any other comment.
		score := countNamed(candidate, vocabularyFor(candidate))
		switch {
		case score < namesInHeader:
		case !heading.Comment:
			score += 2 * required
		case len(candidate) == width:
			score += required
		}
		if score >= best {
			header, labels, best = &rows.Headings[i], candidate, score
		}
	}
	return header, labels
}

// lacksIndexLabel reports whether the rows begin with an index that the header does not
// name, as pandas and R write them. The spare column could also be IDs at the end.
func lacksIndexLabel(rows *textfile.Rows, header textfile.Heading, labels []string) bool {
	if header.Comment || len(labels)+1 != len(rows.Fields()) || !isWhole(rows.Field(0)) {
		return false
	}
	return len(labels) > required || !isWhole(rows.Field(required)) || strings.IndexAny(header.Text, " \t") == 0 && rows.Field(0) == "0"
}

func isWhole(field string) bool {
	_, err := strconv.ParseInt(field, 10, 64)
	return err == nil
}

func countNamed(labels []string, words vocabulary) int {
	var seen [required]bool
	count := 0
	for _, label := range labels {
		if q, known := words.lookUp(label); known && q < identity && !seen[q] {
			seen[q] = true
			count++
		}
	}
	return count
}

// refuseUnknownHeader stops at a header whose names would otherwise be ignored.
func refuseUnknownHeader(rows *textfile.Rows, words vocabulary) error {
	width := len(rows.Fields())
	for _, heading := range rows.Headings {
		labels := heading.LabelsFor(width)
		fits := len(labels) == width && width >= required && (!heading.Comment || countNamed(labels, words) > 1)
		prose := strings.FieldsFunc(heading.Text, func(r rune) bool { return strings.ContainsRune(" \t,;.:=()[]", r) })
		if fits || countNamed(prose, words) == required && !inStandardOrder(prose, words, 0) {
			return rows.ErrorAt(heading.Line, "this looks like a header, but not one with a name for each column; "+
				"use the names m x y z vx vy vz, or %s", columnsHint)
		}
	}
	return nil
}

func bareLayout(rows *textfile.Rows) (*layout, error) {
	width := len(rows.Fields())
	l := standardLayout(width, rows.Line())
	l.guessed = true
	switch width {
	case required:
	case required + 1:
		l.column[identity] = required
	case mclusterWideWidth:
		l.unused = []string{"8 to 21 (McLuster's stellar evolution)"}
	default:
		return nil, rows.Errorf("expected 7 or 8 columns (m x y z vx vy vz [id]) or a header that names them, but found %d; %s", width, columnsHint)
	}
	return l, nil
}

// namedLayout goes by a label for each column. With cells, separators would show an empty one.
func namedLayout(labels []string, cells bool) (*layout, error) {
	l, words := &layout{most: len(labels)}, vocabularyFor(labels)
	for q := range l.column {
		l.column[q] = absent
	}
	for j, label := range labels {
		label = strings.TrimSpace(label)
		q, unitText, known := words.read(label)
		switch {
		case label == "", label == "-", strings.HasPrefix(label, "Unnamed: "):
		case !known || q > epoch:
			if column := newExtraColumn(label, j, l.extras); column != nil && !known {
				l.extras = append(l.extras, column)
			} else {
				l.unused = append(l.unused, label)
			}
		case l.column[q] != absent:
			return nil, fmt.Errorf("columns %d (%.40q) and %d (%.40q) both give %s; rename one", l.column[q]+1, labels[l.column[q]], j+1, label, q)
		default:
			l.column[q], l.units[q] = j, unitText
		}
	}
	if q := slices.Index(l.column[:required], absent); q >= 0 {
		return nil, fmt.Errorf("there is no column %q; a table needs m x y z vx vy vz, in any order", quantity(q))
	}
	// Between blanks, a missing value would shift the others unseen.
	l.least = l.most
	if cells {
		l.least = slices.Max(l.column[:]) + 1
	}
	return l, nil
}

// givenLayout goes by the user's names. A header still supplies the units that they leave out.
func givenLayout(rows *textfile.Rows, names []string) (*layout, error) {
	width := len(rows.Fields())
	if width > len(names) || width < len(names) && !rows.HasCells() {
		return nil, rows.Errorf("%d columns are named, but this row has %d; write - for each one to skip", len(names), width)
	}
	labels, headerLine, unitsLine := slices.Clone(names), 0, 0
	if header, own := headerOfWidth(rows, len(names)); header != nil {
		headerLine = header.Line
		own, unitsLine = withStatedUnits(rows, headerLine, own)
		for j, name := range names {
			stated := unitOfLabel(own[j])
			if strings.Trim(name, "- ") != "" && stated != "" && unitOfLabel(name) == "" && !isMcLuster(own) {
				labels[j] += " [" + stated + "]"
			}
		}
	}
	l, err := namedLayout(labels, rows.HasCells())
	if err != nil {
		return nil, rows.Errorf("%w", err)
	}
	l.line, l.headerLine, l.unitsLine = rows.Line(), headerLine, unitsLine
	return l, nil
}

// headerOfWidth returns the line with a label for each column, whatever its names, or nil.
func headerOfWidth(rows *textfile.Rows, width int) (*textfile.Heading, []string) {
	header, labels := findHeader(rows)
	if header != nil && len(labels)+1 == width && lacksIndexLabel(rows, *header, labels) {
		labels = append([]string{""}, labels...)
	}
	if len(labels) == width {
		return header, labels
	}
	for i, heading := range slices.Backward(rows.Headings) {
		labels := heading.LabelsFor(width)
		if len(labels) == width && !isRowOfUnits(labels) && strings.ContainsFunc(heading.Text, unicode.IsLetter) {
			return &rows.Headings[i], labels
		}
	}
	return nil, nil
}

// isRemark reports whether a comment fails as a header: it does not fit the
// table, or it is McLuster's, which has the metallicity Z beside z.
func isRemark(labels []string, words vocabulary, width int) bool {
	if len(labels) != width {
		return width >= required // a shorter row is the one at fault
	}
	return width == mclusterWideWidth && slices.ContainsFunc(labels[required:], func(label string) bool {
		q, known := words.lookUp(label)
		return known && q != identity
	})
}

// inStandardOrder reports whether the labels name the seven columns first and
// in order. Other words may come between, unless there is a label for each column.
func inStandardOrder(labels []string, words vocabulary, width int) bool {
	next := mass
	for _, label := range labels {
		q, known := words.lookUp(label)
		switch {
		case next == identity:
			return true
		case known && q == next:
			next++
		case known && q <= identity, len(labels) == width:
			return false
		}
	}
	return next == identity
}

func (l *layout) checkWidth(rows *textfile.Rows) error {
	width := len(rows.Fields())
	if l.least <= width && width <= l.most {
		return nil
	}
	return rows.Errorf("expected %d columns, as on line %d, but found %d: %.60q", l.most, l.line, width, strings.Join(rows.Fields(), " "))
}

func (l *layout) describeUnused() string {
	return fmt.Sprintf("columns that were not read: %.200s", strings.Join(l.unused, ", "))
}
