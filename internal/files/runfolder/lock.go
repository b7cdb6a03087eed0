package runfolder

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// heartbeat is how often the holder of a lock rewrites its file.
const heartbeat = 2 * time.Second

// lock is a hold on a folder, which the system releases however the process ends. Lustre
// may be mounted with locks that hold on one node only, or with none. So the holder also
// keeps rewriting the file with its host's name and a count, for others to watch.
type lock struct {
	file       *os.File
	stop, done chan struct{}
}

func acquire(dir string) (*lock, error) {
	host, _ := os.Hostname() // without a name, the system's lock is all there is
	return acquireAs(dir, host, heartbeat)
}

func acquireAs(dir, host string, beat time.Duration) (*lock, error) {
	file, err := os.OpenFile(filepath.Join(dir, ".lock"), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write to the run's folder: %w", err)
	}
	err = lockFile(file)
	busy, where := errors.Is(err, unix.EWOULDBLOCK), ""
	if mark, _ := os.ReadFile(file.Name()); !busy && len(mark) > 0 {
		holder, _, _ := strings.Cut(string(mark), "\n")
		// The system's lock, where it works, has already spoken for this host.
		if holder != host || err != nil {
			busy, where = beats(file.Name(), mark, beat), fmt.Sprintf(" on %q", holder)
		}
	}
	if busy {
		_ = file.Close()
		return nil, fmt.Errorf("%s is in use by another run%s; wait for it, or choose another folder", dir, where)
	}
	l := &lock{file, make(chan struct{}), make(chan struct{})}
	l.mark(host, 0)
	go l.keep(host, beat)
	return l, nil
}

// lockFile waits a moment, which a process that has just been killed may take to let go.
func lockFile(file *os.File) (err error) {
	for range 10 {
		if err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); !errors.Is(err, unix.EWOULDBLOCK) {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	return err
}

// beats reports whether a mark's holder is alive. It compares no clocks, which differ between nodes.
func beats(path string, mark []byte, beat time.Duration) bool {
	const patience, looksPerBeat = 5, 4
	for range patience * looksPerBeat {
		time.Sleep(beat / looksPerBeat)
		if now, err := os.ReadFile(path); err == nil && !bytes.Equal(now, mark) {
			return len(now) > 0
		}
	}
	return false
}

// mark ignores errors: a full disk shows in the run's own files.
func (l *lock) mark(host string, count int) {
	_, _ = l.file.WriteAt(fmt.Appendf(nil, "%s\n%d\n", host, count), 0)
}

func (l *lock) keep(host string, beat time.Duration) {
	defer close(l.done)
	for count, ticks := 1, time.Tick(beat); ; count++ {
		select {
		case <-l.stop:
			return
		case <-ticks:
			l.mark(host, count)
		}
	}
}

// Close releases the lock, and may be repeated.
func (l *lock) Close() error {
	select {
	case <-l.done:
		return nil
	default:
	}
	close(l.stop)
	<-l.done
	return errors.Join(l.file.Truncate(0), l.file.Close())
}
