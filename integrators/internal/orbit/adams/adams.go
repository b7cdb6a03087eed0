// Package adams is the Adams-Moulton method in backward differences, whose step
// is halved and doubled without a restart (Holdridge 1962, subroutine MARK).
//
// It integrates x″ = f(t, x, v) either as two first-order equations, as Holdridge
// does, or by integrating the polynomial of f twice (Whitlock et al. 1970,
// appendix J). It starts itself by the iteration of that appendix.
package adams

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// The range of Options.Order. Above it the formulas are unstable at any useful step.
const (
	MinOrder = 4
	MaxOrder = 14
)

// Options tunes the solver.
type Options struct {
	// Tolerance bounds the error of a step, in units of the problem's Length for x
	// and of Length over Time for v.
	Tolerance float64

	Order       int  // of the corrector; the predictor uses one point fewer
	Corrections int  // how often the corrector is applied, each time with an evaluation
	FirstOrder  bool // get x from differences of v

	FixedStep float64 // a length that turns the step control off

	// Carried counts the last components of x whose error is measured against their
	// own size, as suits a linear equation.
	Carried int

	// Longest, if set, limits the step that begins at t.
	Longest func(t float64) float64
}

// Solver is a solver.Solver.
type Solver struct {
	equation ode.SecondOrder
	gravity  *general.Gravity // nil unless it can take compensated positions
	options  Options
	history

	basis                *newton
	predictor, corrector formula

	next          table
	trial, change []float64
	offset        []float64 // of trial from Y, before rounding
	value         []float64 // a row of the table: f, and then v in first-order form
}

// history is all that a checkpoint holds.
type history struct {
	Problem solver.Problem

	// The steps are powers of two, so the time since Problem.Start is exact.
	Before, Elapsed, H float64

	Started bool
	Y, Lost []float64 // the state, and what its rounding has lost
	Table   table

	// Past is a ring of the newest values, Known of them at the present spacing.
	Past          table
	Newest, Known int

	Calls, Halvings, Doublings, Restarts int64
}

// New returns the solver at the start of a problem.
func New(equation ode.SecondOrder, problem solver.Problem, options Options) *Solver {
	size, rows := len(problem.Y), options.Order
	width := size / 2
	if options.FirstOrder {
		width = size
	}
	basis := newNewton()
	s := &Solver{
		equation: equation, gravity: general.Compensated(equation), options: options, offset: make([]float64, size),
		history: history{Lost: make([]float64, size), Table: newTable(rows, width), Past: newTable(2*rows-1, width)},
		basis:   basis, predictor: basis.predictor(rows - 1), corrector: basis.corrector(rows),
		next: newTable(rows, width), trial: make([]float64, size), change: make([]float64, size), value: make([]float64, width),
	}
	s.Restart(problem)
	return s
}

// Restart moves the solver to the start of another problem of the same size.
func (s *Solver) Restart(problem solver.Problem) {
	step := 0.25 * problem.Time * math.Pow(s.options.Tolerance, 1/float64(s.options.Order+1))
	if s.Started {
		// The last step is a better guess, unless the scale has changed or it was capped.
		if last := math.Abs(s.H) / s.Problem.Time * problem.Time; s.Problem.MaxStep == 0 {
			step = max(last, step/16)
		}
	}
	s.H = method.FloorPowerOfTwo(step)
	if s.options.FixedStep > 0 {
		s.H = s.options.FixedStep
	}
	s.H *= problem.Direction()
	s.Y, problem.Y = slices.Clone(problem.Y), nil
	s.Problem, s.Before, s.Elapsed, s.Started = problem, 0, 0, false
	clear(s.Lost)
}

// Step implements solver.Solver. The first one spans the whole starting table.
func (s *Solver) Step() error {
	longest := s.longest()
	if s.Started && 2*math.Abs(s.H) <= longest {
		s.tryDoubling()
	}
	for {
		if _, err := solver.Representable(math.Abs(s.Problem.Start)+math.Abs(s.Elapsed), s.H, s.Problem.Span); err != nil {
			return err
		}
		if math.Abs(s.H) <= longest && (s.Started && s.try() || !s.Started && s.tryStart()) {
			return nil
		}
		if s.options.FixedStep > 0 {
			return solver.ErrDiverged
		}
		s.halve(math.Abs(s.H) <= longest)
	}
}

// halve shortens the step, because it has failed or is over the limit.
func (s *Solver) halve(failed bool) {
	s.H /= 2
	switch {
	case !s.Started:
	case failed && s.Known < len(s.Table)/3:
		// The table is mostly interpolated, and its own errors would force halving after halving.
		s.Started = false
		s.Restarts++
	default:
		s.Table.halve()
		s.Known = 1
		s.Halvings++
	}
}

func (s *Solver) longest() float64 {
	longest := math.Inf(1)
	if s.Problem.MaxStep > 0 {
		longest = s.Problem.MaxStep
	}
	if s.options.Longest != nil {
		longest = min(longest, s.options.Longest(s.Problem.Start+s.Elapsed))
	}
	if !s.Started { // the start runs a whole table ahead
		return longest / 2
	}
	return longest
}

