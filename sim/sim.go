// Package sim runs Firn from a Go program: in memory with New, or into a run
// folder with Run and Resume, as the command line does.
//
// Settings are the TOML keys of docs/configuration.md, and all times are in the
// configuration's units.
package sim

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Setup describes a simulation in memory.
type Setup struct {
	// Config is a TOML document. Its time.end is optional: it sets the direction of
	// time, and Advance may pass it. Its paths are relative to the working folder.
	Config string

	// Particles, if not nil, take the place of the [ic] table. They are copied.
	Particles *nbody.Particles

	// Attributes are further values of Particles, which follow their IDs. Each has
	// one value for each body, or a row of up to four. NaN stands for no value.
	Attributes []snapshots.Array

	// Field, if not nil, is added to the configuration's external fields.
	Field nbody.Field

	// Warnings, if not nil, receives those of the command, as of a large energy error.
	Warnings io.Writer
}

// Simulation is a system under way. Its orbit does not depend on the times at
// which it is looked at. It is for one goroutine at a time.
type Simulation struct{ run *run.InMemory }

// ErrEnded is wrapped by the error of an Advance whose orbit has ended by
// itself, as on an impact. The simulation holds the state at that moment.
var ErrEnded = run.ErrEnded

// New returns a simulation at its start. Close it to release its threads and devices.
func New(setup Setup) (*Simulation, error) {
	document, err := tomlkeys.Parse([]byte(setup.Config), "Setup.Config", ".")
	if err != nil {
		return nil, err
	}
	source := run.Source{Document: document}
	if setup.Particles != nil {
		source.Bodies = &snapshots.Snapshot{Particles: setup.Particles, Extra: setup.Attributes}
	} else if len(setup.Attributes) > 0 {
		return nil, errors.New("Setup.Attributes needs Setup.Particles; give other bodies theirs with Edit")
	}
	opened, err := run.Open(source, run.Options{Field: setup.Field, Warnings: setup.Warnings})
	if err != nil {
		return nil, err
	}
	return &Simulation{opened}, nil
}

// Save writes the whole state to a file, which it replaces atomically.
func (s *Simulation) Save(path string) error { return atomicfile.Write(path, s.run.Save) }

// Restore returns the simulation in a file from Save, which goes on with the same bits.
// The path may also be a run's folder, whose newest checkpoint is then read.
// Options.Set may change what it may for Resume.
func Restore(path string, options Options) (*Simulation, error) {
	restored, err := run.RestoreFile(path, slices.Clone(options.Set), options.forRun())
	if err != nil {
		return nil, err
	}
	return &Simulation{restored}, nil
}

// Advance integrates to exactly time t, which must not be before Time. If ctx
// ends first, the simulation stays at some time on the way, and can go on.
func (s *Simulation) Advance(ctx context.Context, t float64) error { return s.run.Advance(ctx, t) }

// Time returns the time of Particles and Energy.
func (s *Simulation) Time() float64 { return s.run.Engine().Now().User }

// Close releases the simulation's threads and devices.
func (s *Simulation) Close() error { return s.run.Close() }
