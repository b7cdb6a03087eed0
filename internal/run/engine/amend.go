package engine

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/run/config"
)

// CheckAmendment reports whether the simulation can go on under a configuration
// that makes the given change.
func (s *Simulation) CheckAmendment(cfg *config.Config, change config.Change) error {
	if reached := s.Reached(); s.Clock.Before(s.Clock.At(cfg.Time.End), reached) {
		return cfg.Locate(setting.Bad("time.end", "is %g, but the run has passed it and is at t = %.9g", cfg.Time.End, reached.User))
	}
	if err := checkTables(cfg, s.fields); err != nil {
		return cfg.Locate(err)
	}
	if change == config.Restart && !canRestart(s.integrator) {
		return fmt.Errorf("method %s cannot change its settings in a run under way", s.Config.Method.Name)
	}
	if change == config.Restart {
		return nil // Reconfigure fills in the intervals and checks them
	}
	return cfg.Locate(checkIntervals(cfg))
}

// Amend takes on a configuration that makes only harmless changes.
func (s *Simulation) Amend(cfg *config.Config) {
	amended := *s.Plan
	amended.Config = cfg
	s.Plan = &amended
}

// Reconfigure goes on from the last arrival with a new integrator and new
// settings. Any change of the energy, as from another softening, is booked.
func (s *Simulation) Reconfigure(cfg *config.Config, env Environment) error {
	return cfg.Locate(s.reconfigure(cfg.Clone(), env))
}

func (s *Simulation) reconfigure(cfg *config.Config, env Environment) error {
	if cfg.Stellar != nil {
		cfg.Stellar.Every = s.Config.Stellar.Every // the stars' clocks count in it
	}
	plan, err := newPlan(cfg, s.span, env)
	if err = cmp.Or(checkSize(cfg, s.Len()), checkParticles(s.state, cfg.Gravity.Softening), err); err != nil {
		return err
	}
	start := origin{s.now, s.bodies()}
	integrator, err := plan.resolve(&start)
	if err != nil {
		return err
	}
	// Both sums use absolute coordinates, so any digits that groups lose count as error.
	was, errWas := s.gravityNow().Totals(s.state, nil)
	gravity := plan.gravity
	gravity.Field = s.gravityNow().Field
	is, errIs := gravity.Totals(s.state, nil)
	if err := cmp.Or(errWas, errIs, operatorOf[*bulkMotion](s).takeSample()); err != nil {
		return errors.Join(err, closeIntegrator(integrator))
	}
	s.ledger.book(SettingsAccount, was.Energy-is.Energy)
	tracerError := s.tracerError()
	s.Plan, s.origin, s.stepFactor = plan, start, 1
	s.logEvent("settings", "", "method="+cfg.Method.Name)
	if err := s.use(integrator); err != nil {
		return err
	}
	if err := s.arriveAgain(); err != nil {
		return err
	}
	s.watchTracers(tracerError)
	return s.resetOperators()
}
