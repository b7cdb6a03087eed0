package engine

import (
	"cmp"
	"errors"
	"io"
	"reflect"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Plan is a configuration resolved for its bodies. Nothing writes to it, and a
// run that is given new settings gets a new one.
type Plan struct {
	Config *config.Config // with every default filled in
	Units  nbody.Units
	Clock  Clock

	span    float64 // natural; as first configured
	fields  *field.Model
	gravity analysis.Gravity  // with the field up to its next break
	stars   *population       // nil without [stellar]
	terms   *postnewton.Terms // nil without [relativity]
}

// newPlan takes on a configuration that has its start and its units.
func newPlan(cfg *config.Config, span float64, env Environment) (*Plan, error) {
	fields, err := env.fields(cfg, span)
	stars, errStars := newPopulation(cfg, span)
	terms, errTerms := newTerms(cfg, span, stars)
	if err := cmp.Or(err, errStars, errTerms); err != nil {
		return nil, err
	}
	units := cfg.UnitSystem()
	return &Plan{
		Config: cfg, Units: units, Clock: newClock(cfg, span), span: span, fields: fields, stars: stars, terms: terms,
		gravity: analysis.Gravity{G: units.G, Softening: cfg.Gravity.Softening, Comoving: fields.Comoving(), Backend: env.Backend},
	}, nil
}

// from returns the plan for an integrator that starts at t.
func (p *Plan) from(t Instant) *Plan {
	next := *p
	next.gravity.Field, next.gravity.Gas = p.fields.From(t.Natural), p.fields.Gas(t.Natural)
	return &next
}

// withStart returns a copy of a configuration with the time and the units that the
// initial conditions supply, where it leaves them open.
func withStart(given *config.Config, initial *snapshots.Snapshot) *config.Config {
	cfg := given.Clone()
	setting.Default(&cfg.Time.Start, initial.Time)
	if _, err := nbody.UnitsNamed(initial.Units.Name); err == nil {
		cfg.Units.System = initial.Units.Name
		if initial.Units.G > 0 {
			setting.Default(&cfg.Units.G, initial.Units.G)
		}
	}
	setting.Default(&cfg.Units.G, cfg.UnitSystem().G)
	return cfg
}

// resolve fills in the defaults of a new plan that depend on the bodies. The method's
// constructor knows its own, so this also returns the plan's first integrator.
func (p *Plan) resolve(start *origin) (method.Integrator, error) {
	setup := p.setup(start, 1)
	p.fillIntervals(&setup)
	if err := checkIntervals(p.Config); err != nil {
		return nil, err
	}
	integrator, err := p.Config.Method.New(setup)
	if err != nil {
		return nil, err
	}
	p.Config.Options = p.userOptions(setup.Options)
	if !reflect.DeepEqual(p.naturalOptions(), setup.Options) {
		// A default has no exact value in the user's unit, and a resumed run gets the rounded one.
		if err := closeIntegrator(integrator); err != nil {
			return nil, err
		}
		if integrator, err = p.Config.Method.New(p.setup(start, 1)); err != nil {
			return nil, err
		}
	}
	for _, table := range []string{"escapers", "error_control", "collisions", "stellar"} {
		if p.Config.Given(table) && !canRestart(integrator) {
			return nil, errors.Join(setting.Bad(table, "is not supported by method %s with these settings", p.Config.Method.Name), closeIntegrator(integrator))
		}
	}
	return integrator, nil
}

// setup returns what an integrator starts from, with the configured steps times a factor.
func (p *Plan) setup(start *origin, stepFactor float64) method.Setup {
	return method.Setup{
		Particles: &start.Particles, Start: start.Time.Natural, Span: p.span,
		Units: p.Units, Softening: p.gravity.Softening, Precision: backend.Precision(p.Config.Gravity.Precision),
		Field: p.fields.From(start.Time.Natural), Radii: p.radii(&start.Bodies), Backend: p.gravity.Backend,
		Holes: p.holes(&start.Bodies), Relativity: p.terms, Options: shortenSteps(p.naturalOptions(), stepFactor),
	}
}

// Advice names a setting that would make the method more accurate.
func (p *Plan) Advice() string {
	advice := "choose another integrator.method"
	for _, key := range []string{"integrator.eta", "integrator.step", "integrator.tolerance"} {
		if config.HasKey(p.Config.Method, key) {
			advice = "lower " + key
			break
		}
	}
	if p.Config.Method.Supports.Softening && p.gravity.Softening == 0 {
		advice += ", or set gravity.softening above 0"
	}
	return advice
}

func canRestart(integrator method.Integrator) bool {
	_, unbroken := integrator.(method.Unbroken)
	return !unbroken
}

func closeIntegrator(integrator method.Integrator) error {
	if closer, ok := integrator.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
