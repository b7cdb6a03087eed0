package snapshots

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots/internal/foreign"
)

// ReadOptions supply what a file does not say.
type ReadOptions struct {
	// Columns names every column of a table, in place of its header. "-" skips one,
	// and a name may have a unit, as in "x[kpc]".
	Columns []string

	// Units is the system that the caller works in. Other units that a file states are
	// converted to it, with a warning. Files in one of Firn's own systems stay in that.
	// If it is not set, a table that states its units goes to the nearest of Firn's systems.
	Units nbody.Units
}

// Read loads the particles in a file, in the file's order. It tells the format
// from the content. Particles without IDs are numbered from 0. A negative
// mass, a value that is not finite, a repeated ID or no particle is an error.
func Read(path string) (*Snapshot, error) { return ReadOptions{}.Read(path) }

// Read is the function Read with options.
func (o ReadOptions) Read(path string) (*Snapshot, error) {
	if len(o.Columns) == 1 { // with blanks between the names
		o.Columns = strings.Fields(o.Columns[0])
	}
	if len(o.Columns) > 0 {
		if _, err := namedLayout(o.Columns, false); err != nil {
			return nil, fmt.Errorf("among the columns that were named, %w", err)
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var s *Snapshot
	switch {
	case info.IsDir():
		err = fmt.Errorf("%s is a folder; name a particle file in it", path)
	case info.Mode().IsRegular():
		s, err = o.readAny(io.NewSectionReader(file, 0, info.Size()), path)
	default: // a pipe can only be read once, from the start
		s, err = readTable(file, path, o)
	}
	if err != nil {
		return nil, err
	}
	if s.Units.Name != "" && !unit.IsOwn(s.Units) && s.Units.Name != o.Units.Name {
		if err := s.leaveOtherSystem(o.Units); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return s, nil
}

// readAny names the format of a file that it cannot read, if that is a known one.
func (o ReadOptions) readAny(file *io.SectionReader, path string) (*Snapshot, error) {
	start := make([]byte, min(file.Size(), foreign.StartBytes))
	_, _ = file.ReadAt(start, 0) // an unreadable file fails in its reader
	if description := foreign.ByMark(start, formatOf(path)); description != "" {
		return nil, fmt.Errorf("%s: this is %s", path, description)
	}
	read := o.binaryReader(file, start, path)
	if read == nil {
		s, err := readTable(file, path, o)
		if err == nil {
			return s, nil
		}
		if description := foreign.OfOther(start); description != "" && (len(o.Columns) == 0 || !strings.Contains(description, "--columns")) {
			err = fmt.Errorf("%s: this is %s", path, description)
		}
		return nil, err
	}
	s, err := o.readBinary(read)
	if err == nil {
		return s, nil
	}
	if description := foreign.OfContainer(start); description != "" {
		return nil, fmt.Errorf("%s: this is %s", path, description)
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

func (o ReadOptions) readBinary(read func() (*Snapshot, error)) (*Snapshot, error) {
	if len(o.Columns) > 0 {
		return nil, errors.New("columns were named, but this is not a table of text")
	}
	s, err := read()
	if err != nil {
		return nil, err
	}
	return s, s.checkValues()
}

// binaryReader returns nil for what can only be a table.
func (o ReadOptions) binaryReader(file *io.SectionReader, start []byte, path string) func() (*Snapshot, error) {
	isZip, isHDF5 := bytes.HasPrefix(start, []byte("PK\x03\x04")), bytes.HasPrefix(start, []byte("\x89HDF\r\n\x1a\n"))
	// PeTar's files have no mark, and snapshot 16 or 256 begins as the others do.
	petar := findPetar(start, file.Size())
	readPetar := func() (*Snapshot, error) { return petar.read(file, o.Units) }
	if petar != nil && petar.size() == file.Size() {
		return readPetar
	}
	if order := nbody6Order(start); order != nil {
		return func() (*Snapshot, error) { return readNbody6(&records{file: file, order: order}, o.Units) }
	}
	if order, labelled := gadgetOrder(start); order != nil {
		return func() (*Snapshot, error) {
			return readGadgetBinary(&records{file: file, order: order}, labelled, o.Units)
		}
	}
	switch named := formatOf(path); {
	case petar != nil:
		return readPetar
	case isZip, named == "npz" && !isHDF5:
		return func() (*Snapshot, error) { return readNPZ(file, file.Size()) }
	case isHDF5, named == "hdf5": // which may follow a user block
		return func() (*Snapshot, error) { return readHDF5(path, o.Units) }
	}
	return nil
}
