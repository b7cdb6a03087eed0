package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/expr"
	"github.com/firn-nbody/firn/internal/solvers/irk"
	"github.com/firn-nbody/firn/internal/solvers/stormer"
	"github.com/firn-nbody/firn/internal/solvers/taylor"
	"github.com/firn-nbody/firn/ode"
)

// Method is one of this package's solvers with its settings. A setting left at
// zero takes its default.
type Method interface {
	// prepare checks the settings, and returns the constructor of the solver.
	prepare(e equation, size int) (starter, error)
}

type starter func(solver.Problem) solver.Solver

// equation always has the first-order form, and the second-order one if it was given so.
type equation struct {
	first  ode.FirstOrder
	second ode.SecondOrder
}

// Gauss is symplectic Gauss collocation at a constant step, by fixed-point iteration
// (the method irkgl16). It suits long runs of equations that are not stiff.
type Gauss struct {
	Step   float64 // its length; required
	Stages int     // from 1 to 8, which is the default; the order is twice this
}

func (m Gauss) prepare(e equation, size int) (starter, error) {
	stages, isa := cmp.Or(m.Stages, irk.MaxStages), cpu.InstructionSets()[0]
	return fixed(m.Step, stages, func() solver.Map {
		if e.second != nil {
			return irk.SecondOrder(e.second, size, stages, isa)
		}
		return irk.FirstOrder(e.first, size, stages, isa)
	})
}

// GaussNewton is the same collocation by Newton iteration (the method irk-newton),
// for stiff equations of up to 768 components. It uses an [ode.Jacobian] if there is one.
type GaussNewton struct {
	Step   float64 // its length; required
	Stages int     // from 1 to 8, and 6 by default
}

func (m GaussNewton) prepare(e equation, size int) (starter, error) {
	if size > irk.MaxNewtonSize {
		return nil, fmt.Errorf("GaussNewton needs dense Jacobians, and takes at most %d components, not %d", irk.MaxNewtonSize, size)
	}
	stages := cmp.Or(m.Stages, irk.DefaultNewtonStages)
	return fixed(m.Step, stages, func() solver.Map { return irk.Newton(e.first, size, stages) })
}

func fixed(step float64, stages int, newMap func() solver.Map) (starter, error) {
	if !(step > 0) || math.IsInf(step, 0) {
		return nil, fmt.Errorf("the step must be positive and finite, not %g", step)
	}
	if stages < 1 || stages > irk.MaxStages {
		return nil, fmt.Errorf("there must be between 1 and %d stages, not %d", irk.MaxStages, stages)
	}
	return func(problem solver.Problem) solver.Solver { return solver.NewFixed(problem, step, newMap) }, nil
}

// StormerCowell is a variable-step multistep method for second-order equations. It
// evaluates the equation once a step, so it suits those that are expensive.
type StormerCowell struct {
	Tolerance float64 // the absolute error of a step in x and in v; 1e-14 by default
}

func (m StormerCowell) prepare(e equation, _ int) (starter, error) {
	if e.second == nil {
		return nil, errors.New("StormerCowell needs an equation of second order")
	}
	options := stormer.Options{Tolerance: cmp.Or(m.Tolerance, stormer.DefaultTolerance)}
	return func(problem solver.Problem) solver.Solver { return stormer.New(e.second, problem, options) },
		checkTolerance(options.Tolerance)
}

// Taylor is the Taylor method with its own choice of order and step. The equation
// must be an [*ode.System].
type Taylor struct {
	// Tolerance is the error of a step: absolute while no component exceeds 1, and
	// otherwise relative to the largest. The default is 1e-16.
	Tolerance float64
}

func (m Taylor) prepare(e equation, _ int) (starter, error) {
	system, ok := e.first.(*ode.System)
	if !ok {
		return nil, errors.New("the Taylor method needs an equation from ode.Parse")
	}
	tolerance := cmp.Or(m.Tolerance, taylor.DefaultTolerance)
	return func(problem solver.Problem) solver.Solver {
		return taylor.New((*expr.Graph)(system), problem, taylor.Tolerance(tolerance))
	}, checkTolerance(tolerance)
}

func checkTolerance(tolerance float64) error {
	if !(tolerance >= taylor.LeastTolerance && tolerance < 1) {
		return fmt.Errorf("the tolerance must be at least %g and below 1, not %g", taylor.LeastTolerance, tolerance)
	}
	return nil
}
