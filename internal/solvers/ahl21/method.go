package ahl21

import (
	"cmp"
	"context"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/binarykick"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
)

// The limits on N. A step with the Jacobian costs N³.
const (
	MaxBodies         = 4096
	MaxDifferentiated = 128
)

// Options are the keys of ahl21.
type Options struct {
	Integrator struct {
		binarykick.Keys
		Jacobian bool `toml:"jacobian" doc:"Adds the 7N×7N Jacobian of positions, velocities and masses to each snapshot."`
	} `toml:"integrator"`
	Transits *Transits `toml:"transits" doc:"Writes the transits across one body, seen from −z, to transits.csv and transits.npz."`
}

// Transits is the table [transits].
type Transits struct {
	Star        int64 `toml:"star" required:"true" doc:"The ID of the body that the others pass in front of."`
	Derivatives bool  `toml:"derivatives" doc:"Adds to transits.npz the derivatives of each transit by the initial conditions."`
}

// SetDefaults implements tomlkeys.Defaulter.
func (t *Transits) SetDefaults() { t.Derivatives = true }

// Method returns the row of ahl21.
func Method() method.Method {
	return method.Method{
		Name: "ahl21", Family: "fixed step", Order: 4, Paper: "Agol, Hernandez & Langford 2021",
		Summary:   "Symplectic, with Kepler pairs, an analytic Jacobian and transit times",
		MaxBodies: MaxBodies, BytesPerBody: func(n int) int64 { return 1000 + 16*int64(n) },
		Options: NewOptions, New: New,
	}
}

// NewOptions returns the defaults of ahl21.
func NewOptions() any {
	var options Options
	options.Integrator.KeplerPairs = "all"
	return &options
}

// DefaultStep returns the step that is taken when none is given.
func DefaultStep(setup *method.Setup) float64 {
	return fixedstep.DefaultStep(setup, fixedstep.Fraction(4))
}

// New returns the integrator. Without derivatives or transits it is a plain map,
// which a run may restart.
func New(setup method.Setup) (method.Integrator, error) {
	options := setup.Options.(*Options)
	keys := &options.Integrator
	kicked, err := keys.Kicked(&setup)
	if err = cmp.Or(err, fixedstep.ResolveStep(&setup, &keys.Step, fixedstep.Fraction(4))); err != nil {
		return nil, err
	}
	plain := Model{G: setup.Units.G, Particles: setup.Particles, Kicked: kicked}
	if !keys.Jacobian && options.Transits == nil {
		return fixedstep.New(setup, &keys.Step, 0, func() fixedstep.Map { return NewSystem(plain) })
	}
	in := &integrator{setup: setup, options: options, byID: make([]int, setup.Particles.Len())}
	orbit, err := in.start(plain)
	if err != nil {
		return nil, err
	}
	in.Driver, err = fixedstep.New(setup, &keys.Step, 0, func() fixedstep.Map {
		if in.Driver == nil {
			return orbit
		}
		return NewSystem(plain) // a copy for output
	})
	return in, err
}

// integrator is ahl21 with its Jacobian, its transits or both.
type integrator struct {
	*fixedstep.Driver
	setup   method.Setup
	options *Options
	byID    []int // the order of the Jacobian's rows and columns
	orbit   *System
	search  *Search // nil without [transits]

	drained  int64       // of search.Found
	elements [][]float64 // the initial conditions' derivatives by their elements, if known
}

// searching is the map of an orbit that a Search steps.
type searching struct {
	*System
	search *Search
}

func (s searching) Step(float64) error { return s.search.Extend() }

func (in *integrator) start(model Model) (fixedstep.Map, error) {
	ids, transits := model.Particles.ID, in.options.Transits
	for i := range in.byID {
		in.byID[i] = i
	}
	slices.SortFunc(in.byID, func(i, j int) int { return cmp.Compare(ids[i], ids[j]) })
	if key := in.derivativesKey(); key != "" {
		if len(ids) > MaxDifferentiated {
			return nil, setting.Bad(key, "must be false for %d bodies; the limit for derivatives is %d", len(ids), MaxDifferentiated)
		}
		identity := Identity(len(ids))
		model.Seed = slices.Clone(identity)
		model.ISA = in.setup.Backend.Describe().ISA
		for rank, i := range in.byID {
			copy(model.Seed[PerBody*i:], identity[PerBody*rank:][:PerBody])
		}
	}
	if transits == nil {
		in.orbit = NewSystem(model)
		return in.orbit, nil
	}
	star, h := slices.Index(ids, transits.Star), in.options.Integrator.Step
	if star < 0 {
		return nil, setting.Bad("transits.star", "is %d, which is not the ID of a body", transits.Star)
	}
	if in.setup.Span < 0 {
		h = -h
	}
	in.search = NewSearch(model, star, in.setup.Start, h)
	in.orbit = in.search.orbit
	if err := in.search.CheckSize(in.setup.Span); err != nil {
		return nil, setting.Bad("time.end", "is too far off: %v", err)
	}
	return searching{in.orbit, in.search}, nil
}

// derivativesKey returns the key that asks for derivatives, or "".
func (in *integrator) derivativesKey() string {
	switch {
	case in.options.Integrator.Jacobian:
		return "integrator.jacobian"
	case in.options.Transits.Derivatives:
		return "transits.derivatives"
	}
	return ""
}

// Advance implements method.Integrator.
func (in *integrator) Advance(ctx context.Context, t float64) (bool, error) {
	if in.search != nil && !in.search.begun {
		if err := in.search.Extend(); err != nil {
			return false, err
		}
	}
	return in.Driver.Advance(ctx, t)
}

// Sync implements method.Integrator.
func (in *integrator) Sync(c *state.Codec) {
	in.Driver.Sync(c)
	state.SyncAs[[]blockRecord](c, "tangents", &in.orbit.tangents.blocks)
	if in.search != nil {
		in.search.sync(c.Within("search"))
		c.Sync("drained", &in.drained)
	}
}

// AnnotationsAt implements method.Annotator.
func (in *integrator) AnnotationsAt(t float64) ([]method.Array, error) {
	if !in.options.Integrator.Jacobian {
		return nil, nil
	}
	at, n := in.orbit.withColumns(in.orbit.tangents.columns), PerBody*len(in.byID)
	at.load(in.orbit)
	if rest := t - in.Time(); rest != 0 {
		at.step(rest)
	}
	data := make([]float64, 0, n*n)
	for row := range n {
		for column := range n {
			data = append(data, at.Derivative(PerBody*in.byID[row/PerBody]+row%PerBody, column))
		}
	}
	if !vec.Finite(data) {
		return nil, &method.Failure{
			Time: t, Problem: "the Jacobian is no longer finite", Advice: "the orbits are chaotic or two bodies coincide: shorten the run",
		}
	}
	return []method.Array{{Name: "jacobian", Shape: []int{n, n}, Data: data}}, nil
}

// CannotRestart implements method.Unbroken.
func (*integrator) CannotRestart() {}
