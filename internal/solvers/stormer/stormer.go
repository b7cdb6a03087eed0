// Package stormer is the variable-step Störmer-Cowell method of Berry & Healy for
// x″ = f(t, x, v): nine backpoints, and one evaluation of f a step.
package stormer

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// Options tunes the solver.
type Options struct {
	// Tolerance bounds the error of a step in every component, in units of the
	// problem's Length for x and of Length over Time for v.
	Tolerance float64

	FirstStep    float64 // its length; zero chooses one
	PositionOnly bool    // leave the velocity out of the step control
}

// Solver is a solver.Solver.
type Solver struct {
	equation ode.SecondOrder
	problem  solver.Problem
	options  Options
	history

	// The error constants at equal steps: γ* of equation 63 and λ* of equation 93.
	adamsConstant, stormerConstant float64

	gravity *general.Gravity // nil unless it can take compensated positions

	trial, offset, acceleration []float64
	rungeKutta                  rungeKutta
}

// history is all that a checkpoint holds.
type history struct {
	From, To float64
	Next     float64 // the length of the step to try
	Points   int     // backpoints known so far; fewer than nine during the start
	Substeps int     // of the last step, if Runge-Kutta took it; otherwise zero
	Grid     grid

	Y, Lost []float64 // the state at To, and what its rounding has lost
	Before  []float64 // the state at From

	// Slope is (xₙ − xₙ₋₁)/hₙ. Carrying it in place of xₙ₋₁ keeps rounding errors
	// from growing with the square of the number of steps.
	Slope, SlopeLost []float64

	// By component: the differences φ at To, and the φ* that the last step integrated.
	Differences, Integrated []weights

	Calls, Rejected int64
}

// New returns the solver at the start of a problem.
func New(equation ode.SecondOrder, problem solver.Problem, options Options) *Solver {
	d := len(problem.Y) / 2
	s := &Solver{
		equation: equation, problem: problem, options: options,
		history: history{
			From: problem.Start, To: problem.Start, Next: options.FirstStep,
			Y: slices.Clone(problem.Y), Lost: make([]float64, 2*d), Before: slices.Clone(problem.Y),
			Slope: make([]float64, d), SlopeLost: make([]float64, d),
			Differences: make([]weights, d), Integrated: make([]weights, d),
		},
		gravity: general.Compensated(equation),
		trial:   make([]float64, 2*d), offset: make([]float64, d), acceleration: make([]float64, d),
		rungeKutta: newRungeKutta(equation, 2*d),
	}
	if s.Next == 0 {
		// Short enough for Runge-Kutta: a few doublings cost less than subdivision.
		s.Next = problem.Time * math.Pow(options.Tolerance, 0.2)
	}
	equal := equalSteps()
	velocity, position := equal.formulas(1)
	s.adamsConstant, s.stormerConstant = lastChange(&velocity), lastChange(&position)
	return s
}

// maxFailures is how often a step is halved before the method starts afresh. By then the
// backpoints are too far apart, and no shorter step can mend what they do to the slope.
const maxFailures = 3

// Step implements solver.Solver.
func (s *Solver) Step() error {
	for failures := 0; ; failures++ {
		if failures == maxFailures && s.Points == backpoints {
			s.Points = 0
		}
		h, err := solver.Representable(s.To, s.problem.Directed(s.Next), s.problem.Span)
		if err != nil {
			return err
		}
		var accepted bool
		if s.Points < backpoints {
			accepted, err = s.tryStart(h)
		} else {
			accepted = s.try(h)
		}
		if accepted || err != nil {
			return err
		}
		s.Rejected++
		s.Next = math.Abs(h) / 2
	}
}

