package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/firn-nbody/firn/internal/files/checkpoint"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// Resume goes on with the run in dir from its newest whole checkpoint, with
// assignments such as "time.end=20". It withdraws a STOP file. Otherwise it is like Start.
func Resume(ctx context.Context, dir string, assignments []string, options Options) (*Summary, error) {
	if !runfolder.HasCheckpoint(dir) {
		return nil, BadInput(fmt.Errorf("%s holds no run to resume: it has no checkpoint", dir))
	}
	options.Continue = false
	r := newRunner(options)
	defer r.close()
	return r.resume(ctx, dir, func(*config.Config) ([]string, error) { return assignments, nil })
}

func (r *runner) resume(ctx context.Context, dir string, assignments func(saved *config.Config) ([]string, error)) (*Summary, error) {
	amended, change, err := r.restore(dir, assignments)
	if err != nil {
		return nil, BadInput(err)
	}
	if !r.options.Continue {
		if err := r.folder.Remove(runfolder.StopFile); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(r.folder.Prepare(), r.rewind()); err != nil {
		return nil, err
	}
	r.Setup += time.Since(r.began)
	r.saved = time.Now()
	return r.carryOut(ctx, func(ctx context.Context) error { return r.amend(ctx, amended, change) }, time.Duration(amended.Time.WallLimit))
}

// restore loads the run, and checks the amendments without making them.
func (r *runner) restore(dir string, assignments func(*config.Config) ([]string, error)) (amended *config.Config, change config.Change, err error) {
	if r.folder, err = runfolder.Open(dir); err != nil {
		return nil, 0, err
	}
	records, saved, err := r.load()
	if err != nil {
		return nil, 0, err
	}
	if r.OwnField != (r.options.Field != nil) {
		return nil, 0, errors.New("a run with an external field from a Go program must be started and resumed with that field")
	}
	sets, err := assignments(saved)
	if err != nil {
		return nil, 0, err
	}
	if amended, change, err = saved.Amend(append(sets, tomlkeys.Assignment("output.dir", dir))...); err != nil {
		return nil, 0, err
	}
	r.announceSize(r.InitialN)
	if err := checkFormat(amended); err != nil {
		return nil, 0, err
	}
	if err := r.openBackend(amended); err != nil {
		return nil, 0, err
	}
	if r.sim, err = engine.Restore(saved, records.Within("simulation"), r.env); err != nil {
		return nil, 0, err
	}
	r.wallBefore = r.Wall
	return amended, change, cmp.Or(r.checkOutput(amended), r.sim.CheckAmendment(amended, change))
}

func (r *runner) load() (*state.Codec, *config.Config, error) {
	records, damaged, err := r.folder.Checkpoints.Load()
	if errors.Is(err, checkpoint.ErrNone) {
		err = fmt.Errorf("%s holds no run to resume: it has %w", r.folder.Dir, err)
	}
	if err != nil {
		return nil, nil, err
	}
	for _, damage := range damaged {
		r.console.warn("%v; going on from the one before", damage)
	}
	var text string
	records.Sync("config", &text)
	if r.sync(records); records.Err() != nil {
		return nil, nil, fmt.Errorf("the checkpoint in %s cannot be used: %w", r.folder.Dir, records.Err())
	}
	saved, err := bindText(text)
	return records, saved, err
}

func bindText(text string) (*config.Config, error) {
	document, err := tomlkeys.Parse([]byte(text), "the run's configuration", "")
	if err != nil {
		return nil, err
	}
	return config.Bind(document)
}

// differences returns the assignments that continue the run in a folder under
// the configuration that started it, perhaps with another end or other hardware.
func (r *runner) differences(cfg *config.Config) ([]string, error) {
	first, err := bindText(r.Given)
	if err != nil {
		return nil, err
	}
	was, is := first.Values(), cfg.Values()
	var assignments []string
	for _, key := range config.Differences(was, is) {
		if config.ChangeOf(key) != config.Harmless {
			return nil, cfg.Locate(setting.Bad(key, "is %s, but the run in %s began with %s; use firn resume, --force or another folder",
				cmp.Or(is[key], "not given"), r.folder.Dir, cmp.Or(was[key], "none")))
		}
		if is[key] != "" && strings.HasPrefix(key, "output.") {
			assignments = append(assignments, key+"="+is[key])
		}
	}
	// These hold as given now, whatever an earlier process was told.
	assignments = append(assignments, "time.end="+is["time.end"], "time.wall_limit="+is["time.wall_limit"])
	for _, key := range tomlkeys.Describe(&cfg.Hardware) {
		value := tomlkeys.Format(key.Value)
		if key.Value.Kind() == reflect.Slice {
			value = cmp.Or(value, "[]")
		}
		if value != "" && !key.IsTable() {
			assignments = append(assignments, "hardware."+key.Name+"="+value)
		}
	}
	return assignments, nil
}

// amend puts the new configuration in force.
func (r *runner) amend(ctx context.Context, cfg *config.Config, change config.Change) error {
	old := r.sim.Config
	if change == config.Restart {
		// A stop must not come between, or the new settings would be lost.
		if err := r.settle(context.WithoutCancel(ctx)); err != nil {
			return err
		}
		if err := r.sim.Reconfigure(cfg, r.env); err != nil {
			return BadInput(err)
		}
		if err := cmp.Or(r.declareTables(), r.writeRows(r.sim.Rows()), r.setAnchor()); err != nil {
			return err
		}
		cfg = r.sim.Config
	} else {
		r.sim.Amend(cfg)
	}
	if err := r.declareTables(); err != nil {
		return err
	}
	clock, reached := r.sim.Clock, r.sim.Reached()
	if every := *cfg.Output.SnapshotEvery; every != *old.Output.SnapshotEvery && r.Output.Begun {
		r.Output.NextSnapshot = clock.Next(reached, every)
	}
	if every := *cfg.Output.DiagnosticsEvery; every != *old.Output.DiagnosticsEvery && r.Output.Begun {
		r.Output.NextRow = clock.Next(reached, every)
	}
	if r.sim.Halt() == "" && clock.Before(reached, clock.At(cfg.Time.End)) {
		r.Output.Finished = false
	}
	if string(cfg.Encode()) != string(old.Encode()) {
		if err := r.checkpoint(); err != nil {
			return err
		}
	}
	return r.writeConfig()
}
