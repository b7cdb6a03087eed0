//go:build hdf5 && unix

package snapshots_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// A lock that cannot be had stands for a file system on which locking fails.
func TestHDF5IsReadWithoutALock(t *testing.T) {
	path, particles := filepath.Join(t.TempDir(), "s.h5"), &nbody.Particles{}
	particles.Append(1, 1, [3]float64{1}, [3]float64{})
	if err := (&snapshots.Snapshot{Particles: particles}).Write(path); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX); err != nil {
		t.Fatal(err)
	}
	if _, err := snapshots.Read(path); err != nil {
		t.Error(err)
	}
}
