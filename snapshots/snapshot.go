// Package snapshots reads and writes files of particles: NumPy archives,
// Gadget-style HDF5, text, CSV, and the tables of McLuster, NBODY6 and PeTar.
//
// Values are never rescaled. The layouts are in docs/formats.md.
package snapshots

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/nbody"
)

// A Snapshot is a set of particles at one time.
type Snapshot struct {
	Particles *nbody.Particles
	Time      float64     // zero if the file gives none
	Units     nbody.Units // with an empty Name if the file gives none
	Extra     []Array     // kept by npz, HDF5 and text files, and by CSV if they go by body

	// Warnings tells what Read left out, such as a title or further columns.
	Warnings []string
}

// An Array is a named block of numbers stored beside the particles.
type Array struct {
	Name  string    // letters, digits and underscores
	Shape []int     // empty for a single number
	Data  []float64 // in C order: the last index varies fastest
}

// Read loads the particles in a file, in the file's order. It tells the format
// from the content. Particles without IDs are numbered from 0. A negative
// mass, a value that is not finite, a repeated ID or no particle is an error.
func Read(path string) (*Snapshot, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name a particle file in it", path)
	}
	if !info.Mode().IsRegular() { // a pipe can only be read once, from the start
		return readTable(file, path)
	}
	var snapshot *Snapshot
	switch format := detect(file, path); format {
	case "table":
		return readTable(file, path)
	case "npz":
		snapshot, err = readNPZ(file, info.Size())
	case "hdf5":
		snapshot, err = readGadget(path)
	default:
		err = fmt.Errorf("this is %s", format)
	}
	if err == nil {
		err = snapshot.checkValues()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return snapshot, nil
}

// detect returns "table", "npz" or "hdf5", or describes a file that Firn cannot read.
func detect(file io.ReaderAt, path string) string {
	start := make([]byte, 8)
	_, _ = file.ReadAt(start, 0) // a short or unreadable file fails in its reader
	begins := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	switch named := formatOf(path); {
	case named == "xlsx", named == "ods", begins("\xd0\xcf\x11\xe0"):
		return "a spreadsheet; save it as CSV"
	case begins("PK\x03\x04"):
		return "npz"
	case begins("\x89HDF\r\n\x1a\n"):
		return "hdf5"
	case begins("\x93NUMPY"):
		return "a single NumPy array; save it with numpy.savez(path, mass=m, pos=x, vel=v)"
	case begins("\x1f\x8b"), begins("BZh"), begins("\xfd7zXZ"), begins("\x28\xb5\x2f\xfd"):
		return "a compressed file; unpack it first"
	case named == "npz", named == "hdf5": // damaged, or HDF5 after a user block
		return named
	}
	return "table"
}

// Write saves the snapshot in the format that the extension names: .npz, .txt,
// .csv, .hdf5 or .h5, or .10 or .dat for a bare table of seven columns.
// It replaces the file atomically, and equal snapshots give equal bytes.
func (s *Snapshot) Write(path string) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if err := s.checkShapes(); err != nil {
			return err
		}
		return write(s, w)
	})
}

// CheckFormat returns the error that Write would give for path's extension:
// that it is unknown, or that this binary was built without HDF5.
func CheckFormat(path string) error {
	_, err := writerFor(path)
	return err
}

func formatOf(path string) string {
	switch extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); extension {
	case "h5":
		return "hdf5"
	case "10":
		return "dat"
	default:
		return extension
	}
}

func writerFor(path string) (func(*Snapshot, io.Writer) error, error) {
	switch formatOf(path) {
	case "npz":
		return writeNPZ, nil
	case "hdf5":
		return writeGadget, checkHDF5()
	case "txt":
		return writeText, nil
	case "csv":
		return writeCSV, nil
	case "dat":
		return writeBare, nil
	}
	return nil, fmt.Errorf("%s: the extension names no format; use .npz, .txt, .csv, .hdf5, or .10 or .dat for a bare table", path)
}
