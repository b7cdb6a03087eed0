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
	options  ReadOptions
	preamble preamble
	notes    annotations
	snapshot Snapshot

	// Rows gather in blocks, so that growth copies nothing.
	blocks []*nbody.Particles
	count  int
	jumps  []lineJump

	indices []int64 // of a first column that is taken for an index

	commentedRows, firstCommentedLine int
}

// A lineJump marks a row that is not on the line after the row before.
type lineJump struct{ row, line int }

const blockRows = 1 << 12

func readTable(r io.Reader, name string, options ReadOptions) (*Snapshot, error) {
	t := &tableReader{rows: textfile.NewRows(r, name), options: options}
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
		if err := t.endWithoutRows(name); err != nil {
			return nil, err
		}
	}
	t.snapshot.Particles = t.join()
	if err := t.checkWhole(); err != nil {
		return nil, err
	}
	if err := t.notes.applyTo(&t.snapshot); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if err := t.applyUnits(); err != nil {
		return nil, err
	}
	if t.preamble.petar != nil && t.layout.extras != nil && len(t.options.Columns) == 0 {
		var stars petarStars
		for _, column := range t.layout.extras {
			stars[column.index] = column.values
		}
		stars.addTo(&t.snapshot)
	} else {
		t.layout.keepExtras(&t.snapshot)
	}
	t.doubtOrder()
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
		if t.count == 0 {
			return fmt.Errorf("%w; if the header is not right, %s", err, columnsHint)
		}
		return err
	}
	var values [required]float64
	for q := range values {
		if values[q], err = t.rows.Float(t.layout.column[q]); err != nil {
			return err
		}
		if petar := t.preamble.petar; petar != nil && petar.centre[q] != 0 {
			values[q] += petar.centre[q]
			if !isFinite(values[q]) {
				return t.rows.Errorf("%s is not finite after adding the centre", quantity(q))
			}
		}
	}
	if values[mass] < 0 {
		return t.rows.Errorf("the mass %v is negative%s", values[mass], t.orderHint())
	}
	id := int64(t.count)
	if column := t.layout.column[identity]; column != absent {
		if id, err = t.rows.Int(column); err != nil {
			return fmt.Errorf("%w (this column is the ID)%s", err, t.orderHint())
		}
	}
	if t.layout.indexed {
		index, err := t.rows.Int(0)
		if err != nil {
			return fmt.Errorf("%w (this column has no name, and was taken for an index); %s", err, columnsHint)
		}
		t.indices = append(t.indices, index)
	}
	if err := t.readTime(); err != nil {
		return err
	}
	for _, column := range t.layout.extras {
		column.read(t.rows)
	}
	return t.add(id, &values)
}

// orderHint is for a value that cannot be what its place says.
func (t *tableReader) orderHint() string {
	if !t.layout.guessed {
		return ""
	}
	return "; the columns were taken as m x y z vx vy vz [id], so if the order is another, " + columnsHint
}

// doubtOrder warns of a table that reads as it stands, but looks like another layout.
func (t *tableReader) doubtOrder() {
	const enough = 16
	p := t.snapshot.Particles
	counts := t.layout.column[mass] == 0 && (p.Len() >= enough || p.Len() >= 4 && p.Mass[0] == 0)
	for i, m := range p.Mass {
		counts = counts && m == p.Mass[0]+float64(i)
	}
	bothSigns := func(values []float64) bool { return slices.Min(values) < 0 && slices.Max(values) > 0 }
	switch {
	case counts && !t.notes.signed:
		t.snapshot.warn("column 1 counts the rows, but was read as the mass; if it is not, %s", columnsHint)
	case t.layout.guessed && p.Len() >= enough && slices.Min(p.Vel[2]) > 0 && bothSigns(p.Pos[2]) && bothSigns(p.Vel[0]) && bothSigns(p.Vel[1]):
		t.snapshot.warn("column 7 is always positive, like a mass, but was read as vz; if it is not, %s", columnsHint)
	}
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
	if first, second, found := repeatedID(t.indices); found {
		return t.rows.ErrorAt(t.lineOf(second), "column 1 has no name, and is no index, since line %d also has %d; %s", t.lineOf(first), t.indices[first], columnsHint)
	}
	ids := t.snapshot.Particles.ID
	if len(ids) > 1 && slices.Min(ids) == -1 && slices.Max(ids) == -1 { // Starlab's mark for a body without an ID
		t.snapshot.numberFromZero("every ID is -1")
	}
	if first, second, found := repeatedID(ids); found {
		return t.rows.ErrorAt(t.lineOf(second), "the ID %d in column %d is already on line %d%s", ids[first], t.layout.column[identity]+1, t.lineOf(first), t.orderHint())
	}
	return nil
}

func (t *tableReader) reportOmissions() {
	skipped := slices.DeleteFunc(t.rows.Headings, func(h textfile.Heading) bool {
		return h.Comment || h.Line == t.layout.headerLine || h.Line == t.layout.unitsLine
	})
	if t.layout.indexed {
		t.snapshot.warn("column 1 has no name, and was skipped as an index")
	}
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
