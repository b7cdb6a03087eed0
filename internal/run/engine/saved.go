package engine

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Save records all but the configuration. Call Rows first.
func (s *Simulation) Save(c *state.Codec) {
	s.syncOwn(c)
	s.syncIntegrator(c)
}

func (s *Simulation) syncOwn(c *state.Codec) {
	c.Sync("span", &s.span)
	state.SyncAs[originRecord](c, "origin", &s.origin)
	state.SyncAs[booksRecord](c, "books", &s.books)
	state.SyncAs[anchorRecord](c, "anchor", &s.anchor)
	state.SyncAs[instantRecord](c, "now", &s.now)
	c.Sync("integration", &s.Integration)
	c.Sync("analysis", &s.Analysis)
}

func (s *Simulation) syncIntegrator(c *state.Codec) {
	state.SyncAs[instantRecord](c, "asked", &s.asked)
	if c.Sync("advanced", &s.advanced); s.advanced {
		s.integrator.Sync(c.Within("integrator"))
	}
}

// Restore loads what Save has recorded under the same configuration.
func Restore(cfg *config.Config, c *state.Codec, env Environment) (*Simulation, error) {
	s := &Simulation{}
	if s.syncOwn(c); c.Err() != nil {
		return nil, c.Err()
	}
	if cfg.Time.Start == nil || cfg.Output.SnapshotEvery == nil || cfg.Output.DiagnosticsEvery == nil {
		return nil, errors.New("the saved configuration is incomplete")
	}
	if err := cmp.Or(checkSize(cfg, s.Len()), s.configure(cfg, env)); err != nil {
		return nil, cfg.Locate(err)
	}
	if err := s.build(s.naturalOptions()); err != nil {
		return nil, cfg.Locate(err)
	}
	if s.syncIntegrator(c); c.Err() != nil {
		return nil, errors.Join(c.Err(), s.Close())
	}
	return s, nil
}

// CheckAmendment reports whether the simulation can go on under a configuration
// that makes the given change.
func (s *Simulation) CheckAmendment(cfg *config.Config, change config.Change) error {
	if reached := s.Reached(); s.Clock.Before(s.Clock.At(cfg.Time.End), reached) {
		return cfg.Locate(setting.Bad("time.end", "is %g, but the run has passed it and is at t = %.9g", cfg.Time.End, reached.User))
	}
	if change == config.Restart && !s.restartable() {
		return fmt.Errorf("method %s cannot change its settings in a run under way", s.Config.Method.Name)
	}
	if change == config.Restart {
		return nil // Reconfigure fills in the intervals and checks them
	}
	return cfg.Locate(checkIntervals(cfg))
}

// Reconfigure goes on from the last arrival with a new integrator and new
// settings. Any change of the energy, as from another softening, is booked.
func (s *Simulation) Reconfigure(cfg *config.Config, env Environment) error {
	m, err := s.Measure()
	if err != nil {
		return err
	}
	old, p := s.gravity, s.state
	if err := cmp.Or(checkSize(cfg, s.Len()), checkParticles(p, cfg.Gravity.Softening), s.configure(cfg, env)); err != nil {
		return cfg.Locate(err)
	}
	if err := s.accountUnder(old, p); err != nil {
		return err
	}
	s.origin = origin{Time: s.now, Particles: *p, Radii: s.origin.Radii}
	s.books.StepFactor, s.books.Checked = 1, s.now
	if cfg.ErrorControl != nil {
		s.setAnchor(p, s.origin.Radii, m)
	}
	s.logEvent("settings", "", "method="+cfg.Method.Name)
	return cfg.Locate(s.begin())
}
