package irk

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// fixedPoint is the solver.Map of IRKGL16. A second-order equation takes the
// Nyström form (equations 19 to 21), and a first-order one is its velocity half alone.
type fixedPoint struct {
	*tableau
	kernels kernels

	// evaluate sets the increments from the stages.
	evaluate func(t, h float64)

	x, v             variables
	frame            *frame // nil unless only the separations matter
	positions, rates bool   // whether the equation reads the stages of x and of v

	weights    lanes   // h·b
	increments []lanes // h·b·f at each stage
	zeros      []float64
	monitor    solver.Monitor

	changes, sizes []float64 // of the stages in use, x before v
}

func newFixedPoint(stages, dimension int, isa string, positions, rates bool) *fixedPoint {
	f := &fixedPoint{
		tableau: tableaux[stages-1](), kernels: kernelsFor(isa), positions: positions, rates: rates,
		x: newVariables(dimension), v: newVariables(dimension),
		increments: padded[lanes](dimension), zeros: padded[float64](dimension),
	}
	watched := dimension
	if positions && rates {
		watched *= 2
	}
	// The halves share one slice. The kernel's overrun from x is overwritten by v.
	f.changes, f.sizes, f.monitor = padded[float64](watched), make([]float64, watched), solver.NewMonitor(watched)
	f.x.changes, f.v.changes = f.changes[:dimension], f.changes[watched-dimension:]
	return f
}

// FirstOrder returns the fixed-point method for a state of the given size, with
// the kernels of an instruction set that this machine can run.
func FirstOrder(equation ode.FirstOrder, size, stages int, isa string) solver.Map {
	f := newFixedPoint(stages, size, isa, false, true)
	f.evaluate = f.stageByStage(func(t float64, _, y, dy []float64) { equation.Derivative(t, y, dy) })
	return f
}

// SecondOrder is FirstOrder for a state of x followed by v. Gravity alone is
// evaluated across the stages, and any other equation stage by stage.
func SecondOrder(equation ode.SecondOrder, size, stages int, isa string) solver.Map {
	gravity, acrossStages := equation.(*general.Gravity)
	f := newFixedPoint(stages, size/2, isa, true, !acrossStages)
	if acrossStages {
		f.evaluate = func(t, h float64) { f.gravity(gravity, t, h) }
		if gravity.Field == nil {
			f.frame = newFrame(&f.x, floats.MaxIdx(gravity.GM))
		}
	} else {
		f.evaluate = f.stageByStage(equation.Acceleration)
	}
	return f
}

func (f *fixedPoint) stageByStage(equation func(t float64, x, v, result []float64)) func(t, h float64) {
	d := len(f.increments)
	x, v, result := make([]float64, d), make([]float64, d), make([]float64, d)
	return func(t, h float64) {
		for i := range f.stages {
			for c := range result {
				x[c], v[c] = f.x.stages[c][i], f.v.stages[c][i]
			}
			equation(t+f.c[i]*h, x, v, result)
			for c, value := range result {
				f.increments[c][i] = f.weights[i] * value
			}
		}
	}
}

func (f *fixedPoint) gravity(g *general.Gravity, t, h float64) {
	clear(f.increments)
	f.kernels.gravity(f.x.stages, f.increments, &f.weights, g.GM, g.Massive, g.Softening*g.Softening)
	if g.Field == nil {
		return
	}
	for body := range g.GM {
		x := f.x.stages[3*body:]
		for i := range f.stages {
			for k, a := range g.FieldAt(t+f.c[i]*h, [3]float64{x[0][i], x[1][i], x[2][i]}) {
				f.increments[3*body+k][i] += f.weights[i] * a
			}
		}
	}
}

// Apply implements solver.Map.
func (f *fixedPoint) Apply(t, h float64, follows bool, y, lost []float64) (solver.Work, error) {
	firstRate := len(y) - len(f.increments)
	copy(f.x.y, y[:firstRate])
	copy(f.x.lost, lost[:firstRate])
	copy(f.v.y, y[firstRate:])
	copy(f.v.lost, lost[firstRate:])
	for i, b := range f.b {
		f.weights[i] = h * b
	}
	if !follows {
		clear(f.increments)
	}
	if f.frame != nil {
		f.frame.centre(&f.x)
	}
	f.placeStages(&f.etaGuess, &f.muGuess, h)
	sweeps, err := f.iterate(t, h)

	f.kernels.finish(&f.c, h, f.increments, &f.x, &f.v)
	copy(y[:firstRate], f.x.y)
	copy(lost[:firstRate], f.x.lost)
	copy(y[firstRate:], f.v.y)
	copy(lost[firstRate:], f.v.lost)
	return solver.Work{Iterations: sweeps, Evaluations: sweeps * int64(f.stages)}, err
}

// iterate repeats equation 25 or 27 until the stages settle.
func (f *fixedPoint) iterate(t, h float64) (sweeps int64, err error) {
	f.monitor.Reset()
	for sweeps < solver.MaxIterations {
		sweeps++
		f.evaluate(t, h)
		f.placeStages(&f.eta, &f.mu, h)
		if verdict := f.monitor.Judge(f.changes); verdict == solver.Repeated || verdict == solver.Stalled && f.settled() {
			return sweeps, nil
		}
	}
	return sweeps, solver.ErrDiverged
}

func (f *fixedPoint) placeStages(eta, mu *matrix, h float64) {
	if f.frame != nil {
		f.kernels.stages(eta, h, f.increments, &f.frame.variables, f.v.y)
	} else if f.positions {
		f.kernels.stages(eta, h, f.increments, &f.x, f.v.y)
	}
	if f.rates {
		f.kernels.stages(mu, 1, f.increments, &f.v, f.zeros)
	}
}

// settled reports whether the last changes are mere rounding.
func (f *fixedPoint) settled() bool {
	measure := func(sizes []float64, stages []lanes) {
		for c := range stages {
			sizes[c] = math.Abs(stages[c][0]) + math.Abs(stages[c][f.stages-1])
		}
	}
	if f.positions {
		measure(f.sizes, f.x.stages)
	}
	if f.rates {
		measure(f.sizes[len(f.sizes)-len(f.v.stages):], f.v.stages)
	}
	return solver.Negligible(f.changes, f.sizes, solver.Settled)
}

// Sync implements solver.Map.
func (f *fixedPoint) Sync(c *state.Codec) {
	// Through a copy, so that a loaded slice never replaces the padded one.
	saved := append([]lanes(nil), f.increments...)
	c.Sync("increments", &saved)
	copy(f.increments, saved)
}

// frame measures the stage positions from where the heaviest body began the step.
// Their rounding then does not grow as the system drifts away from the origin.
type frame struct {
	variables
	heaviest int
}

// newFrame shares the stages and changes of x.
func newFrame(x *variables, heaviest int) *frame {
	f := &frame{*x, heaviest}
	f.y, f.lost = padded[float64](len(x.y)), padded[float64](len(x.y))
	return f
}

func (f *frame) centre(x *variables) {
	for body := 0; body < len(x.y); body += 3 {
		for k, origin := range x.y[3*f.heaviest:][:3] {
			place, rounding := twofold.TwoSum(x.y[body+k], -origin)
			f.y[body+k], f.lost[body+k] = place, x.lost[body+k]+rounding
		}
	}
}
