package textfile

import (
	"encoding/binary"
	"io"
	"math"
	"strconv"
	"strings"
	"unsafe"
)

// maxHeadingBytes limits the text above the first row, each line counting for
// at least headingOverhead.
const (
	maxHeadingBytes = 16 << 20
	headingOverhead = 64
)

// Rows streams the rows of a table. It skips empty rows and comments, and
// keeps what stands above the first row in Headings. After that, every other
// line is a row, so none is lost.
type Rows struct {
	// MinNumbers is how many numbers a line that also has words needs in
	// order to be the first row rather than a title. Set it before Next.
	MinNumbers int
	// OnComment, if set, sees each comment line; its error ends the table.
	OnComment func(text string) error
	// Borrow makes the fields share the reader's buffer, so that a large table
	// leaves no garbage. No field may then be kept past Next.
	Borrow bool

	Headings []Heading

	lines        *Lines
	fields       []string
	width        int // of the row before
	tabbedWidth  int // of a header with one tab between labels
	headingBytes int
	separator    byte
	semicolons   bool
	hasCommas    bool
	cells        bool
	marks        decimalMarks
	err          error
}

// NewRows reads a table from r. Errors refer to it by name.
func NewRows(r io.Reader, name string) *Rows { return &Rows{lines: NewLines(r, name)} }

// Next moves to the next row. It returns false at the end and after an error.
func (r *Rows) Next() bool {
	for r.err == nil && r.lines.Next() {
		line := r.text()
		if text, isComment := commentText(line); isComment {
			r.comment(strings.Clone(text))
			continue
		}
		if endsInQuote(line) {
			line = r.joinQuoted(line)
		}
		if r.split(line); len(r.fields) == 0 {
			continue
		}
		if r.width > 0 || r.isFirstRow(line) {
			r.width, r.hasCommas = len(r.fields), strings.IndexByte(line, ',') >= 0
			return true
		}
		r.addHeading(strings.Clone(line), false)
	}
	if r.err == nil {
		r.err = r.lines.Err()
	}
	if use, inDoubt := r.marks.doubtful(r.semicolons); inDoubt && r.err == nil {
		r.err = r.ErrorAt(use.line, "%q may have a decimal mark or a thousands separator; remove the separator, or write a fourth decimal", use.example)
	}
	return false
}

func (r *Rows) text() string {
	switch line := r.lines.Bytes(); {
	case !isASCII(line):
		return plainSpaces(string(line))
	case r.Borrow:
		return unsafe.String(unsafe.SliceData(line), len(line))
	default:
		return string(line)
	}
}

func isASCII(line []byte) bool {
	var all uint64
	for ; len(line) >= 8; line = line[8:] {
		all |= binary.LittleEndian.Uint64(line)
	}
	for _, c := range line {
		all |= uint64(c)
	}
	return all&0x8080808080808080 == 0
}

func (r *Rows) comment(text string) {
	if r.width == 0 {
		r.addHeading(text, true)
	}
	if r.OnComment != nil && r.err == nil {
		if err := r.OnComment(text); err != nil {
			r.err = r.Errorf("%w", err)
		}
	}
}

func (r *Rows) addHeading(text string, comment bool) {
	if r.headingBytes += len(text) + headingOverhead; r.headingBytes > maxHeadingBytes {
		r.err = r.Errorf("no row of numbers within the limit of %d MiB of text above a table", maxHeadingBytes>>20)
		return
	}
	r.Headings = append(r.Headings, Heading{r.Line(), text, comment})
	if strings.Contains(text, "\t") && !strings.Contains(strings.TrimRight(text, "\t"), "\t\t") {
		r.tabbedWidth = len(split(nil, text, '\t'))
	}
}

// Fields returns the row's fields, without empty ones at its end. Next reuses the slice.
func (r *Rows) Fields() []string { return r.fields }

// HasCells reports whether the row's separators would show an empty cell, as blanks do not.
func (r *Rows) HasCells() bool { return r.cells }

// Field returns the field in a column, counted from 0; it is empty past the row's end.
func (r *Rows) Field(column int) string {
	if column >= len(r.fields) {
		return ""
	}
	return r.fields[column]
}

// Float returns the finite number in a column.
func (r *Rows) Float(column int) (float64, error) {
	field := r.Field(column)
	value, err := ParseNumber(field)
	if err == nil && (r.hasCommas || !r.marks.point.certain) {
		err = r.marks.note(field, r.Line())
	}
	if err != nil {
		return 0, r.Errorf("column %d: %w", column+1, err)
	}
	return value, nil
}

// Int returns the whole number in a column, which may be written as 7.0e0.
func (r *Rows) Int(column int) (int64, error) {
	if value, err := strconv.ParseInt(strings.TrimSuffix(r.Field(column), ".0"), 10, 64); err == nil {
		return value, nil
	}
	value, err := r.Float(column)
	switch {
	case err != nil:
		return 0, err
	case value != math.Trunc(value):
		return 0, r.Errorf("column %d: %.40q is not a whole number", column+1, r.Field(column))
	case math.Abs(value) >= 1<<53:
		return 0, r.Errorf("column %d: %.40q is too large to be exact; write all its digits, up to 2^63-1", column+1, r.Field(column))
	}
	return int64(value), nil
}

// Line returns the number of the row's line.
func (r *Rows) Line() int { return r.lines.Number() }

// Err returns the error that stopped Next, if any.
func (r *Rows) Err() error { return r.err }

// Errorf returns an error that names the file and the row's line.
func (r *Rows) Errorf(format string, args ...any) error { return r.lines.Errorf(format, args...) }

// ErrorAt returns an error that names the file and the given line.
func (r *Rows) ErrorAt(line int, format string, args ...any) error {
	return errorAt(r.lines.name, line, format, args...)
}
