// Package engine evolves the system of one configuration in memory. It drives the
// integrator, lets a list of operators act between its steps, edits the bodies and
// accounts for their energy. It writes no files.
package engine

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Simulation is a system under way. Its orbit depends on its plan and its edits
// alone, not on the times at which it is looked at, saved or restored.
type Simulation struct {
	*Plan

	// Integration and Analysis are the wall-clock times spent on each.
	Integration, Analysis time.Duration

	integrator method.Integrator
	operators  []operator
	origin     origin
	ledger     ledger
	tracers    tracerWatch
	nextID     int64   // for an added body
	halt       string  // why the orbit has ended by itself
	stepFactor float64 // of error control
	earlier    []count // the work of earlier integrators
	rows       []method.Row

	advanced bool    // the integrator has state of its own
	asked    Instant // the latest time that it has been asked for
	now      Instant // the time of the last arrival
	state    *nbody.Particles
	arrived  bool // state holds the bodies at now, and the integrator has not moved on
	measured *Measurement
}

// origin is what an integrator is built from: the time at which it started, and the
// bodies as they were then or at the last edit. Its slices are never written to.
type origin struct {
	Time Instant
	Bodies
}

// New checks the initial conditions, copies them, and resolves the configuration, which
// it leaves as it is. Its errors are the user's input errors.
func New(cfg *config.Config, initial *snapshots.Snapshot, env Environment) (*Simulation, error) {
	s, err := newSimulation(withStart(cfg, initial), initial, env)
	return s, cfg.Locate(err)
}

func newSimulation(cfg *config.Config, initial *snapshots.Snapshot, env Environment) (*Simulation, error) {
	p := initial.Particles
	if err := cmp.Or(checkSize(cfg, p.Len()), checkParticles(p, cfg.Gravity.Softening)); err != nil {
		return nil, err
	}
	span := (cfg.Time.End - *cfg.Time.Start) * cfg.UnitSystem().NaturalTime()
	if math.IsInf(span, 0) {
		return nil, setting.Bad("time.end", "is too far from time.start")
	}
	plan, err := newPlan(cfg, span, env)
	if err != nil {
		return nil, err
	}
	start := origin{plan.Clock.At(*cfg.Time.Start), (&Bodies{*p, attributesOf(initial)}).Select(particles.TracersLast(p))}
	if err := plan.startStars(&start); err != nil {
		return nil, err
	}
	began := start.Time.Natural
	if err := cmp.Or(checkTables(cfg, plan.fields), checkField(p, external.At(plan.fields.From(began), began)), plan.resolveRadii(&start.Bodies)); err != nil {
		return nil, err
	}
	if err := plan.resolveHoles(&start.Bodies); err != nil {
		return nil, err
	}
	integrator, err := plan.resolve(&start)
	if err != nil {
		return nil, err
	}
	s := &Simulation{Plan: plan, origin: start, now: start.Time, nextID: idAfter(p.ID), stepFactor: 1}
	s.operators = s.newOperators()
	return s, s.use(integrator)
}

// use replaces the integrator with a new one, which is at the origin.
func (s *Simulation) use(integrator method.Integrator) error {
	err := s.retire()
	s.Plan = s.from(s.origin.Time)
	s.integrator, s.advanced, s.asked = integrator, false, s.origin.Time
	s.offerElements()
	s.state, s.arrived, s.measured = nil, false, nil
	return err
}

// retire closes the integrator, and keeps the count of its work.
func (s *Simulation) retire() error {
	holes := operatorOf[*coalescence](s)
	s.earlier, holes.Earlier = s.work(), holes.taken()
	return s.Close()
}

// rebuild replaces the integrator with a new one at the origin.
func (s *Simulation) rebuild() error {
	if err := s.retire(); err != nil { // first, so that two never hold memory together
		return err
	}
	integrator, err := s.Config.Method.New(s.setup(&s.origin, s.stepFactor))
	if err != nil {
		return err
	}
	return s.use(integrator)
}

// restart goes on from the given bodies at the time of the last arrival.
func (s *Simulation) restart(bodies Bodies) error {
	s.origin = origin{s.now, bodies}
	return s.rebuild()
}

// Close releases the integrator. The back end stays open.
func (s *Simulation) Close() error {
	integrator := s.integrator
	s.integrator = nil
	return closeIntegrator(integrator)
}

// Integrator returns the current integrator, for its optional interfaces.
func (s *Simulation) Integrator() method.Integrator { return s.integrator }

// Len returns the number of bodies.
func (s *Simulation) Len() int { return s.origin.Len() }

// Now returns the time of the last arrival.
func (s *Simulation) Now() Instant { return s.now }

// Reached returns how far the steps have come: the earliest time that can still be asked for.
func (s *Simulation) Reached() Instant {
	if s.integrator == nil {
		return s.now
	}
	return s.Clock.later(s.now, s.Clock.Earlier(s.asked, s.Clock.AtNatural(s.integrator.Time())))
}

// Particles returns the bodies after an arrival, with the tracers last. The
// next step overwrites them.
func (s *Simulation) Particles() *nbody.Particles { return s.state }

// Attributes returns the bodies' attributes, in the order of Particles, for reading only.
func (s *Simulation) Attributes() Attributes { return s.origin.Attributes }

func (s *Simulation) bodies() Bodies { return Bodies{*s.state, s.origin.Attributes} }

// Rows returns and forgets the events and other rows since the last call.
func (s *Simulation) Rows() []method.Row {
	rows := s.rows
	s.rows = nil
	return rows
}

func (s *Simulation) logEvent(event, ids, detail string) {
	s.rows = append(s.rows, method.Row{Table: method.EventTable().Name, Time: s.now.Natural, Values: []any{event, ids, detail}})
}

// inUserTime converts the time in an integrator's failure.
func (s *Simulation) inUserTime(err error) error {
	if failure, ok := errors.AsType[*method.Failure](err); ok {
		failure.Time /= s.Clock.factor
	}
	return err
}
