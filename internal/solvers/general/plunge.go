package general

import (
	"errors"
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// plunge returns a *method.Plunge if one of several tracers has stopped the solver, or else nil.
func (in *Integrator) plunge(err error) error {
	tracers, hasState := len(in.ids)-in.massive, in.parts.Solver.At(in.Time(), in.y) == nil
	if in.parts.Observer != nil || tracers < 2 || !hasState {
		return nil
	}
	var pair [2]int
	var atFault bool
	switch {
	case errors.Is(err, solver.ErrCollapsed):
		var timeScale float64
		pair, timeScale = QuickestPair(in.gm, in.massive, in.y)
		atFault = timeScale < 0x1p-26*max(math.Abs(in.Time()), math.Abs(in.span))
	case errors.Is(err, solver.ErrDiverged):
		// Where many are not resolved, the step is at fault.
		var count int
		pair, count = in.unresolved()
		atFault = count > 0 && count <= max(1, tracers/20)
	}
	if !atFault || pair[1] < in.massive {
		return nil
	}
	return &method.Plunge{Time: in.Time(), Tracer: pair[1], Into: pair[0]}
}

// unresolved counts the pairs that, on straight lines, come so close in the next constant step
// that their orbital time is shorter than it. It also returns the one with the shortest.
func (in *Integrator) unresolved() (pair [2]int, count int) {
	from, to := in.parts.Solver.Interval()
	h, now := to-from, moment{to, in.y}
	least := h * h
	for i := range in.massive {
		for j := i + 1; j < len(in.ids); j++ {
			x, v := now.between(i, j)
			r := nearest(x, vec.Scale(h, v))
			squared := r * r * r / (in.gm[i] + in.gm[j])
			if squared < h*h {
				count++
			}
			if squared < least {
				least, pair = squared, [2]int{i, j}
			}
		}
	}
	return pair, count
}
