package snapshots

import (
	"fmt"
	"slices"
	"strings"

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
}

// standardLayout is m x y z vx vy vz, followed by columns that are not read.
func standardLayout(width, line int) *layout {
	l := &layout{least: width, most: width, line: line}
	for q := range l.column {
		l.column[q] = q
	}
	l.column[identity], l.column[epoch] = absent, absent
	return l
}

// findLayout goes by the header, or by the width of the current row, the first.
func findLayout(rows *textfile.Rows) (*layout, error) {
	width := len(rows.Fields())
	words := newVocabulary()
	var header *textfile.Heading
	var labels []string
	best := namesInHeader
	for i, heading := range rows.Headings {
		candidate := heading.LabelsFor(width)
		// A plain header outranks a comment that fits the table, and that any other comment.
		score := countNamed(candidate, words)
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
	if header != nil {
		return namedLayout(rows, *header, labels, words)
	}
	if err := refuseUnknownHeader(rows, words); err != nil {
		return nil, err
	}
	return bareLayout(rows)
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
			return rows.ErrorAt(heading.Line, "this looks like a header, but not one with a name for each column; use the names m x y z vx vy vz, or remove the line if that is the order")
		}
	}
	return nil
}

func bareLayout(rows *textfile.Rows) (*layout, error) {
	width := len(rows.Fields())
	l := standardLayout(width, rows.Line())
	switch width {
	case required:
	case required + 1:
		l.column[identity] = required
	case mclusterWideWidth:
		l.unused = []string{"8 to 21 (McLuster's stellar evolution)"}
	default:
		return nil, rows.Errorf("expected 7 or 8 columns (m x y z vx vy vz [id]) or a header that names them, but found %d", width)
	}
	return l, nil
}

func namedLayout(rows *textfile.Rows, header textfile.Heading, labels []string, words vocabulary) (*layout, error) {
	width := len(rows.Fields())
	l := &layout{most: len(labels), line: header.Line, headerLine: header.Line}
	if header.Comment && inStandardOrder(labels, words, width) && isRemark(labels, words, width) {
		return bareLayout(rows)
	}
	for q := range l.column {
		l.column[q] = absent
	}
	for j, label := range labels {
		q, known := words.lookUp(label)
		switch {
		case !known || q > epoch:
			if column := newExtraColumn(label, j, l.extras); column != nil && !known {
				l.extras = append(l.extras, column)
			} else if label != "" {
				l.unused = append(l.unused, label)
			}
		case l.column[q] != absent:
			return nil, rows.ErrorAt(header.Line, "columns %d (%.40q) and %d (%.40q) both give %s; rename one", l.column[q]+1, labels[l.column[q]], j+1, label, q)
		default:
			l.column[q] = j
		}
	}
	if q := slices.Index(l.column[:required], absent); q >= 0 {
		return nil, rows.ErrorAt(header.Line, "the header has no column %q; it needs m x y z vx vy vz, in any order", quantity(q))
	}
	// Between blanks, a missing value would shift the others unseen.
	l.least = l.most
	if rows.HasCells() {
		l.least = slices.Max(l.column[:]) + 1
	}
	return l, nil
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