// try predicts, evaluates and corrects, as in the paper's section Implementation.
// The differences change only on success, so a failure has nothing to restore.
func (s *Solver) try(h float64) bool {
	d := len(s.Slope)
	next := s.Grid.after(h)
	velocity, position := next.formulas(s.Grid[1])
	s.rescale(&next)
	for c := range s.Integrated {
		phi := &s.Integrated[c]
		s.offset[c] = s.Lost[c] + h*(s.Slope[c]+h*dot(&position, phi))
		s.trial[c] = s.Y[c] + s.offset[c]
		s.trial[d+c] = s.Y[d+c] + h*dot(&velocity, phi)
	}
	s.evaluate(s.To+h, s.trial, s.offset)

	highest := 0.0
	for c := range s.Integrated {
		phi := &s.Integrated[c]
		difference := s.acceleration[c]
		for _, term := range phi[:backpoints] {
			difference -= term
		}
		phi[backpoints] = difference
		highest = max(highest, math.Abs(difference))
	}
	allowedX, allowedV := s.allowed()
	errorX, errorV := h*h*highest/allowedX, math.Abs(h)*highest/allowedV
	if s.options.PositionOnly {
		errorV = 0
	}
	if !(max(errorX*math.Abs(lastChange(&position)), errorV*math.Abs(lastChange(&velocity))) <= 1) {
		return false
	}

	copy(s.Before, s.Y)
	for c := range s.Integrated {
		phi := &s.Integrated[c]
		s.Slope[c], s.SlopeLost[c] = twofold.TwoSum(s.Slope[c], s.SlopeLost[c]+h*dot(&position, phi))
		s.add(c, h*s.Slope[c])
		s.add(d+c, h*dot(&velocity, phi))
	}
	s.record(h, &next)
	s.Substeps = 0

	sigma := next.sigma()
	ratioX := math.Pow(0.5/math.Abs(errorX*s.stormerConstant*sigma), 1.0/(backpoints+2))
	ratioV := math.Pow(0.5/math.Abs(errorV*s.adamsConstant*sigma), 1.0/(backpoints+1))
	s.Next = math.Abs(h) * max(0.5, min(ratioX, ratioV, 2))
	return true
}

// allowed returns the errors that a step may make: never less than the rounding of the state.
func (s *Solver) allowed() (x, v float64) {
	d := len(s.Slope)
	x = s.options.Tolerance * s.problem.Length
	return max(x, 0x1p-56*vec.MaxNorm(s.Y[:d])), max(x/s.problem.Time, 0x1p-56*vec.MaxNorm(s.Y[d:]))
}

// rescale forms φ* = βφ for the step that leads to next (equations 18 and 23).
func (s *Solver) rescale(next *grid) {
	beta := weights{1}
	for i := 1; i < s.Points; i++ {
		beta[i] = beta[i-1] * next[i] / s.Grid[i]
	}
	for c := range s.Integrated {
		for i := range beta {
			s.Integrated[c][i] = beta[i] * s.Differences[c][i]
		}
	}
}

// record makes the acceleration just evaluated the newest backpoint (equation 48).
func (s *Solver) record(h float64, next *grid) {
	for c := range s.Differences {
		phi := &s.Differences[c]
		phi[0] = s.acceleration[c]
		for i := range s.Points {
			phi[i+1] = phi[i] - s.Integrated[c][i]
		}
	}
	s.From, s.To, s.Grid = s.To, s.To+h, *next
	s.Points = min(s.Points+1, backpoints)
}

func (s *Solver) add(c int, change float64) {
	s.Y[c], s.Lost[c] = twofold.TwoSum(s.Y[c], s.Lost[c]+change)
}

// evaluate finds the acceleration at y, whose positions are those of Y plus the offset.
func (s *Solver) evaluate(t float64, y, offset []float64) {
	if s.gravity != nil {
		s.gravity.AccelerationNear(t, y, s.Y, offset, s.acceleration)
	} else {
		s.equation.Acceleration(t, y[:len(y)/2], y[len(y)/2:], s.acceleration)
	}
	s.Calls++
}

// Interval implements solver.Dense.
func (s *Solver) Interval() (from, to float64) { return s.From, s.To }

// At implements solver.Dense by integrating the corrector's polynomial, so the
// output is continuous from step to step.
func (s *Solver) At(t float64, y []float64) error {
	switch {
	case t == s.To:
		copy(y, s.Y)
	case s.Substeps > 0:
		s.rungeKutta.change(s.From, s.Before, nil, t-s.From, s.Substeps, y)
		for c := range y {
			y[c] += s.Before[c]
		}
	default:
		d, h := len(s.Slope), s.Grid[1]
		fraction := (t - s.From) / h
		velocity, position := s.Grid.integrals(fraction)
		_, whole := s.Grid.integrals(1)
		for i := range position {
			position[i] -= fraction * whole[i]
		}
		for c := range s.Integrated {
			phi := &s.Integrated[c]
			y[c] = s.Before[c] + h*(fraction*s.Slope[c]+h*dot(&position, phi))
			y[d+c] = s.Before[d+c] + h*dot(&velocity, phi)
		}
	}
	return nil
}

// Evaluations implements solver.Solver.
func (s *Solver) Evaluations() int64 { return s.Calls }

// Counts implements method.Counter.
func (s *Solver) Counts() map[string]int64 { return map[string]int64{"rejected_steps": s.Rejected} }

// Sync implements solver.Solver.
func (s *Solver) Sync(c *state.Codec) { state.SyncAs[historyRecord](c, "history", &s.history) }
