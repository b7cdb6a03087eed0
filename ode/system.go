package ode

import (
	"slices"

	"github.com/firn-nbody/firn/internal/maths/expr"
)

// System is a [FirstOrder] equation held as a graph of expressions, in which equal
// subexpressions are evaluated once. It has an exact [Jacobian], and Taylor's method
// can differentiate it to any order. Several goroutines may share one.
type System expr.Graph

// Parse reads a system such as
//
//	mu = 1.5                      # a definition, for use on later lines
//	x' = v
//	v' = mu*(1 - x^2)*v - x + cos(2*pi*t)
//
// The names with a prime are the variables, in the order of their lines, and t is
// the time. There are + - * / ^, the constant pi, and the functions sqrt, exp, log,
// sin and cos. A statement ends at a semicolon, or with its line unless a bracket is
// open. Numbers keep all their digits in arbitrary precision. An error names the
// line and column.
func Parse(text string) (*System, error) {
	graph, err := expr.Parse(text)
	return (*System)(graph), err
}

// Variables returns the names of the components of the state.
func (s *System) Variables() []string { return slices.Clone((*expr.Graph)(s).Names()) }

// Derivative implements [FirstOrder].
func (s *System) Derivative(t float64, y, dy []float64) { (*expr.Graph)(s).Derivative(t, y, dy) }

// Jacobian implements [Jacobian].
func (s *System) Jacobian(t float64, y, jacobian []float64) {
	(*expr.Graph)(s).Jacobian(t, y, jacobian)
}
