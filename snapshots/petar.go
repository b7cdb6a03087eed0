package snapshots

import (
	"slices"
	"strconv"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/nbody"
)

// The values of a particle, by the build's interrupt mode: none, base or BSE.
const (
	petarPlain       = 20
	petarInterrupted = 24
	petarEvolved     = 34
	petarAfterID     = 11 // counted from the ID itself, without an external potential
)

// warnOfPetarUnits points out a difference of 2.3% that nothing in a run would show.
func (s *Snapshot) warnOfPetarUnits(target nbody.Units) {
	if target.Name == "astro" {
		s.warn("PeTar writes velocities in pc/Myr, but they were taken as km/s; firn convert IN OUT --from petar --to astro converts them")
	}
}

// petarHeader is the line "file_id N time", with the centre's position and
// velocity after it in builds that have an external potential.
type petarHeader struct {
	count  int
	time   float64
	centre [required]float64 // by quantity; the particles are relative to it
	line   int

	external int // 1 with a centre, and a column for the external potential
}

// readPetarHeader returns nil unless the current row, the first, is such a header.
func readPetarHeader(rows *textfile.Rows) *petarHeader {
	width := len(rows.Fields())
	if width != 3 && width != 9 {
		return nil
	}
	_, idError := strconv.Atoi(rows.Field(0))
	count, countError := strconv.Atoi(rows.Field(1))
	if idError != nil || countError != nil {
		return nil
	}
	values := make([]float64, 1+6)
	for j := 2; j < width; j++ {
		var err error
		if values[j-2], err = rows.Float(j); err != nil {
			return nil
		}
	}
	header := &petarHeader{count: count, time: values[0], line: rows.Line()}
	if width == 9 {
		header.external = 1
	}
	copy(header.centre[posX:], values[1:])
	return header
}

// petarLayout goes by the width of the current row: the interrupt modes insert
// 4 or 14 columns before the ID, and an external potential adds one after it.
func petarLayout(rows *textfile.Rows, header *petarHeader) (*layout, error) {
	width := len(rows.Fields())
	// A build with split positions and a centre has 24 columns too, in another order.
	known := []int{petarPlain + header.external, petarInterrupted + header.external, petarEvolved + header.external}
	if !slices.Contains(known, width) {
		return nil, rows.ErrorAt(header.line, "expected m x y z vx vy vz and an optional id, or a header that names the columns. "+
			"If this is PeTar's header, line %d should have %d, %d or %d columns, not %d; or %s", rows.Line(), known[0], known[1], known[2], width, columnsHint)
	}
	l := standardLayout(width, rows.Line())
	l.column[identity] = width - header.external - petarAfterID
	if width-header.external == petarEvolved {
		for _, j := range petarStarColumns() {
			l.extras = append(l.extras, &extraColumn{index: j})
		}
	}
	return l, nil
}
