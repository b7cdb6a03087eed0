// Package engine evolves the system of one configuration in memory. It drives
// the integrator, merges bodies, removes escapers, controls the error and keeps
// the books on energy. It writes no files.
package engine

import (
	"cmp"
	"errors"
	"io"
	"math"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// Simulation is a system under way. Its orbit depends on the configuration
// alone, not on the times at which it is looked at, saved or restored.
type Simulation struct {
	Config *config.Config // with every default filled in
	Units  nbody.Units
	Clock  Clock

	// Integration and Analysis are the wall-clock times spent on each.
	Integration, Analysis time.Duration

	gravity    analysis.Gravity
	integrator method.Integrator
	span       float64 // natural; as first configured
	origin     origin  // where the integrator started
	books      books
	anchor     anchor
	rows       []method.Row

	advanced bool    // the integrator has state of its own
	asked    Instant // the latest time that it has been asked for
	now      Instant // the time of the last arrival
	state    *nbody.Particles
	arrived  bool // state holds the bodies at now, and the integrator has not moved on
	measured *Measurement
}

// origin is what an integrator starts from. Its slices are never written to.
type origin struct {
	Time      Instant
	Particles nbody.Particles
	Radii     []float64 // empty without collisions
}

// New checks the bodies, copies them, and fills in the configuration's remaining
// defaults. Its errors are the user's input errors.
func New(cfg *config.Config, p *nbody.Particles, env Environment) (*Simulation, error) {
	s, err := newSimulation(cfg, p, env)
	return s, cfg.Locate(err)
}

func newSimulation(cfg *config.Config, p *nbody.Particles, env Environment) (*Simulation, error) {
	if err := cmp.Or(checkSize(cfg, p.Len()), checkParticles(p, cfg.Gravity.Softening)); err != nil {
		return nil, err
	}
	cfg.Time.Start, cfg.Units.G = cmp.Or(cfg.Time.Start, new(0.0)), new(cfg.UnitSystem().G)
	s := &Simulation{span: (cfg.Time.End - *cfg.Time.Start) * cfg.UnitSystem().NaturalTime(), books: books{StepFactor: 1}}
	if math.IsInf(s.span, 0) {
		return nil, setting.Bad("time.end", "is too far from time.start")
	}
	if err := s.configure(cfg, env); err != nil {
		return nil, err
	}
	if err := checkField(p, s.gravity.Field); err != nil {
		return nil, err
	}
	order := particles.TracersLast(p)
	s.origin = origin{Time: s.Clock.At(*cfg.Time.Start), Particles: *p.Select(order), Radii: pick(collisionRadii(cfg, p), order)}
	s.now, s.books.Checked = s.origin.Time, s.origin.Time
	return s, s.begin()
}

func (s *Simulation) configure(cfg *config.Config, env Environment) error {
	external, err := env.field(cfg)
	s.Config, s.Units, s.Clock = cfg, cfg.UnitSystem(), newClock(cfg, s.span)
	s.gravity = analysis.Gravity{G: s.Units.G, Softening: cfg.Gravity.Softening, Field: external, Backend: env.Backend}
	return err
}

// begin starts an integrator under a configuration that may have open defaults.
func (s *Simulation) begin() error {
	s.fillDefaults()
	if err := checkIntervals(s.Config); err != nil {
		return err
	}
	options := s.naturalOptions()
	if err := s.build(options); err != nil {
		return err
	}
	s.keepOptions(options)
	if s.Clock.factor != 1 {
		// The defaults may have been rounded, and a resumed run must get the same.
		if err := s.build(s.naturalOptions()); err != nil {
			return err
		}
	}
	for _, table := range []string{"escapers", "error_control", "collisions"} {
		if s.Config.Given(table) && !s.restartable() {
			return setting.Bad(table, "is not supported by method %s with these settings", s.Config.Method.Name)
		}
	}
	return nil
}

// restartable reports whether the bodies are all that a new integrator needs.
// One with derivatives or forces of its own would lose their history.
func (s *Simulation) restartable() bool {
	switch s.integrator.(type) {
	case method.Annotator, method.Archiver, method.Accountant:
		return false
	}
	return true
}

func (s *Simulation) setup() method.Setup {
	setup := method.Setup{
		Particles: &s.origin.Particles, Start: s.origin.Time.Natural, Span: s.span,
		Units: s.Units, Softening: s.gravity.Softening, Precision: backend.Precision(s.Config.Gravity.Precision),
		Field: s.gravity.Field, Backend: s.gravity.Backend,
	}
	if len(s.origin.Radii) > 0 {
		setup.Radii = s.origin.Radii
	}
	return setup
}

// build replaces the integrator with a new one at the origin.
func (s *Simulation) build(options any) error {
	s.books.Work = s.work()
	if err := s.Close(); err != nil {
		return err
	}
	setup := s.setup()
	setup.Options = options
	shortenSteps(options, s.books.StepFactor)
	integrator, err := s.Config.Method.New(setup)
	if err != nil {
		return err
	}
	s.integrator, s.advanced, s.asked = integrator, false, s.origin.Time
	s.offerElements()
	s.state, s.arrived, s.measured = nil, false, nil
	return nil
}

// restart goes on from the given bodies at the time of the last arrival.
func (s *Simulation) restart(p *nbody.Particles, radii []float64) error {
	s.origin = origin{Time: s.now, Particles: *p, Radii: radii}
	return s.build(s.naturalOptions())
}

// Close releases the integrator. The back end stays open.
func (s *Simulation) Close() error {
	closer, ok := s.integrator.(io.Closer)
	if s.integrator = nil; ok {
		return closer.Close()
	}
	return nil
}

// Integrator returns the current integrator, for its optional interfaces.
func (s *Simulation) Integrator() method.Integrator { return s.integrator }

// Len returns the number of bodies.
func (s *Simulation) Len() int { return s.origin.Particles.Len() }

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

// pick returns the chosen values, or nil when there are none to choose from.
func pick(values []float64, indices []int) []float64 {
	if len(values) == 0 {
		return nil
	}
	chosen := make([]float64, len(indices))
	for to, from := range indices {
		chosen[to] = values[from]
	}
	return chosen
}
