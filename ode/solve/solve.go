// Package solve runs Firn's high-order methods on the equations of package ode.
//
// A solution takes its own steps and gives the state at any time by dense output,
// so the times that are asked for never change it.
package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/ode"
)

// Solution follows an equation from its initial state.
type Solution struct{ course }

// FirstOrder returns the solution of y′ = f(t, y) that has the state y at time t.
func FirstOrder(f ode.FirstOrder, method Method, t float64, y []float64) (*Solution, error) {
	if system, ok := f.(*ode.System); ok {
		if err := checkSize(system, len(y)); err != nil {
			return nil, err
		}
	}
	return newSolution(equation{first: f}, method, t, slices.Clone(y))
}

// SecondOrder returns the solution of x″ = f(t, x, v) that has x and v at time t.
// Its state is x followed by v.
func SecondOrder(f ode.SecondOrder, method Method, t float64, x, v []float64) (*Solution, error) {
	if len(x) != len(v) {
		return nil, fmt.Errorf("x has %d components and v has %d", len(x), len(v))
	}
	if f == nil {
		return nil, errMissing
	}
	return newSolution(equation{solver.Reduce(f), f}, method, t, slices.Concat(x, v))
}

var errMissing = errors.New("an equation, a method and an initial state are all required")

func checkSize(system *ode.System, size int) error {
	if system == nil {
		return errMissing
	}
	if names := system.Variables(); len(names) != size {
		return fmt.Errorf("the state has %d components, but the variables are %v", size, names)
	}
	return nil
}

func newSolution(e equation, method Method, t float64, y []float64) (*Solution, error) {
	if e.first == nil || method == nil {
		return nil, errMissing
	}
	start, err := method.prepare(e, len(y))
	if err != nil {
		return nil, err
	}
	c, err := newCourse(start, t, y)
	if err != nil {
		return nil, err
	}
	return &Solution{c}, nil
}

// At steps as far as t and returns the state there. The first time that differs from
// the start sets the direction, and later times must not turn back. A diverging
// iteration, a collapsing step or a state that is not finite is an error.
func (s *Solution) At(t float64) ([]float64, error) {
	y := slices.Clone(s.problem.Y)
	if err := s.reach(t); err != nil {
		return nil, err
	}
	if s.solver == nil {
		return y, nil
	}
	err := s.solver.At(t, y)
	if err == nil && !vec.Finite(y) {
		err = solver.ErrNotFinite
	}
	if err != nil {
		return nil, fmt.Errorf("%w at t = %g", err, t)
	}
	return y, nil
}

// course is a solver that starts once its direction is known.
type course struct {
	start   starter
	problem solver.Problem
	solver  solver.Solver
	latest  float64
	err     error // ends the solution
}

func newCourse(start starter, t float64, y []float64) (course, error) {
	if len(y) == 0 {
		return course{}, errMissing
	}
	if !vec.Finite(y) || !vec.Finite([]float64{t}) {
		return course{}, errors.New("the initial time and state must be finite")
	}
	return course{start: start, problem: solver.Problem{Start: t, Y: y, Length: 1, Time: 1}, latest: t}, nil
}

// reach steps until t lies in the last step.
func (c *course) reach(t float64) error {
	switch {
	case c.err != nil:
		return c.err
	case !vec.Finite([]float64{t}):
		return fmt.Errorf("the time must be finite, not %g", t)
	case c.solver == nil && t == c.latest:
		return nil
	case c.solver == nil:
		// The span gives only the direction: nothing is known of the unit of time.
		c.problem.Span = math.Copysign(0x1p-100, t-c.latest)
		c.solver = c.start(c.problem)
	}
	direction := c.problem.Direction()
	if direction*(t-c.latest) < 0 {
		return fmt.Errorf("the solution has reached t = %g and cannot turn back to %g", c.latest, t)
	}
	for c.latest = t; c.err == nil; {
		_, reached := c.solver.Interval()
		if direction*(t-reached) <= 0 {
			break
		}
		if err := c.solver.Step(); err != nil {
			c.err = fmt.Errorf("%w at t = %g", err, reached)
		}
	}
	return c.err
}
