package solve

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/expr"
	"github.com/firn-nbody/firn/internal/solvers/taylor"
	"github.com/firn-nbody/firn/ode"
)

// PreciseSolution is a [Solution] in arbitrary precision.
type PreciseSolution struct {
	course
	initial []*big.Float
}

// Precise returns the solution of a system that has the state y at time t, by the
// Taylor method with mantissas of 53 to 16384 bits. The error of a step is at the
// level of their rounding. The state must stay within the range of a float64.
func Precise(system *ode.System, bits uint, t float64, y []*big.Float) (*PreciseSolution, error) {
	if bits < 53 || bits > 16384 {
		return nil, fmt.Errorf("the precision must be between 53 and 16384 bits, not %d", bits)
	}
	if err := checkSize(system, len(y)); err != nil {
		return nil, err
	}
	if slices.Contains(y, nil) {
		return nil, errMissing
	}
	s, rounded := &PreciseSolution{initial: copyAll(y, bits)}, make([]float64, len(y))
	for i, value := range y {
		rounded[i], _ = value.Float64()
	}
	logTolerance := -float64(bits) * math.Ln2
	var err error
	s.course, err = newCourse(func(problem solver.Problem) solver.Solver {
		options := taylor.Options{LogAbsolute: logTolerance, LogRelative: logTolerance}
		return taylor.NewPrecise((*expr.Graph)(system), problem, s.initial, bits, options)
	}, t, rounded)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// At is [Solution.At] in arbitrary precision.
func (s *PreciseSolution) At(t *big.Float) ([]*big.Float, error) {
	if t == nil {
		return nil, errors.New("a time is required")
	}
	// Rounded away from the start, the time cannot fall short of the step that holds t.
	beyond, accuracy := t.Float64()
	if side := t.Cmp(big.NewFloat(s.problem.Start)); side*int(accuracy) < 0 {
		beyond = math.Nextafter(beyond, math.Inf(side))
	}
	if err := s.reach(beyond); err != nil {
		return nil, err
	}
	if s.solver == nil {
		return copyAll(s.initial, s.initial[0].Prec()), nil
	}
	return s.solver.(taylor.Precise).ExactlyAt(t), nil
}

func copyAll(values []*big.Float, bits uint) []*big.Float {
	copies := make([]*big.Float, len(values))
	for i, value := range values {
		copies[i] = new(big.Float).SetPrec(bits).Set(value)
	}
	return copies
}
