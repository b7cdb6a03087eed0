package snapshots

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/npz"
	"github.com/firn-nbody/firn/internal/maths/particles"
)

// signature opens a text snapshot. Only after it do comments have a meaning.
const signature = "Firn snapshot"

// The writers leave write errors to atomicfile, whose buffer keeps the first.

func writeText(s *Snapshot, w io.Writer) error {
	p := s.Particles
	fmt.Fprintf(w, "# %s\n# time = %v\n# n = %d\n", signature, s.Time, p.Len())
	if s.Units.Name != "" {
		fmt.Fprintf(w, "# units = %s\n# G = %v\n", s.Units.Name, s.Units.G)
	}
	fmt.Fprintln(w, "# m x y z vx vy vz id")
	columns := columnsOf(p)
	var row []byte
	order := particles.ByID(p)
	for _, i := range order {
		row = strconv.AppendInt(appendValues(row[:0], &columns, i, ' '), p.ID[i], 10)
		row = append(row, '\n')
		if _, err := w.Write(row); err != nil {
			return err
		}
	}
	for _, array := range s.Extra {
		fmt.Fprintf(w, "# array = %s %s\n", array.Name, npz.FormatShape(array.Shape))
		for values := range slices.Chunk(array.inOrder(order), 6) {
			fmt.Fprintf(w, "# values = %s\n", strings.Trim(fmt.Sprint(values), "[]"))
		}
	}
	return nil
}

func writeCSV(s *Snapshot, w io.Writer) error {
	names, extras := s.extraColumns()
	fmt.Fprintln(w, strings.Join(append([]string{"mass,x,y,z,vx,vy,vz,id,time"}, names...), ","))
	columns, ending := columnsOf(s.Particles), fmt.Sprintf(",%v", s.Time)
	var row []byte
	for i, id := range s.Particles.ID {
		row = append(strconv.AppendInt(appendValues(row[:0], &columns, i, ','), id, 10), ending...)
		for _, column := range extras {
			row = strconv.AppendFloat(append(row, ','), column[i], 'g', -1, 64)
		}
		row = append(row, '\n')
		if _, err := w.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// writeBare keeps the particles' order, since NBODY6 and PeTar expect the
// binaries first, and writes nothing else, since petar.init counts lines.
func writeBare(s *Snapshot, w io.Writer) error {
	columns := columnsOf(s.Particles)
	var row []byte
	for i := range s.Particles.Len() {
		row = appendValues(row[:0], &columns, i, ' ')
		row[len(row)-1] = '\n'
		if _, err := w.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// appendValues uses the fewest digits that round-trip, and ends with a separator.
func appendValues(row []byte, columns *[required][]float64, i int, separator byte) []byte {
	for _, column := range columns {
		row = append(strconv.AppendFloat(row, column[i], 'g', -1, 64), separator)
	}
	return row
}
