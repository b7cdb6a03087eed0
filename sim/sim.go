// Package sim runs Firn from a Go program: in memory with New, or into a run
// folder with Run and Resume, as the command line does.
//
// Settings are the TOML keys of docs/configuration.md, and all times are in the
// configuration's units.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Setup describes a simulation in memory.
type Setup struct {
	// Config is a TOML document. Its time.end sets the direction of time, and
	// Advance may pass it. Its paths are relative to the working folder.
	Config string

	// Particles, if not nil, take the place of the [ic] table. They are copied.
	Particles *nbody.Particles

	// Field, if not nil, is added to the configuration's external fields.
	Field nbody.Field
}

// Simulation is a system under way. Its orbit does not depend on the times at
// which it is looked at. It is for one goroutine at a time.
type Simulation struct {
	engine *engine.Simulation
	env    engine.Environment
	err    error // why it cannot go on
}

// ErrEnded is wrapped by the error of an Advance whose orbit has ended by
// itself, as on an impact. The simulation holds the state at that moment.
var ErrEnded = errors.New("the orbit has ended")

// New returns a simulation at its start. Close it to release its threads and devices.
func New(setup Setup) (*Simulation, error) {
	cfg, err := configure(setup)
	if err != nil {
		return nil, err
	}
	s := &Simulation{env: engine.Environment{Field: setup.Field}}
	if s.env.Backend, err = engine.OpenBackend(cfg); err != nil {
		return nil, err
	}
	if err := s.start(cfg, setup.Particles); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func configure(setup Setup) (*config.Config, error) {
	document, err := tomlkeys.Parse([]byte(setup.Config), "Setup.Config", ".")
	switch {
	case err != nil:
		return nil, err
	case setup.Particles == nil:
		return config.Bind(document)
	case document.Has("ic") || document.Has("field.orbit"):
		return nil, errors.New("with Setup.Particles, the configuration cannot have [ic] or [field.orbit]")
	}
	return config.Bind(document, "ic.bodies=[{mass=0}]") // stands in for the required table
}

func (s *Simulation) start(cfg *config.Config, p *nbody.Particles) (err error) {
	initial := &snapshots.Snapshot{Particles: p}
	if p == nil {
		if initial, err = engine.InitialConditions(cfg, s.env); err != nil {
			return err
		}
	}
	started, err := engine.New(cfg, initial, s.env)
	if err != nil {
		return err
	}
	s.engine = started
	return started.AdvanceTo(context.Background(), started.Now())
}

// Advance integrates to exactly time t, which must not be before Time. If ctx
// ends first, the simulation stays at some time on the way, and can go on.
func (s *Simulation) Advance(ctx context.Context, t float64) error {
	if s.err != nil {
		return s.err
	}
	target := s.engine.Clock.At(t)
	if math.IsNaN(t) || math.IsInf(t, 0) || s.engine.Clock.Before(target, s.engine.Now()) {
		return fmt.Errorf("cannot advance from t = %v to %v; time.end sets the direction", s.Time(), t)
	}
	err := s.engine.AdvanceTo(ctx, target)
	if s.err = err; err != nil && errors.Is(err, ctx.Err()) {
		s.err = s.engine.AdvanceTo(context.WithoutCancel(ctx), s.engine.Reached())
	}
	if err == nil && s.engine.Halt() != "" {
		return fmt.Errorf("%w at t = %v: %s", ErrEnded, s.Time(), s.engine.Halt())
	}
	return err
}

// Time returns the time of Particles and Energy.
func (s *Simulation) Time() float64 { return s.engine.Now().User }

// Particles returns a copy of the bodies in the order of their IDs, or nil once
// the simulation has failed or been closed.
func (s *Simulation) Particles() *nbody.Particles {
	if s.err != nil {
		return nil
	}
	return particles.InIDOrder(s.engine.Particles().Clone())
}

// Energy returns the total energy, and the size of its change since the start
// relative to its initial value. What escapers and mergers took away is not
// counted as change. With forces that conserve nothing, the change is NaN.
func (s *Simulation) Energy() (total, relativeError float64, err error) {
	if s.err != nil {
		return 0, 0, s.err
	}
	m, err := s.engine.Measure()
	if err != nil {
		return 0, 0, err
	}
	return m.Reported(), m.Error, nil
}

// Close releases the simulation's threads and devices.
func (s *Simulation) Close() (err error) {
	if s.env.Backend == nil {
		return nil
	}
	if s.engine != nil {
		err = s.engine.Close()
	}
	err = errors.Join(err, s.env.Backend.Close())
	s.env.Backend, s.err = nil, errors.New("the simulation is closed")
	return err
}
