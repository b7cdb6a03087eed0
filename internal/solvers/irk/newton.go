package irk

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/ode"
)

// newton is the solver.Map of Algorithm 4 of the Newton paper. Arrays have one row for each stage.
type newton struct {
	*tableau
	equation  ode.FirstOrder
	jacobian  ode.Jacobian
	linear    *linearSystem
	jacobians []blas64.General // at the stages

	t, h float64
	work solver.Work

	increments [][]float64 // L
	residual   [][]float64 // g
	correction [][]float64 // ΔL
	refinement [][]float64

	stage, rate, sizes []float64
	watch              singleWatch
}

// Newton returns the Newton method for a state of the given size. It differences
// an equation that has no Jacobian.
func Newton(equation ode.FirstOrder, size, stages int) solver.Map {
	n := &newton{
		tableau: tableaux[stages-1](), equation: equation, jacobian: solver.JacobianOf(equation, size),
		increments: newRows(stages, size), residual: newRows(stages, size),
		correction: newRows(stages, size), refinement: newRows(stages, size),
		stage: make([]float64, size), rate: make([]float64, size), sizes: make([]float64, size),
		watch: newSingleWatch(stages * size),
	}
	n.linear = newLinearSystem(n.tableau, size)
	for range stages {
		n.jacobians = append(n.jacobians, newSquare(size))
	}
	return n
}

// Apply implements solver.Map.
func (n *newton) Apply(t, h float64, _ bool, y, lost []float64) (solver.Work, error) {
	n.t, n.h, n.work = t, h, solver.Work{}
	n.jacobian.Jacobian(t+h/2, y, n.linear.jacobian.Data)
	if !vec.Finite(n.linear.jacobian.Data) {
		return n.work, solver.ErrNotFinite
	}
	if !n.linear.factorise(h) {
		return n.work, solver.ErrDiverged
	}

	// Phase 1: simplified Newton iteration, to single precision.
	for _, row := range n.increments {
		clear(row)
	}
	n.watch.reset(n.increments)
	for more := true; more; more = n.watch.continues(n.increments) {
		n.evaluate(y)
		n.solve(n.correction, n.residual)
		addRows(n.increments, 1, n.correction)
	}

	// Phase 2: the Jacobians at the stages.
	for i, jacobian := range n.jacobians {
		n.jacobian.Jacobian(t+n.c[i]*h, n.stageAt(i, y), jacobian.Data)
	}

	// Phase 3: with them, redo the last correction as a true Newton step.
	addRows(n.increments, -1, n.correction)
	n.refine()
	addRows(n.increments, 1, n.correction)

	// Phase 4: one more, which also feels the low part of the state.
	n.evaluate(y)
	for i, jacobian := range n.jacobians {
		addProduct(n.residual[i], h*n.b[i], jacobian, lost)
	}
	n.solve(n.correction, n.residual)
	n.refine()
	if !n.converged(y) {
		return n.work, solver.ErrDiverged
	}

	// Phase 5: the compensated sum, small terms first.
	for _, row := range n.correction {
		floats.Add(lost, row)
	}
	for c := range y {
		for _, row := range n.increments {
			var rounding float64
			y[c], rounding = twofold.TwoSum(y[c], row[c])
			lost[c] += rounding
		}
		y[c], lost[c] = twofold.TwoSum(y[c], lost[c])
	}
	return n.work, nil
}

// mix returns Σⱼ μᵢⱼ·rowsⱼ.
func (n *newton) mix(i int, rows [][]float64) []float64 {
	clear(n.stage)
	for j, row := range rows {
		floats.AddScaled(n.stage, n.mu[j][i], row)
	}
	return n.stage
}

func (n *newton) stageAt(i int, y []float64) []float64 {
	floats.Add(n.mix(i, n.increments), y)
	return n.stage
}

// evaluate sets the residual of equation 43.
func (n *newton) evaluate(y []float64) {
	for i, row := range n.residual {
		n.equation.Derivative(n.t+n.c[i]*n.h, n.stageAt(i, y), n.rate)
		for c, rate := range n.rate {
			row[c] = math.FMA(n.h*n.b[i], rate, -n.increments[i][c])
		}
	}
	n.work.Iterations++
	n.work.Evaluations += int64(n.stages)
}

func (n *newton) solve(solution, rightSide [][]float64) {
	for i, row := range rightSide {
		copy(solution[i], row)
	}
	n.linear.solve(solution)
	n.work.LinearSolves++
}

// refine makes the correction solve equation 42, with the stages' own Jacobians (Algorithm 3).
func (n *newton) refine() {
	n.watch.reset(n.correction)
	for more := true; more; more = n.watch.continues(n.correction) {
		for i, row := range n.refinement {
			floats.SubTo(row, n.residual[i], n.correction[i])
			addProduct(row, n.h*n.b[i], n.jacobians[i], n.mix(i, n.correction))
		}
		n.solve(n.refinement, n.refinement)
		addRows(n.correction, 1, n.refinement)
	}
}

// converged reports whether the last correction was small enough for its own
// error, of single precision, to be below the rounding of the state.
func (n *newton) converged(y []float64) bool {
	largest := n.rate
	for c := range y {
		largest[c], n.sizes[c] = 0, math.Abs(y[c])
		for i, row := range n.increments {
			largest[c] = max(largest[c], math.Abs(n.correction[i][c]))
			n.sizes[c] += math.Abs(row[c])
		}
	}
	return solver.Negligible(largest, n.sizes, 0x1p-28)
}

// Sync implements solver.Map. Every step starts afresh.
func (*newton) Sync(*state.Codec) {}

func addRows(sum [][]float64, scale float64, rows [][]float64) {
	for i, row := range rows {
		floats.AddScaled(sum[i], scale, row)
	}
}

// singleWatch follows an iteration in single precision (equation 41).
type singleWatch struct {
	monitor       solver.Monitor
	last, changes []float64
	sweeps        int
}

func newSingleWatch(size int) singleWatch {
	return singleWatch{monitor: solver.NewMonitor(size), last: make([]float64, size), changes: make([]float64, size)}
}

func (w *singleWatch) reset(rows [][]float64) {
	w.note(rows)
	w.monitor.Reset()
	w.sweeps = 0
}

func (w *singleWatch) continues(rows [][]float64) bool {
	w.note(rows)
	w.sweeps++
	return w.monitor.Judge(w.changes) == solver.Improving && w.sweeps < solver.MaxIterations
}

func (w *singleWatch) note(rows [][]float64) {
	for i, row := range rows {
		for c, value := range row {
			k := i*len(row) + c
			value = single(value)
			w.last[k], w.changes[k] = value, math.Abs(value-w.last[k])
		}
	}
}

// single rounds to 24 bits. A float32 would overflow or vanish in physical units.
func single(x float64) float64 {
	const dropped = 53 - 24
	return math.Float64frombits((math.Float64bits(x) + 1<<(dropped-1)) >> dropped << dropped)
}
