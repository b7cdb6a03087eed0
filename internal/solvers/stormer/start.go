package stormer

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// The finest division of a starting step. One that needs more is too long for the
// multistep method as well, whose error estimate would not show it. A step that the
// caller has chosen is trusted further.
const (
	maxSubsteps      = 16
	maxGivenSubsteps = 512
)

// tryStart adds a backpoint by Runge-Kutta steps, subdivided until they meet the
// tolerance. Whole steps, as in the paper, would leave errors far above it.
func (s *Solver) tryStart(h float64) (bool, error) {
	if s.Points == 0 {
		s.evaluate(s.To, s.Y, s.Lost)
		if !vec.Finite(s.acceleration) {
			return false, solver.ErrNotFinite
		}
		for c, a := range s.acceleration {
			s.Differences[c] = weights{a}
		}
		s.Points, s.Grid = 1, grid{}
	}
	change, substeps := s.subdivide(h)
	if change == nil {
		return false, nil
	}
	copy(s.Before, s.Y)
	for c := range change {
		s.add(c, change[c])
	}
	for c := range s.Slope {
		s.Slope[c], s.SlopeLost[c] = change[c]/h, 0
	}
	s.evaluate(s.To+h, s.Y, s.Lost)
	next := s.Grid.after(h)
	s.rescale(&next)
	s.record(h, &next)
	s.Substeps = substeps
	return true, nil
}

// subdivide returns the change of the state over h, or nil if it cannot be found accurately.
func (s *Solver) subdivide(h float64) (change []float64, substeps int) {
	d := len(s.Slope)
	coarse, fine := s.trial, s.rungeKutta.result
	_, allowed := s.allowed()
	most := maxSubsteps
	if s.options.FirstStep != 0 {
		most = maxGivenSubsteps
	}
	for substeps = 1; substeps <= most; substeps *= 2 {
		coarse, fine = fine, coarse
		s.rungeKutta.change(s.To, s.Y, s.Lost, h, substeps, fine)
		s.Calls += 4 * int64(substeps)
		if substeps == 1 {
			continue
		}
		// An error in x becomes an error in the slope, which is a velocity.
		difference := 0.0
		for c := range d {
			difference = max(difference, math.Abs((fine[c]-coarse[c])/h), math.Abs(fine[d+c]-coarse[d+c]))
		}
		// At fourth order the finer result is in error by a fifteenth of the difference.
		if difference <= max(4*allowed, 0x1p-48*vec.MaxNorm(s.Y[d:])) {
			return fine, substeps
		}
	}
	return nil, 0
}

// rungeKutta is the classical fourth-order method.
type rungeKutta struct {
	equation                               ode.SecondOrder
	gravity                                *general.Gravity
	stage, offset, rate, sum, lost, result []float64
}

func newRungeKutta(equation ode.SecondOrder, size int) rungeKutta {
	vector := func() []float64 { return make([]float64, size) }
	return rungeKutta{equation, general.Compensated(equation), vector(), vector(), vector(), vector(), vector(), vector()}
}

// change writes y(t + span) − y(t), found in equal substeps. low is what the rounding of y has lost, or nil.
func (r *rungeKutta) change(t float64, y, low []float64, span float64, substeps int, change []float64) {
	d, h := len(y)/2, span/float64(substeps)
	clear(change)
	clear(r.lost)
	for step := range substeps {
		clear(r.rate)
		clear(r.sum)
		for _, stage := range [...]struct{ node, weight float64 }{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
			for c := range y {
				if r.offset[c] = change[c] + stage.node*h*r.rate[c]; low != nil {
					r.offset[c] += low[c]
				}
				r.stage[c] = y[c] + r.offset[c]
			}
			copy(r.rate, r.stage[d:])
			if now := t + (float64(step)+stage.node)*h; r.gravity != nil {
				r.gravity.AccelerationNear(now, r.stage, y, r.offset, r.rate[d:])
			} else {
				r.equation.Acceleration(now, r.stage[:d], r.stage[d:], r.rate[d:])
			}
			for c := range y {
				r.sum[c] += stage.weight * r.rate[c]
			}
		}
		for c := range y {
			change[c], r.lost[c] = twofold.TwoSum(change[c], r.lost[c]+h*r.sum[c]/6)
		}
	}
}
