package textfile

import (
	"cmp"
	"slices"
	"strings"
)

// joinQuoted adds the following lines to one that ends within a quoted cell.
func (r *Rows) joinQuoted(line string) string {
	start, joined := r.Line(), []byte(line)
	for len(joined) <= MaxLineBytes && r.lines.Next() {
		next := r.lines.Text()
		joined = append(append(joined, ' '), next...)
		if _, after, closed := strings.Cut(strings.ReplaceAll(next, `""`, ""), `"`); closed {
			if after != "" && strings.IndexByte(",;\t", after[0]) < 0 {
				break
			}
			if !endsInQuote(after) {
				return string(joined)
			}
		}
	}
	r.err = cmp.Or(r.lines.Err(), r.ErrorAt(start, "a quote opens here and is not closed"))
	return ""
}

// split finds the fields of a line. Each line shows its own separator; the
// caller's check of the width catches a line that differs from the others.
func (r *Rows) split(line string) {
	previous, previousWidth := r.separator, len(r.fields)
	line = withoutRemark(line, previous == ',' || previous == ';' || r.tabbedWidth > 0)
	separator := separatorOf(line)
	// In a table with commas, a name may hold a semicolon.
	if previous == ',' && separator == ';' && len(split(nil, line, ',')) == previousWidth {
		separator = ','
	}
	r.separator = separator
	switch separator {
	case ';':
		r.semicolons = true
	case '|':
		line = strings.TrimPrefix(strings.TrimSpace(line), "|")
	}
	r.fields, r.cells = split(r.fields[:0], line, separator), separator != blanks
	if len(r.fields) == r.width && (r.cells || strings.IndexByte(line, ' ') < 0) {
		return
	}
	if strings.IndexByte(line, '\t') >= 0 && r.splitAtTabs(line) {
		return
	}
	if separator == ',' {
		if fields, ok := splitListDirected(line); ok && len(fields) != len(r.fields) {
			r.fields, r.cells = fields, false
		}
	}
}

// splitAtTabs keeps the empty cells, and the names with spaces, of a
// tab-separated row. It leaves alone tabs that only align the columns.
func (r *Rows) splitAtTabs(line string) bool {
	cells := split(nil, line, '\t')
	fits := len(cells) == r.width || len(cells) <= r.tabbedWidth
	if !fits || slices.ContainsFunc(cells, holdsSeveralNumbers) || r.cells && countNumbers(cells) <= countNumbers(r.fields) {
		return false
	}
	r.fields, r.cells = cells, true
	return true
}

func holdsSeveralNumbers(cell string) bool {
	words := strings.Fields(cell)
	return len(words) > 1 && countNumbers(words) == len(words)
}

func countNumbers(fields []string) (count int) {
	for _, field := range fields {
		if isNumber(field) {
			count++
		}
	}
	return count
}

// meantAsNumber also accepts a mistyped number, and the usual marks for a missing one.
func meantAsNumber(field string) bool {
	switch strings.ToLower(field) {
	case "na", "n/a", "#n/a", "null", "none":
		return true
	}
	digits := strings.TrimLeft(field, "+-.")
	return isNumber(field) || digits != "" && isDigit(digits[0]) && !strings.Contains(field, ":")
}

// isFirstRow tells a row, even a faulty one, from a title or a header.
func (r *Rows) isFirstRow(line string) bool {
	// However it was split, a line with this many numbers is no title.
	pieces := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t,;|\"", c) })
	if countNumbers(pieces) >= max(r.MinNumbers, 5) {
		return true
	}
	numbers, words := 0, 0
	for _, field := range r.fields {
		if meantAsNumber(field) {
			numbers++
		} else if field != "" {
			words++
		}
	}
	switch {
	case numbers == 0:
		return false
	case words == 0:
		return true
	case numbers >= r.MinNumbers && (numbers > words || r.MinNumbers > 0):
		return true
	case len(r.Headings) == 0:
		return false
	}
	// Below a header of the same width, one number is enough.
	above := r.Headings[len(r.Headings)-1]
	return !above.Comment && len(r.fields) >= r.MinNumbers && len(above.LabelsFor(len(r.fields))) == len(r.fields)
}
