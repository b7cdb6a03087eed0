// Package variational is the fourth-order Gauss-Lobatto integrator of Farr &
// Bertschinger (2007), whose equations are cited here, with individual block
// steps or one shared step.
package variational

import (
	"context"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
)

// Keys are the keys of [integrator].
type Keys struct {
	Eta      *float64 `toml:"eta" step:"proportional" doc:"Accuracy of individual steps: the error of the predicted position over the displacement by gravity." default:"1e-5"`
	MaxStep  float64  `toml:"max_step" step:"power of two" unit:"time" doc:"The longest individual step; 0 takes a power of two from the system's crossing time."`
	Step     float64  `toml:"step" step:"proportional" unit:"time" doc:"One constant step for all bodies; 0 gives each body its own."`
	Converge bool     `toml:"converge" doc:"With a constant step, iterate the midpoint instead of predicting it, which is exactly symplectic."`
}

// Options are the keys of variational.
type Options struct {
	Integrator Keys `toml:"integrator"`
}

const defaultEta = 1e-5

// Method returns the row of variational.
func Method() method.Method {
	return method.Method{
		Name: "variational", Family: "variational", Order: 4, Paper: "Farr & Bertschinger 2007",
		Summary:      "Gauss-Lobatto action on individual block steps; conserves momentum",
		Supports:     method.Features{Softening: true, Field: true, Backends: true},
		BytesPerBody: func(int) int64 { return 1800 },
		Options:      NewOptions, New: New,
	}
}

// NewOptions returns the defaults.
func NewOptions() any { return &Options{} }

func (k *Keys) shared() bool { return k.Step != 0 }

func (k *Keys) check() error {
	const unused = "applies to individual steps only; remove it or integrator.step"
	switch {
	case k.shared() && k.Eta != nil:
		return setting.Bad("integrator.eta", unused)
	case k.shared() && k.MaxStep != 0:
		return setting.Bad("integrator.max_step", unused)
	case k.Converge && !k.shared():
		return setting.Bad("integrator.converge", "needs a constant integrator.step: individual steps cannot be iterated")
	case k.Eta != nil && !(*k.Eta >= 1e-12 && *k.Eta <= 0.1):
		return setting.Bad("integrator.eta", "must be from 1e-12 to 0.1, not %g", *k.Eta)
	case !(k.MaxStep >= 0) || math.IsInf(k.MaxStep, 0):
		return setting.Bad("integrator.max_step", "must be positive and finite, not %g", k.MaxStep)
	}
	return nil
}

// integrator drives the longest step, at whose end all bodies meet, as a fixed one.
type integrator struct {
	*fixedstep.Driver
	orbit *system
}

// New returns the integrator.
func New(setup method.Setup) (method.Integrator, error) {
	keys := &setup.Options.(*Options).Integrator
	if err := keys.check(); err != nil {
		return nil, err
	}
	scales, longest := setup.Scales(), &keys.Step
	if !keys.shared() {
		if keys.Eta == nil {
			keys.Eta = new(defaultEta)
		}
		if keys.MaxStep == 0 {
			keys.MaxStep = method.FloorPowerOfTwo(longestTime(&setup, scales) / 8)
		}
		if math.Abs(setup.Span)/keys.MaxStep > method.MaxSteps {
			return nil, setting.Bad("integrator.max_step", "is too short: the run would take over %g steps", method.MaxSteps)
		}
		longest = &keys.MaxStep
	}
	driver, err := fixedstep.New(setup, longest, 0, func() fixedstep.Map { return newSystem(&setup, *keys, scales) })
	if err != nil {
		return nil, err
	}
	return &integrator{driver, driver.Map().(*system)}, nil
}

// Advance lets ctx interrupt the longest step, which may hold millions of short ones.
func (in *integrator) Advance(ctx context.Context, t float64) (bool, error) {
	in.orbit.interrupted = ctx.Err
	return in.Driver.Advance(ctx, t)
}

// Counts implements method.Counter.
func (in *integrator) Counts() map[string]int64 {
	counts := in.Driver.Counts()
	counts["body_steps"] = in.orbit.bodySteps
	return counts
}

// longestTime is the crossing time, unless a few bodies start near the pericentre of far
// larger orbits. Steps that suit that moment would make the rest of the run crawl.
func longestTime(setup *method.Setup, scales method.Scales) float64 {
	const few, far = 16, 16
	p := setup.Particles
	if setup.Massive() > few || setup.Massive() == 0 {
		return scales.Time
	}
	heaviest, shortest := slices.Index(p.Mass, slices.Max(p.Mass)), math.Inf(1)
	for i := range p.Len() {
		x, v := vec.Sub(p.Pos.At(i), p.Pos.At(heaviest)), vec.Sub(p.Vel.At(i), p.Vel.At(heaviest))
		mu := setup.Units.G * (p.Mass[i] + p.Mass[heaviest])
		if beta := 2*mu/vec.Norm(x) - vec.Dot(v, v); i != heaviest && beta > 0 {
			shortest = min(shortest, mu/(beta*math.Sqrt(beta)))
		}
	}
	if shortest > far*scales.Time && !math.IsInf(shortest, 1) {
		return min(shortest, 0x1p30*scales.Time)
	}
	return scales.Time
}