// try predicts and corrects. Nothing changes unless the step is accurate enough.
func (s *Solver) try() bool {
	end := s.Problem.Start + (s.Elapsed + s.H)
	s.apply(&s.predictor, s.Table)
	for pass := 0; ; pass++ {
		s.evaluate(end, s.trial, s.offset, s.value)
		s.next.extend(s.Table, s.value)
		if pass == 0 && !(s.excess(s.next, s.H, s.trial) <= 1) {
			return false
		}
		if pass == s.options.Corrections {
			break
		}
		s.apply(&s.corrector, s.next)
	}
	if !vec.Finite(s.value) {
		return false
	}
	s.Table, s.next = s.next, s.Table
	s.remember(s.value)
	s.accept(1)
	return true
}

// apply sets change and trial by one step of a formula.
func (s *Solver) apply(f *formula, differences table) {
	d, h := len(s.Y)/2, s.H
	dx, dv := s.change[:d], s.change[d:]
	differences.combine(&f.velocity, 0, dv)
	if s.options.FirstOrder {
		differences.combine(&f.velocity, d, dx)
	} else {
		differences.combine(&f.position, 0, dx)
		for c := range dx {
			dx[c] = s.Y[d+c] + (s.Lost[d+c] + h*dx[c])
		}
	}
	for c := range s.change {
		s.change[c] *= h
		s.offset[c] = s.Lost[c] + s.change[c]
		s.trial[c] = s.Y[c] + s.offset[c]
	}
}

// accept adds change, the result of so many steps, to the state.
func (s *Solver) accept(steps int) {
	for c, change := range s.change {
		s.Y[c], s.Lost[c] = twofold.TwoSum(s.Y[c], s.Lost[c]+change)
	}
	s.Before = s.Elapsed
	s.Elapsed += float64(steps) * s.H
}

// evaluate fills a row of the table at y, which is Y plus the offset.
func (s *Solver) evaluate(t float64, y, offset, value []float64) {
	d := len(y) / 2
	if s.gravity != nil {
		s.gravity.AccelerationNear(t, y, s.Y, offset, value[:d])
	} else {
		s.equation.Acceleration(t, y[:d], y[d:], value[:d])
	}
	copy(value[d:], y[d:])
	s.Calls++
}

func (s *Solver) remember(value []float64) {
	s.Newest = (s.Newest + 1) % len(s.Past)
	copy(s.Past[s.Newest], value)
	s.Known = min(s.Known+1, len(s.Past))
}

// tryDoubling drops every other point, if the table that is left is accurate
// with room to spare. Scaling up the present estimate would scale up its noise.
func (s *Solver) tryDoubling() {
	if s.Known < len(s.Past) || s.options.FixedStep > 0 {
		return
	}
	past := func(back int) []float64 { return s.Past[(s.Newest+len(s.Past)-back)%len(s.Past)] }
	for j, row := range s.next {
		copy(row, past(2*j))
	}
	s.next.difference()
	if !(s.excess(s.next, 2*s.H, s.Y) <= 0.25) {
		s.Known -= 3 // look again in a few steps
		return
	}
	for j := 1; j < len(s.next); j++ {
		copy(past(j), past(2*j))
	}
	s.Table, s.next = s.next, s.Table
	s.H, s.Known = 2*s.H, len(s.Table)
	s.Doublings++
}

// Interval implements solver.Dense.
func (s *Solver) Interval() (from, to float64) {
	return s.Problem.Start + s.Before, s.Problem.Start + s.Elapsed
}

// At implements solver.Dense by integrating the table's polynomial back from the end of the step.
func (s *Solver) At(t float64, y []float64) error {
	back := (t - s.Problem.Start) - s.Elapsed
	if back == 0 {
		copy(y, s.Y)
		return nil
	}
	s.integrate(s.Table, s.H, back/s.H, y)
	for c := range y {
		y[c] += s.Y[c]
	}
	return nil
}

// integrate sets change to what the state gains over so many steps h of a table anchored at it.
func (s *Solver) integrate(differences table, h, steps float64, change []float64) {
	d := len(s.Y) / 2
	once, twice := s.basis.integrals(steps, len(differences))
	differences.combine(&twice, 0, change[:d])
	differences.combine(&once, 0, change[d:])
	for c := range d {
		change[c] = h * (steps*s.Y[d+c] + h*change[c])
		change[d+c] *= h
	}
}

// Evaluations implements solver.Solver.
func (s *Solver) Evaluations() int64 { return s.Calls }

// Counts implements method.Counter.
func (s *Solver) Counts() map[string]int64 {
	return map[string]int64{"halvings": s.Halvings, "doublings": s.Doublings, "restarts": s.Restarts}
}

// Sync implements solver.Solver.
func (s *Solver) Sync(c *state.Codec) { state.SyncAs[historyRecord](c, "history", &s.history) }
