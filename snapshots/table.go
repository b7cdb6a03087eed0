package snapshots

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/nbody"
)

// tableReader turns the rows of any text table into particles.
type tableReader struct {
	rows     *textfile.Rows
	layout   *layout
	petar    *petarHeader
	notes    annotations
	snapshot Snapshot

	// Rows gather in blocks, so that growth copies nothing.
	blocks []*nbody.Particles
	count  int
	jumps  []lineJump

	commentedRows, firstCommentedLine int
}

// A lineJump marks a row that is not on the line after the row before.
type lineJump struct{ row, line int }

const blockRows = 1 << 12

func readTable(r io.Reader, name string) (*Snapshot, error) {
	t := &tableReader{rows: textfile.NewRows(r, name)}
	t.rows.MinNumbers, t.rows.Borrow = 5, true
	t.rows.OnComment = t.readComment
	for t.rows.Next() {
		if err := t.readRow(); err != nil {
			return nil, err
		}
	}
	if err := t.rows.Err(); err != nil {
		return nil, err
	}
	if t.count == 0 {
		if t.petar != nil {
			return nil, t.rows.ErrorAt(t.petar.line, "expected m x y z vx vy vz, or particles after PeTar's header")
		}
		return nil, fmt.Errorf("%s: the file holds no particles; expected rows of m x y z vx vy vz", name)
	}
	t.snapshot.Particles = t.join()
	if err := t.checkWhole(); err != nil {
		return nil, err
	}
	if err := t.notes.applyTo(&t.snapshot); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t.layout.keepExtras(&t.snapshot)
	t.reportOmissions()
	snapshot := t.snapshot
	return &snapshot, nil
}

// readComment also counts comments that look like rows: a name that begins
// with a comment marker would hide a particle.
func (t *tableReader) readComment(text string) error {
	numbers := 0
	for field := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" \t,;", r) }) {
		if _, err := textfile.ParseNumber(field); err == nil {
			numbers++
		}
	}
	if numbers >= required && !strings.Contains(text, "=") {
		t.commentedRows++
		t.firstCommentedLine = cmp.Or(t.firstCommentedLine, t.rows.Line())
	}
	return t.notes.read(text, t.rows.Line())
}

func (t *tableReader) readRow() (err error) {
	if t.layout == nil {
		if err = t.start(); err != nil || t.layout == nil {
			return err
		}
	}
	if err := t.layout.checkWidth(t.rows); err != nil {
		return err
	}
	var values [required]float64
	for q := range values {
		if values[q], err = t.rows.Float(t.layout.column[q]); err != nil {
			return err
		}
		if t.petar != nil && t.petar.centre[q] != 0 {
			values[q] += t.petar.centre[q]
			if !isFinite(values[q]) {
				return t.rows.Errorf("%s is not finite after adding the centre", quantity(q))
			}
		}
	}
	if values[mass] < 0 {
		return t.rows.Errorf("the mass %v is negative", values[mass])
	}
	id := int64(t.count)
	if column := t.layout.column[identity]; column != absent {
		if id, err = t.rows.Int(column); err != nil {
			return fmt.Errorf("%w (this column is the ID)", err)
		}
	}
	if err := t.readTime(); err != nil {
		return err
	}
	for _, column := range t.layout.extras {
		column.read(t.rows)
	}
	return t.add(id, &values)
}

// start settles the layout, unless the row is PeTar's header.
func (t *tableReader) start() (err error) {
	if t.notes.countLine > 0 && t.notes.count > maxParticles {
		return t.rows.ErrorAt(t.notes.countLine, "%w", checkCount(t.notes.count))
	}
	if t.petar != nil {
		t.layout, err = petarLayout(t.rows, t.petar)
		return err
	}
	if t.layout, err = findLayout(t.rows); err == nil {
		return nil
	}
	if t.petar = readPetarHeader(t.rows); t.petar == nil {
		return err
	}
	t.snapshot.Time = t.petar.time
	t.notes.count, t.notes.countLine = t.petar.count, t.petar.line
	return nil
}

func (t *tableReader) readTime() error {
	if t.layout.column[epoch] == absent {
		return nil
	}
	time, err := t.rows.Float(t.layout.column[epoch])
	if err != nil {
		return err
	}
	if t.count > 0 && time != t.snapshot.Time {
		return t.rows.Errorf("the time is %v here but %v above; a file holds one snapshot", time, t.snapshot.Time)
	}
	t.snapshot.Time = time
	return nil
}

func (t *tableReader) add(id int64, values *[required]float64) error {
	if err := checkCount(t.count + 1); err != nil {
		return t.rows.Errorf("%w", err)
	}
	if t.count == 0 || t.lineOf(t.count) != t.rows.Line() {
		t.jumps = append(t.jumps, lineJump{t.count, t.rows.Line()})
	}
	i := t.count % blockRows
	if i == 0 {
		t.blocks = append(t.blocks, nbody.NewParticles(blockRows))
	}
	block := t.blocks[len(t.blocks)-1]
	block.ID[i], block.Mass[i] = id, values[mass]
	block.Pos.Set(i, [3]float64(values[posX:]))
	block.Vel.Set(i, [3]float64(values[velX:]))
	t.count++
	return nil
}

func (t *tableReader) lineOf(row int) int {
	jump := t.jumps[sort.Search(len(t.jumps), func(k int) bool { return t.jumps[k].row > row })-1]
	return jump.line + row - jump.row
}

func (t *tableReader) join() *nbody.Particles {
	p := nbody.NewParticles(t.count)
	whole := columnsOf(p)
	for b, block := range t.blocks {
		copy(p.ID[b*blockRows:], block.ID)
		for q, column := range columnsOf(block) {
			copy(whole[q][b*blockRows:], column)
		}
	}
	t.blocks = nil
	return p
}

func (t *tableReader) checkWhole() error {
	if t.notes.countLine > 0 && t.notes.count != t.count {
		return t.rows.ErrorAt(t.notes.countLine, "this line announces %d particles, but the file holds %d; it is cut short, or the count needs correcting", t.notes.count, t.count)
	}
	ids := t.snapshot.Particles.ID
	if first, second, found := repeatedID(ids); found {
		return t.rows.ErrorAt(t.lineOf(second), "the ID %d in column %d is already on line %d", ids[first], t.layout.column[identity]+1, t.lineOf(first))
	}
	return nil
}

func (t *tableReader) reportOmissions() {
	skipped := slices.DeleteFunc(t.rows.Headings, func(h textfile.Heading) bool { return h.Comment || h.Line == t.layout.headerLine })
	const listed = 3
	for _, heading := range skipped[:min(len(skipped), listed)] {
		t.snapshot.warn("line %d was skipped as a title: %.60q", heading.Line, heading.Text)
	}
	if len(skipped) > listed {
		t.snapshot.warn("%d more lines of words, up to line %d, were skipped", len(skipped)-listed, skipped[len(skipped)-1].Line)
	}
	if t.commentedRows > 0 {
		t.snapshot.warn("rows that are commented out: %d; the first is on line %d", t.commentedRows, t.firstCommentedLine)
	}
	if len(t.layout.unused) > 0 {
		t.snapshot.warn("%s", t.layout.describeUnused())
	}
}
