package sim

import (
	"context"
	"io"
	"slices"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// Options adjusts Run, Resume and Restore. The zero value changes nothing and is silent.
type Options struct {
	Set   []string    // assignments such as "time.end=20"
	Field nbody.Field // added to the external fields; Resume and Restore need it again
	Log   io.Writer   // receives the progress and the warnings
}

func (o Options) forRun() run.Options {
	return run.Options{Field: o.Field, Log: o.Log, Warnings: o.Log}
}

// Run carries out the configuration in a TOML file, as "firn run" does. The
// folder dir must not hold a run; if it is empty, output.dir applies.
//
// When ctx ends, the run writes a checkpoint and returns an error that wraps
// context.Cause(ctx).
func Run(ctx context.Context, configPath, dir string, options Options) error {
	assignments := slices.Clone(options.Set)
	if dir != "" {
		assignments = append(assignments, tomlkeys.Assignment("output.dir", dir))
	}
	cfg, err := config.Load(configPath, assignments...)
	if err == nil {
		_, err = run.Start(ctx, cfg, options.forRun())
	}
	return err
}

// Resume goes on with the run in dir from its newest checkpoint, as "firn resume" does.
func Resume(ctx context.Context, dir string, options Options) error {
	_, err := run.Resume(ctx, dir, slices.Clone(options.Set), options.forRun())
	return err
}
