//go:build !hdf5 || !cgo

package snapshots

import (
	"errors"
	"io"

	"github.com/firn-nbody/firn/nbody"
)

func checkHDF5() error {
	return errors.New("this binary was built without HDF5; install libhdf5 (Debian: apt-get install libhdf5-dev pkg-config gcc) " +
		"and rebuild with `go build -tags hdf5`, or use npz")
}

func readHDF5(string, nbody.Units) (*Snapshot, error) { return nil, checkHDF5() }

func writeGadget(*Snapshot, io.Writer) error { return checkHDF5() }
