package engine

import (
	"errors"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Save records all but the configuration. Call Rows first.
func (s *Simulation) Save(c *state.Codec) {
	c.Sync("span", &s.span)
	s.syncRun(c)
	s.syncIntegrator(c)
}

// syncCourse saves or loads what error control goes back to, but for the bodies.
func (s *Simulation) syncCourse(c *state.Codec, operators []operator) {
	state.SyncAs[ledgerRecord](c, "ledger", &s.ledger)
	s.tracers.sync(c)
	c.Sync("next_id", &s.nextID)
	for _, o := range operators {
		o.sync(c)
	}
}

func (s *Simulation) syncRun(c *state.Codec) {
	state.SyncAs[startRecord](c, "start", &s.origin)
	s.syncCourse(c, s.operators)
	c.Sync("halt", &s.halt)
	c.Sync("step_factor", &s.stepFactor)
	state.SyncAs[[]countRecord](c, "work", &s.earlier)
	s.syncTimes(c)
}

func (s *Simulation) syncTimes(c *state.Codec) {
	state.SyncAs[instantRecord](c, "now", &s.now)
	c.Sync("integration", &s.Integration)
	c.Sync("analysis", &s.Analysis)
}

func (s *Simulation) syncIntegrator(c *state.Codec) {
	state.SyncAs[instantRecord](c, "asked", &s.asked)
	c.Sync("advanced", &s.advanced)
	if s.advanced {
		s.integrator.Sync(c.Within("integrator"))
	}
}

// Restore loads what Save has recorded under the same configuration, in this version or an earlier one.
func Restore(cfg *config.Config, c *state.Codec, env Environment) (*Simulation, error) {
	if cfg.Time.Start == nil || cfg.Output.SnapshotEvery == nil || cfg.Output.DiagnosticsEvery == nil {
		return nil, errors.New("the saved configuration is incomplete")
	}
	var span float64
	c.Sync("span", &span)
	plan, err := newPlan(cfg, span, env)
	if err != nil {
		return nil, cfg.Locate(err)
	}
	s := &Simulation{Plan: plan}
	s.operators = s.newOperators()
	if c.Holds("start") {
		s.syncRun(c)
	} else {
		s.loadVersion1(c)
	}
	if c.Err() != nil {
		return nil, c.Err()
	}
	if cfg.Collisions != nil && radiusOf(s.origin.Attributes) == nil {
		return nil, errors.New("the saved bodies have no collision radii")
	}
	if err := checkSize(cfg, s.Len()); err != nil {
		return nil, cfg.Locate(err)
	}
	if err := s.rebuild(); err != nil {
		return nil, cfg.Locate(err)
	}
	if s.syncIntegrator(c); c.Err() != nil {
		return nil, errors.Join(c.Err(), s.Close())
	}
	return s, nil
}
