package mpi

import (
	"errors"
	"os"
	"sync"
	"syscall"
	"time"
)

// process identifies a rank to the others on its node.
type process struct {
	id        int64
	namespace uint64 // of the ID, which in containers may be each rank's own; 0 if there are none
}

func thisProcess() process {
	p := process{id: int64(os.Getpid())}
	var status syscall.Stat_t
	if syscall.Stat("/proc/self/ns/pid", &status) == nil {
		p.namespace = status.Ino
	}
	return p
}

func (p process) gone() bool { return errors.Is(syscall.Kill(int(p.id), 0), syscall.ESRCH) }

// watch calls died if the process ends before stop is called. A launcher that
// loses a rank sends the others SIGTERM, which they take as a request for a
// checkpoint, so they would wait for the lost one until they were killed.
func (p process) watch(died func()) (stop func()) {
	if p.namespace != thisProcess().namespace || p.gone() {
		return func() {}
	}
	done := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for poll := time.Tick(time.Second); !p.gone(); {
			select {
			case <-done:
				return
			case <-poll:
			}
		}
		died()
	})
	return func() {
		close(done)
		watcher.Wait()
	}
}
