package snapshots

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
)

// A preamble is the lines of numbers above a table that are not particles.
type preamble struct {
	petar *petarHeader

	// Lines of one number each: N; N and the time; or, from ph4 and phi-GRAPE, a
	// snapshot's number, N and the time.
	numbers []float64
	lines   []int

	// A header of column numbers, as pandas writes for a frame without names.
	numbered     []float64
	numberedLine int
}

const ph4HeaderLines = 3

// start settles the layout, unless the current row belongs to the preamble.
func (t *tableReader) start() (err error) {
	header, labels := findHeader(t.rows)
	if t.readPreamble(header) {
		return nil
	}
	p, rows := &t.preamble, t.rows
	if err := t.useSingleNumbers(); err != nil {
		return err
	}
	if t.notes.countLine > 0 && t.notes.count > maxParticles {
		return rows.ErrorAt(t.notes.countLine, "%w", checkCount(t.notes.count))
	}
	if p.numbered != nil {
		t.snapshot.warn("line %d was skipped as a header of column numbers; if it is a body, put the line m x y z vx vy vz above it", p.numberedLine)
	}
	switch width := len(rows.Fields()); {
	case len(t.options.Columns) > 0:
		t.layout, err = givenLayout(rows, t.options.Columns)
	case p.petar != nil:
		t.layout, err = petarLayout(rows, p.petar)
		t.snapshot.warnOfPetarUnits(t.options.Units)
	case header == nil && len(p.numbers) == ph4HeaderLines && width > required:
		t.layout = shiftedLayout(width, rows.Line(), 1)
		t.layout.column[identity] = 0
		if width > required+1 {
			t.layout.unused = []string{fmt.Sprintf("%d to %d", required+2, width)}
		}
	case header == nil && len(p.numbered) < width && (len(p.numbered) == required || len(p.numbered) == required+1):
		t.layout = shiftedLayout(width, rows.Line(), width-len(p.numbered))
		t.layout.indexed, t.layout.guessed = true, true
		if len(p.numbered) > required {
			t.layout.column[identity] = width - 1
		}
	default:
		t.layout, err = findLayout(rows, header, labels)
	}
	return err
}

// shiftedLayout has m x y z vx vy vz after some other columns.
func shiftedLayout(width, line, before int) *layout {
	l := standardLayout(width, line)
	for q := range required {
		l.column[q] += before
	}
	return l
}

// readPreamble reports whether it took the current row.
func (t *tableReader) readPreamble(header *textfile.Heading) bool {
	p, rows := &t.preamble, t.rows
	if p.petar != nil || p.numbered != nil || t.notes.signed {
		return false
	}
	if len(rows.Fields()) == 1 && len(p.numbers) < ph4HeaderLines {
		value, err := textfile.ParseNumber(rows.Field(0))
		if err == nil {
			p.numbers, p.lines = append(p.numbers, value), append(p.lines, rows.Line())
		}
		return err == nil
	}
	if p.numbers != nil || header != nil && !header.Comment {
		return false
	}
	if p.numbered = columnNumbers(rows.Fields()); p.numbered != nil {
		p.numberedLine = rows.Line()
		return true
	}
	if header != nil || len(rows.Fields()) == len(t.options.Columns) {
		return false
	}
	if p.petar = readPetarHeader(rows); p.petar != nil {
		t.snapshot.Time = p.petar.time
		t.notes.count, t.notes.countLine = p.petar.count, p.petar.line
	}
	return p.petar != nil
}

// columnNumbers returns the fields if they are small whole numbers that all differ, which
// a body's hardly are. They need not be in order, since columns get moved and dropped.
func columnNumbers(fields []string) (numbers []float64) {
	for len(fields) > 0 && (fields[0] == "" || fields[0] == "index" || strings.HasPrefix(fields[0], "Unnamed: ")) { // above an index
		fields = fields[1:]
	}
	if len(fields) < required || len(fields) > 1000 {
		return nil
	}
	for _, field := range fields {
		number, err := textfile.ParseNumber(field)
		if err != nil || number < 0 || number >= float64(3*len(fields)) || number != float64(int(number)) || slices.Contains(numbers, number) {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// useSingleNumbers takes the count, which the rows must bear out, and the time.
func (t *tableReader) useSingleNumbers() error {
	numbers, lines := t.preamble.numbers, t.preamble.lines
	if len(numbers) == 0 {
		return nil
	}
	if len(numbers) == ph4HeaderLines {
		numbers, lines = numbers[1:], lines[1:]
	}
	count, err := strconv.Atoi(strconv.FormatFloat(numbers[0], 'f', -1, 64))
	if err != nil || count < 1 || len(t.rows.Fields()) < required {
		return t.rows.ErrorAt(t.preamble.lines[0], "expected 7 or 8 columns (m x y z vx vy vz [id]), or the number of bodies above them, but found 1")
	}
	t.notes.count, t.notes.countLine = count, lines[0]
	if len(numbers) > 1 {
		t.snapshot.Time = numbers[1]
	}
	return nil
}

// endWithoutRows fails, unless the file's only line looked like column numbers but can be a body.
func (t *tableReader) endWithoutRows(name string) error {
	switch p := &t.preamble; {
	case p.petar != nil:
		return t.rows.ErrorAt(p.petar.line, "expected m x y z vx vy vz, or particles after PeTar's header")
	case len(p.numbered) == required && p.numbered[mass] > 0 && len(t.rows.Headings)+len(t.options.Columns) == 0:
		t.layout = standardLayout(required, p.numberedLine)
		return t.add(0, (*[required]float64)(p.numbered))
	}
	return fmt.Errorf("%s: the file holds no particles; expected rows of m x y z vx vy vz", name)
}
