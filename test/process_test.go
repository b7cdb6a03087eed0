package test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/testsupport"
)

// process is firn as a child process.
type process struct {
	*exec.Cmd
	stderr strings.Builder
	done   chan struct{}
}

func spawn(t *testing.T, program string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...), done: make(chan struct{})}
	p.Env, p.Stderr = append(os.Environ(), asProgram+"=1"), &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.Wait() // the status is in ProcessState
		close(p.done)
	}()
	return p
}

func (p *process) result() result {
	<-p.done
	return result{status: p.ProcessState.ExitCode(), stderr: p.stderr.String()}
}

// await returns once the condition holds or the process has ended.
func (p *process) await(condition func() bool) {
	for !condition() {
		select {
		case <-p.done:
			return
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func TestStopRequests(t *testing.T) {
	t.Parallel()
	f := newFolder(t, smallCluster)
	for i, request := range []string{"SIGINT", "SIGTERM", "SIGUSR1", "STOP"} {
		written := len(runfolder.SnapshotFiles(f.dir))
		p := spawn(t, os.Args[0], f.runArgs("--continue", "time.end=1e5")...)
		p.await(func() bool { return len(runfolder.SnapshotFiles(f.dir)) > written })
		if request == "STOP" {
			writeFile(t, filepath.Join(f.dir, request), "")
		} else if err := p.Process.Signal([]os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1}[i]); err != nil {
			t.Fatal(err)
		}
		p.result().expect(t, 3, request)
	}
	end := fmt.Sprint("time.end=", int(f.summary().Time)+1)
	f.resume(end).expect(t, 0)
	f.expectSameAs(finished(t, smallCluster, end))
}

// busyCluster has escapers and repeated intervals, and checkpoints all the time.
const busyCluster = `
	ic = {model = "plummer", n = 48, seed = 2, virial_ratio = 0.9}
	gravity.softening = 0.02
	integrator = {method = "frost", eta = 0.8}
	escapers = {radius = 2.5, every = 0.5}
	error_control = {tolerance = 1e-7, every = 0.5, retries = 5}
	output = {snapshot_every = 0.4, diagnostics_every = 0.1, checkpoint_seconds = 0.005}
	time.end = 6`

func TestKilledAtRandomMoments(t *testing.T) {
	t.Parallel()
	whole := finished(t, busyCluster)
	if counts := whole.summary().Counts; counts["escaped"] == 0 || counts["repeated_intervals"] == 0 {
		t.Fatalf("the run is too quiet: %v", counts)
	}
	wanted, random := 5, rand.New(rand.NewPCG(1, 2))
	if testsupport.Long() {
		wanted = 100
	}
	pause := time.Duration(whole.summary().WallSeconds / 3 * float64(time.Second))
	for kills := 0; kills < wanted; {
		f := newFolder(t, busyCluster)
		for args := f.runArgs(); ; args = []string{"resume", f.dir} {
			p := spawn(t, os.Args[0], args...)
			p.await(func() bool { return runfolder.HasCheckpoint(f.dir) })
			if kills < wanted {
				time.Sleep(time.Duration(random.Int64N(int64(pause))))
				_ = p.Process.Kill() // it may have finished
			}
			if r := p.result(); r.status != -1 {
				r.expect(t, 0)
				break
			}
			kills++
		}
		f.expectSameAs(whole)
	}
}

// A limit on the size of files fails writes as a full disk does.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	sets := []string{"time.end=2", "output.diagnostics_every=0.015625", "ic.n=8"}
	f := newFolder(t, smallCluster)
	limited := append([]string{"-c", `ulimit -f 32 && exec "$@"`, "sh", os.Args[0]}, f.runArgs(sets...)...)
	spawn(t, "sh", limited...).result().expect(t, 1, "diagnostics.csv", "too large", "checkpoint is kept")
	if rows := len(f.column("diagnostics", "energy")); rows == 0 || len(f.snapshots()) == 0 {
		t.Errorf("%d whole rows are left", rows)
	}
	f.resume().expect(t, 0)
	f.expectSameAs(finished(t, smallCluster, sets...))
}
