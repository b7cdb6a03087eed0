package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Options holds what is not part of a configuration.
type Options struct {
	Jobs  int  // members at a time; 0 for one on each GPU, or else on each core
	Force bool // start every member afresh

	Log      io.Writer // a line for each member
	Warnings io.Writer // and failures
}

// Tally counts the members of one call to Run.
type Tally struct{ Skipped, Finished, Failed, Unfinished int }

// stopped is the error of an ensemble that has members left.
type stopped struct {
	*run.Stopped
	left int
}

func (s stopped) Unwrap() error { return s.Stopped }

func (s stopped) Error() string {
	return fmt.Sprintf("stopped with %d of the members left: %v; the same command goes on", s.left, s.Cause)
}

// runner is one call to Run.
type runner struct {
	*Ensemble
	options Options

	lock  sync.Mutex // for what follows, and for the writers
	tally Tally
	cause error // of the last member that stopped
}

// Run starts or continues those of the members that are not finished, and then
// gathers the table. A member that fails does not hold up the others. The error
// wraps a *run.Stopped if another call could get further.
func (e *Ensemble) Run(ctx context.Context, members []Member, options Options) (Tally, error) {
	if runfolder.HoldsRun(e.Dir) {
		return Tally{}, run.BadInput(fmt.Errorf("%s holds a single run; choose another folder with --out", e.Dir))
	}
	if err := os.MkdirAll(e.Dir, 0o777); err != nil {
		return Tally{}, run.BadInput(fmt.Errorf("cannot create the ensemble's folder: %w", err))
	}
	ctx, release := e.watch(ctx)
	defer release()
	options.Log, options.Warnings = cmp.Or(options.Log, io.Discard), cmp.Or(options.Warnings, io.Discard)
	r := &runner{Ensemble: e, options: options}
	due := slices.DeleteFunc(slices.Clone(members), func(m Member) bool { return !options.Force && e.Status(m) == run.StatusFinished })
	r.tally = Tally{Skipped: len(members) - len(due), Unfinished: len(due)}
	r.runAll(ctx, due)

	err := e.Gather()
	switch {
	case err != nil:
	case r.tally.Unfinished > 0:
		err = stopped{&run.Stopped{Dir: e.Dir, Cause: cmp.Or(context.Cause(ctx), r.cause)}, r.tally.Unfinished}
	case r.tally.Failed > 0:
		err = fmt.Errorf("%d of the members failed; %s gives the reasons", r.tally.Failed, e.TablePath())
	}
	return r.tally, err
}

// watch returns a context that also ends at the wall-time limit, and on a STOP
// file in the ensemble's folder.
func (e *Ensemble) watch(parent context.Context) (context.Context, func()) {
	ctx, stop := context.WithCancelCause(parent)
	began := time.Now()
	look := func() {
		if runfolder.StopRequested(e.Dir) {
			stop(run.ErrStopFile)
		} else if e.wallLimit > 0 && time.Since(began) >= e.wallLimit {
			stop(run.ErrWallLimit)
		}
	}
	look()
	go func() {
		for ; ctx.Err() == nil; look() {
			time.Sleep(200 * time.Millisecond)
		}
	}()
	return ctx, func() { stop(nil) }
}

func (r *runner) runAll(ctx context.Context, due []Member) {
	if len(due) == 0 {
		return
	}
	var devices []int
	if r.useGPUs {
		devices = r.hardware.UsableDevices()
	}
	jobs, threads := spread(len(due), r.options.Jobs, r.hardware.Threads, runtime.GOMAXPROCS(0), len(devices))
	fmt.Fprintf(r.options.Log, "members to run %d, at a time %d, threads each %d, GPUs %d\n", len(due), jobs, threads, len(devices))
	var next atomic.Int64
	next.Store(int64(jobs))
	var running sync.WaitGroup
	for job := range jobs {
		share := []string{fmt.Sprint("hardware.threads=", threads)}
		if len(devices) > 0 {
			share = append(share, "hardware.devices="+tomlkeys.Format(reflect.ValueOf(hardware.DealDevices(devices, job, jobs))))
		}
		running.Go(func() {
			for k := job; k < len(due) && ctx.Err() == nil; k = int(next.Add(1)) - 1 {
				r.runMember(ctx, due[k], share)
			}
		})
	}
	running.Wait()
}

// spread chooses the number of jobs and their threads, where they are given as 0.
func spread(members, jobs, threads, cores, devices int) (int, int) {
	jobs = min(cmp.Or(jobs, devices, max(cores/max(threads, 1), 1)), members)
	return jobs, cmp.Or(threads, max(cores/jobs, 1))
}

func (r *runner) runMember(ctx context.Context, m Member, share []string) {
	summary, err := r.start(ctx, m, share)
	kept := record{Fingerprint: m.fingerprint}
	if err != nil && (summary == nil || summary.Status == run.StatusFinished) {
		kept.Failure = err.Error()
	}
	err = cmp.Or(r.writeRecord(m, kept), err)

	r.lock.Lock()
	defer r.lock.Unlock()
	if halt, ok := errors.AsType[*run.Stopped](err); ok {
		r.cause = halt.Cause
		fmt.Fprintf(r.options.Log, "%s stopped at t = %.9g\n", m.Name, halt.Time)
		return
	}
	if r.tally.Unfinished--; err != nil {
		r.tally.Failed++
		fmt.Fprintf(r.options.Warnings, "%s failed: %v\n", m.Name, err)
		return
	}
	r.tally.Finished++
	fmt.Fprintf(r.options.Log, "%s finished in %.2f s; %d left\n", m.Name, summary.WallSeconds, r.tally.Unfinished)
}

func (r *runner) start(ctx context.Context, m Member, share []string) (summary *run.Summary, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			summary, err = nil, fmt.Errorf("internal error: %v", fault)
		}
	}()
	own := []string{"time.wall_limit=0", tomlkeys.Assignment("output.dir", r.folder(m))}
	cfg, err := config.Bind(r.document, slices.Concat(share, m.assignments, own)...)
	if err != nil {
		return nil, err
	}
	return run.Start(ctx, cfg, run.Options{Force: r.options.Force, Continue: !r.options.Force, Warnings: memberWriter{r, m.Name}})
}

// memberWriter puts a member's name before each of its warnings.
type memberWriter struct {
	*runner
	name string
}

func (w memberWriter) Write(line []byte) (int, error) {
	w.lock.Lock()
	defer w.lock.Unlock()
	_, err := fmt.Fprintf(w.options.Warnings, "%s: %s", w.name, line)
	return len(line), err
}
