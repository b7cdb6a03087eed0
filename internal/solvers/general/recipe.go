// Package general makes N-body integrators of the solvers for general equations.
// It holds gravity as such an equation, and the one adaptor between the two contracts.
package general

import (
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/ode"
)

// Recipe is a general-purpose method before it is given an equation. Keys is the
// struct of its keys in the table [integrator].
type Recipe[Keys any] struct {
	Row      method.Method // without Options and New
	Defaults Keys

	// Solver checks keys, fills in those that depend on the bodies, and returns the
	// solver. It may take a faster path when the equation is a *Gravity.
	Solver func(setup method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *Keys) (solver.Solver, error)
}

// Options is the configuration of a method whose keys are all in [integrator].
type Options[Keys any] struct {
	Integrator Keys `toml:"integrator"`
}

// Method returns the row of the method table that applies a recipe to gravity alone.
func Method[Keys any](recipe Recipe[Keys]) method.Method {
	row := recipe.Row
	row.Options = func() any { return &Options[Keys]{recipe.Defaults} }
	row.New = func(setup method.Setup) (method.Integrator, error) {
		return recipe.OnGravity(setup, &setup.Options.(*Options[Keys]).Integrator)
	}
	return row
}

// OnGravity returns the integrator that applies the recipe to gravity alone.
func (r Recipe[Keys]) OnGravity(setup method.Setup, keys *Keys) (method.Integrator, error) {
	if setup.Relativity != nil {
		return r.withRelativity(setup, keys)
	}
	gravity := NewGravity(setup)
	s, err := r.Solver(setup, gravity, NewProblem(setup), keys)
	if err != nil {
		return nil, err
	}
	return New(setup, Parts{Solver: s, Gravity: gravity}), nil
}

// NewProblem returns the start of a setup, with body i at x[3i:3i+3].
func NewProblem(setup method.Setup) solver.Problem {
	p := setup.Particles
	n := p.Len()
	y := make([]float64, 6*n)
	for i := range n {
		*(*[3]float64)(y[3*i:]) = p.Pos.At(i)
		*(*[3]float64)(y[3*(n+i):]) = p.Vel.At(i)
	}
	scales := setup.Scales()
	return solver.Problem{Start: setup.Start, Y: y, Span: setup.Span, Length: scales.Radius, Time: scales.Time}
}

// CheckTolerance refuses an integrator.tolerance below least, or too loose to control anything.
func CheckTolerance(tolerance, least float64) error {
	const most = 1e-2
	if !(tolerance >= least && tolerance <= most) {
		return setting.Bad("integrator.tolerance", "must be between %g and %g, not %g", least, most, tolerance)
	}
	return nil
}
