// Package run carries out a configuration in a run folder: it starts or resumes
// a simulation, and writes its snapshots, tables, checkpoints and summary.
// InMemory gives the same results to a program, without a folder.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Options holds what is not part of a configuration. The zero value is silent.
type Options struct {
	Force    bool // replace a run that the folder holds
	Continue bool // continue it instead

	Field nbody.Field // added to the configuration's external fields

	// Sized is told the number of bodies, before the run takes its memory.
	Sized func(n int)

	// Progress is told the time that the steps have reached, and the goal, many times a second.
	Progress func(reached, goal float64)

	Log      io.Writer // the opening lines and the progress
	Warnings io.Writer
}

// InputError is bad usage, configuration or input, found before any work.
type InputError struct{ error }

func (e *InputError) Unwrap() error { return e.error }

// BadInput marks err, which may be nil, as an *InputError.
func BadInput(err error) error {
	if err == nil {
		return nil
	}
	return &InputError{err}
}

// Stopped is the error of a run that ended early with a checkpoint.
type Stopped struct {
	Dir   string
	Time  float64
	Cause error

	unborn bool // before there were bodies to save
}

func (e *Stopped) Error() string {
	if e.unborn {
		return fmt.Sprintf("stopped while the bodies were being generated: %v; nothing was written, so start the run again", e.Cause)
	}
	return fmt.Sprintf("stopped at t = %.9g: %v; firn resume %s goes on from the checkpoint", e.Time, e.Cause, e.Dir)
}

func (e *Stopped) Unwrap() error { return e.Cause }

// The causes of Stopped, beside that of the context.
var (
	ErrWallLimit = errors.New("the wall-time limit was reached")
	ErrStopFile  = errors.New("the folder holds a STOP file")
)

// runner is one process's part in a run.
type runner struct {
	record
	options Options
	began   time.Time
	env     engine.Environment
	folder  *runfolder.Folder // nil for a run in memory
	kept    keptTables        // its rows
	sim     *engine.Simulation
	console *console

	wallBefore time.Duration // in earlier processes
	saved      time.Time     // of the last checkpoint
	described  bool          // the initial state, which error control may come back to
}

func newRunner(options Options) *runner {
	return &runner{options: options, began: time.Now(), console: newConsole(options), env: engine.Environment{Field: options.Field}}
}

func (r *runner) announceSize(n int) {
	if r.options.Sized != nil {
		r.options.Sized(n)
	}
}

func (r *runner) announceProgress(goal float64) {
	if r.options.Progress != nil {
		r.options.Progress(r.sim.Reached().User, goal)
	}
}

func (r *runner) close() {
	// All that matters has been written and checked by now.
	if r.sim != nil {
		_ = r.sim.Close()
	}
	if r.env.Backend != nil {
		_ = r.env.Backend.Close()
	}
	if r.folder != nil {
		_ = r.folder.Close()
	}
}

// Start runs a configuration in the folder output.dir. When ctx ends, so does
// the run, with a checkpoint and a *Stopped. There is a summary whenever the
// run has begun, even with an error.
func Start(ctx context.Context, cfg *config.Config, options Options) (*Summary, error) {
	r := newRunner(options)
	defer r.close()
	if options.Continue && runfolder.HasCheckpoint(cfg.Output.Dir) {
		return r.resume(ctx, cfg.Output.Dir, func(*config.Config) ([]string, error) { return r.differences(cfg) })
	}
	watched, release := Watch(ctx, "", r.began, time.Duration(cfg.Time.WallLimit))
	defer release()
	patient := afterGrace(watched)
	r.env.Guard = func(b backend.Backend) backend.Backend { return backend.Interruptible(patient, b) }
	if err := r.prepare(cfg); errors.Is(err, context.Canceled) {
		return nil, &Stopped{Dir: cfg.Output.Dir, Cause: context.Cause(watched), unborn: true}
	} else if err != nil {
		return nil, BadInput(err)
	}
	if err := r.claimFolder(); err != nil {
		return nil, err
	}
	r.Setup = time.Since(r.began)
	return r.carryOut(ctx, nil, time.Duration(cfg.Time.WallLimit))
}

// prepare does all that can refuse the input, and touches no file before it has.
func (r *runner) prepare(cfg *config.Config) error {
	if err := cmp.Or(r.checkFolder(cfg), checkFormat(cfg)); err != nil {
		return err
	}
	r.Given, r.OwnField = string(cfg.Encode()), r.options.Field != nil
	if err := r.openBackend(cfg); err != nil {
		return err
	}
	initial, err := engine.InitialConditions(cfg, r.env)
	if err != nil {
		return err
	}
	r.announceSize(initial.Particles.Len())
	for _, warning := range initial.Warnings {
		r.console.warn("%s", warning)
	}
	if r.sim, err = engine.New(cfg, initial, r.env); err != nil {
		return err
	}
	if err := r.checkOutput(cfg); err != nil {
		return err
	}
	r.InitialN = r.sim.Len()
	r.Output.NextSnapshot, r.Output.NextRow = r.sim.Now(), r.sim.Now()
	if r.folder, err = runfolder.Open(cfg.Output.Dir); err != nil {
		return err
	}
	return r.checkFolder(cfg) // again, now that no other run can take it
}

func (r *runner) openBackend(cfg *config.Config) (err error) {
	if r.env.Backend, err = engine.OpenBackend(cfg); err != nil {
		return err
	}
	if warning := hardware.Warning(r.env.Backend); warning != "" {
		r.console.warn("%s", warning)
	}
	if waste := hardware.WasteOfDouble(r.env.Backend); waste != "" && cfg.Gravity.Precision == "double" && cfg.Method.Supports.Mixed {
		r.console.warn("%s", waste)
	}
	return nil
}

func checkFormat(cfg *config.Config) error {
	if err := snapshots.CheckFormat("snapshot." + cfg.Output.Format); err != nil {
		return cfg.Locate(setting.Bad("output.format", "cannot be used: %v", err))
	}
	return nil
}

func (r *runner) checkFolder(cfg *config.Config) error {
	switch dir := cfg.Output.Dir; {
	case !runfolder.HoldsRun(dir):
		return nil
	case !r.options.Force && runfolder.HasCheckpoint(dir):
		return fmt.Errorf("%s already holds a run; go on with firn resume, replace it with --force, or choose another folder with --out", dir)
	case !r.options.Force:
		return fmt.Errorf("%s holds a run's output but no checkpoint; replace it with --force, or choose another folder with --out", dir)
	case cfg.IC.Path != nil && runfolder.HoldsSnapshot(dir, *cfg.IC.Path):
		return cfg.Locate(setting.Bad("ic.path", "is a snapshot of the run that --force would delete; choose another folder with --out"))
	}
	return nil
}

// claimFolder clears the folder and writes the first checkpoint, so that a run
// killed at any later moment can be resumed.
func (r *runner) claimFolder() error {
	if r.options.Force {
		if err := r.folder.Clear(earlierFiles(r.folder)...); err != nil {
			return err
		}
	}
	if err := r.folder.Prepare(); err != nil {
		return err
	}
	if err := r.checkpoint(); err != nil {
		return err
	}
	return r.writeConfig()
}

func (r *runner) writeConfig() error {
	kept, err := r.folder.WriteConfig(r.sim.Config.Encode())
	if kept != "" {
		r.console.warn("the run writes its own %s, so yours is now %s", runfolder.ConfigFile, kept)
	}
	return err
}
