// Package taylor is the Taylor method of Jorba & Zou, with its choice of order and
// step, in double or in arbitrary precision.
package taylor

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/expr"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Options tunes the solver.
type Options struct {
	// The natural logarithms of the tolerances, which may be too small for a float64.
	// The looser one applies (equation 7).
	LogAbsolute, LogRelative float64

	// Scales are the sizes by which the norm divides the components; nil for ones.
	Scales []float64
}

// Tolerance returns the options with both tolerances at that value.
func Tolerance(value float64) Options {
	return Options{LogAbsolute: math.Log(value), LogRelative: math.Log(value)}
}

// order is equation 8.
func order(logTolerance float64) int { return max(2, int(math.Ceil(1-logTolerance/2))) }

func (o *Options) maxOrder() int { return order(min(o.LogAbsolute, o.LogRelative)) }

// arithmetic is the state and its series at one precision.
type arithmetic interface {
	solver.Dense

	// expand finds the series about the end of the last step, and returns their unit of time.
	expand(order int) (unit float64, err error)

	// logNorm returns the logarithm of the scaled maximum norm of the terms of one power.
	logNorm(power int) float64

	// preview writes the state and its rate of change after a step h.
	preview(h float64, y, rate []float64)

	advance(h float64)
	sync(c *state.Codec)
}

// Solver is a solver.Solver.
type Solver struct {
	arithmetic
	problem solver.Problem
	options Options
	check   *expr.Jet

	y, predicted, actual []float64
	orders               int64 // summed over the steps
}

// New returns the solver in double precision.
func New(graph *expr.Graph, problem solver.Problem, options Options) *Solver {
	s := newSolver(graph, problem, options)
	s.arithmetic = newDouble(graph, problem, &s.options)
	return s
}

func newSolver(graph *expr.Graph, problem solver.Problem, options Options) *Solver {
	vector := func() []float64 { return make([]float64, graph.Size()) }
	if options.Scales == nil {
		options.Scales = vector()
		for i := range options.Scales {
			options.Scales[i] = 1
		}
	}
	return &Solver{problem: problem, options: options, check: expr.NewJet(graph, 1), y: vector(), predicted: vector(), actual: vector()}
}

// Step implements solver.Solver.
func (s *Solver) Step() error {
	_, t := s.Interval()
	if err := s.At(t, s.y); err != nil {
		return err
	}
	logTolerance, logSize := s.options.LogAbsolute, 0.0
	if logNorm := math.Log(s.norm(s.y)); s.options.LogRelative+logNorm > s.options.LogAbsolute {
		logTolerance, logSize = s.options.LogRelative, logNorm
	}
	p := order(logTolerance)
	unit, err := s.expand(p)
	if err != nil {
		return err
	}
	s.orders += int64(p)
	allowed := 100 * float64(p+1) * max(math.Exp(logTolerance), 0x1p-52) * math.Exp(logSize)
	for length := unit * s.stretch(p, logSize); ; length /= 2 {
		h, err := solver.Representable(t, s.problem.Directed(length), s.problem.Span)
		if err != nil {
			return err
		}
		if s.plausible(t, h, allowed) {
			s.advance(h)
			return nil
		}
	}
}

// stretch returns the step in units: the radius of convergence over e² with a safety
// factor (section 4.3.1), shortened until no term exceeds the state (section 4.3.2).
func (s *Solver) stretch(p int, logSize float64) float64 {
	logStep := math.Log(solver.MaxStretch)
	for j := 1; j <= p; j++ {
		logRadius := (logSize - s.logNorm(j)) / float64(j)
		if j >= p-1 {
			logRadius -= 2 + 0.7/float64(p-1)
		}
		logStep = min(logStep, logRadius)
	}
	return math.Exp(logStep)
}

// plausible checks that the series still roughly obey the equation at the end of the
// step. The paper's control trusts the last two terms, which can vanish, as for y′ = t³⁰.
func (s *Solver) plausible(t, h, allowed float64) bool {
	s.preview(h, s.y, s.predicted)
	s.check.Rates(t+h, s.y, s.actual)
	for i, rate := range s.actual {
		s.predicted[i] -= rate
	}
	return vec.Finite(s.predicted) && s.norm(s.predicted) <= allowed/math.Abs(h)+1e-4*s.norm(s.actual)
}

func (s *Solver) norm(values []float64) float64 {
	norm := 0.0
	for i, value := range values {
		norm = max(norm, math.Abs(value)/s.options.Scales[i])
	}
	return norm
}

// Evaluations implements solver.Solver.
func (s *Solver) Evaluations() int64 { return s.orders }

// Sync implements solver.Solver.
func (s *Solver) Sync(c *state.Codec) {
	c.Sync("orders", &s.orders)
	s.sync(c)
}
