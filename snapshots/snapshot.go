// Package snapshots reads and writes files of particles: NumPy archives,
// Gadget-style HDF5, text and CSV. It also reads what McLuster, NBODY6, PeTar,
// Gadget and ph4 write. The layouts are in docs/formats.md.
package snapshots

import (
	"fmt"
	"io"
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

	// Warnings tells what Read left out or converted, such as a title or stated units.
	Warnings []string
}

// An Array is a named block of numbers stored beside the particles.
type Array struct {
	Name  string    // letters, digits and underscores
	Shape []int     // empty for a single number
	Data  []float64 // in C order: the last index varies fastest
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
