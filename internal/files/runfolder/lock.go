package runfolder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// acquire takes the folder's lock, which the system releases however the process ends.
func acquire(dir string) (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(dir, ".lock"), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write to the run's folder: %w", err)
	}
	// A process that has just been killed may take a moment to let go.
	for range 10 {
		// Other errors come from file systems without locks, as Lustre may be
		// mounted. Refusing those would leave nowhere to run.
		if err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); !errors.Is(err, unix.EWOULDBLOCK) {
			return file, nil
		}
		time.Sleep(20 * time.Millisecond)
	}
	_ = file.Close()
	return nil, fmt.Errorf("%s is in use by another run; wait for it, or choose another folder", dir)
}
