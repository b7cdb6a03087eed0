package picard

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/ode"
)

// Connect solves the boundary-value problem of appendix A.3. It returns the
// velocity with which the solution that starts at the problem's x is at end after
// its Span. The problem's v is a first guess.
//
// The path is one segment. About a point mass the iteration converges for up to
// a third of a revolution; otherwise the error is solver.ErrDiverged.
func Connect(equation ode.SecondOrder, problem solver.Problem, end []float64, tolerance float64) ([]float64, error) {
	it := newIteration(equation, Options{Tolerance: tolerance, MaxDegree: 4 * MaxDegree}, &work{})
	it.end, it.patience = end, 1000 // the convergence is only geometric
	x, v := problem.Y[:len(end)], slices.Clone(problem.Y[len(end):])
	it.begin(&problem, problem.Start, x, v)
	it.layOut(it.grids.of(32), problem.Start, problem.Span, x, v)
	it.coast()
	if centre, ok := equation.(Keplerian); ok {
		for i := range len(x) / 3 {
			it.followKepler(i, centre.Attraction(i))
		}
	}
	if !it.solve() {
		return nil, solver.ErrDiverged
	}
	return v, nil
}
