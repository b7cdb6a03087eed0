package solver

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Map is an implicit one-step method.
type Map interface {
	// Apply advances the state y + lost from t by h. With follows set, the previous
	// call ended at t and had the same h, so its stages can start the iteration.
	Apply(t, h float64, follows bool, y, lost []float64) (Work, error)

	// Sync saves or loads what a call with follows set depends on.
	Sync(c *state.Codec)
}

// Work counts the cost of implicit steps.
type Work struct{ Evaluations, Iterations, LinearSolves int64 }

// Fixed is the Solver that applies a Map with a constant step. Its dense output is
// a shorter step of a copy, so that it has the full order of the method.
type Fixed struct {
	clock      method.Clock
	newMap     func() Map
	main, side Map
	spare      []float64
	orbit      fixedOrbit
}

type fixedOrbit struct {
	Steps              int64
	Y, Lost            []float64
	Before, LostBefore []float64
	Work               Work
}

// NewFixed returns the solver that takes steps of the given length.
func NewFixed(problem Problem, step float64, newMap func() Map) *Fixed {
	vector := func() []float64 { return make([]float64, len(problem.Y)) }
	return &Fixed{
		clock: method.Clock{Start: problem.Start, Step: problem.Directed(step)}, newMap: newMap, main: newMap(), spare: vector(),
		orbit: fixedOrbit{Y: slices.Clone(problem.Y), Lost: vector(), Before: vector(), LostBefore: vector()},
	}
}

// Step implements Solver.
func (f *Fixed) Step() error {
	o := &f.orbit
	t := f.clock.Time(o.Steps)
	if f.clock.Time(o.Steps+1) == t {
		return ErrCollapsed
	}
	copy(o.Before, o.Y)
	copy(o.LostBefore, o.Lost)
	work, err := apply(f.main, t, f.clock.Step, o.Steps > 0, o.Y, o.Lost)
	if err != nil {
		copy(o.Y, o.Before)
		return err
	}
	o.Steps++
	o.Work.Evaluations += work.Evaluations
	o.Work.Iterations += work.Iterations
	o.Work.LinearSolves += work.LinearSolves
	return nil
}

func apply(m Map, t, h float64, follows bool, y, lost []float64) (Work, error) {
	work, err := m.Apply(t, h, follows, y, lost)
	if err == nil && !vec.Finite(y) {
		err = ErrDiverged
	}
	return work, err
}

// Interval implements Dense.
func (f *Fixed) Interval() (from, to float64) {
	return f.clock.Time(max(f.orbit.Steps-1, 0)), f.clock.Time(f.orbit.Steps)
}

// At implements Dense.
func (f *Fixed) At(t float64, y []float64) error {
	from, to := f.Interval()
	if t == to {
		copy(y, f.orbit.Y)
		return nil
	}
	copy(y, f.orbit.Before)
	if t == from {
		return nil
	}
	if f.side == nil {
		f.side = f.newMap()
	}
	copy(f.spare, f.orbit.LostBefore)
	// The state belongs to the exact multiple of the step, not to the rounded time.
	remainder := f.clock.Since(f.orbit.Steps-1, t)
	_, err := apply(f.side, from, remainder, false, y, f.spare)
	return err
}

// Evaluations implements Solver.
func (f *Fixed) Evaluations() int64 { return f.orbit.Work.Evaluations }

// Counts implements method.Counter.
func (f *Fixed) Counts() map[string]int64 {
	counts := map[string]int64{"iterations": f.orbit.Work.Iterations}
	if solves := f.orbit.Work.LinearSolves; solves > 0 {
		counts["linear_solves"] = solves
	}
	return counts
}

// Sync implements Solver.
func (f *Fixed) Sync(c *state.Codec) {
	state.SyncAs[fixedOrbitRecord](c, "orbit", &f.orbit)
	f.main.Sync(c.Within("map"))
}
