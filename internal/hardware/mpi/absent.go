//go:build !mpi || !cgo

package mpi

import "fmt"

// Built reports whether this binary has MPI.
const Built = false

func connect(launch Launch) (transport, error) {
	if !launch.Several() {
		return nil, nil
	}
	return nil, fmt.Errorf("launched as several ranks (%s), but built without MPI, so each would repeat the whole run.\n"+
		"Install an MPI library (on Debian, libopenmpi-dev and openmpi-bin) and build with: go build -tags mpi\n"+
		"If the processes are meant to be independent, unset that variable", launch.Evidence)
}
