package irk

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/ode"
)

func TestStructuredSolveEqualsDenseSolve(t *testing.T) {
	const d, h = 5, 0.7
	random := rand.New(rand.NewPCG(1, 2))
	for s := 1; s <= MaxStages; s++ {
		m := tableaux[s-1]()
		system, g := newLinearSystem(m, d), newRows(s, d)
		for _, row := range append(g[:s:s], system.jacobian.Data) {
			for i := range row {
				row[i] = 3 * random.NormFloat64()
			}
		}
		dense := mat.NewDense(s*d, s*d, nil)
		dense.Apply(func(row, column int, _ float64) float64 {
			value := -h * m.b[row/d] * m.mu[column/d][row/d] * system.jacobian.Data[row%d*d+column%d]
			if row == column {
				value++
			}
			return value
		}, dense)
		var want mat.VecDense
		if err := want.SolveVec(dense, mat.NewVecDense(s*d, slices.Concat(g...))); err != nil || !system.factorise(h) {
			t.Fatalf("%d stages: singular (%v)", s, err)
		}
		system.solve(g)
		if got := slices.Concat(g...); !floats.EqualApprox(got, want.RawVector().Data, 1e-11) {
			t.Errorf("%d stages: got %v, want %v", s, got, want.RawVector().Data)
		}
	}
	if sigma := decompose(tableaux[5]()).sigma; !floats.EqualApprox(sigma, []float64{0.3183098442, 0.1046988667, 0.0367879609}, 1e-10) {
		t.Errorf("the singular values of six stages are %v", sigma)
	}
}

// pendulum is the double pendulum with a spring of this stiffness (equation 44),
// in the variables φ, θ and their momenta.
type pendulum float64

const gravityOnEarth = 9.8

func (k pendulum) start() []float64 {
	return []float64{1.1, -1.1 / math.Sqrt(1+100*float64(k)), 2.7746, 2.7746}
}

func (k pendulum) energy(y []float64) float64 {
	phi, theta, p, u := y[0], y[1], y[3], y[3]-y[2]
	kinetic := (2*p*p + u*u + 2*p*u*math.Cos(theta)) / (3 - math.Cos(2*theta))
	return kinetic - gravityOnEarth*(2*math.Cos(phi)+math.Cos(phi+theta)) + float64(k)/2*theta*theta
}

func (k pendulum) Derivative(_ float64, y, dy []float64) {
	phi, theta, p, u := y[0], y[1], y[3], y[3]-y[2]
	sin, cos := math.Sincos(theta)
	denominator, lower := 2+2*sin*sin, gravityOnEarth*math.Sin(phi+theta)
	kinetic := (2*p*p + u*u + 2*p*u*cos) / denominator
	dy[0] = -2 * (u + p*cos) / denominator
	dy[1] = 2 * (2*p + u + (u+p)*cos) / denominator
	dy[2] = -2*gravityOnEarth*math.Sin(phi) - lower
	dy[3] = (2*p*u*sin+4*kinetic*sin*cos)/denominator - lower - float64(k)*theta
}

// swing takes steps of 2⁻⁷ with no starting guess, as the paper does. It returns
// the energy error after each, and the mean iterations and solves.
func (k pendulum) swing(m solver.Map, y []float64, steps int) (errs []float64, iterations, solves float64, err error) {
	lost, initial := make([]float64, 4), k.energy(y)
	for range steps {
		work, err := m.Apply(0, 0x1p-7, false, y, lost)
		if err != nil {
			return nil, 0, 0, err
		}
		errs = append(errs, k.energy(y)/initial-1)
		iterations += float64(work.Iterations) / float64(steps)
		solves += float64(work.LinearSolves) / float64(steps)
	}
	return errs, iterations, solves, nil
}

// Table 1. Its truncation errors appear within 4096 steps, and FIRN_LONG takes all 2¹⁹.
func TestStiffPendulumTable(t *testing.T) {
	steps := 1 << 12
	if testsupport.Long() {
		steps = 1 << 19
	}
	for _, row := range []struct {
		k                                         pendulum
		energy, worst, newton, solves, fixedPoint float64
	}{
		{0, -14.3999, 1.6e-15, 5.09, 11.37, 8.58},
		{1 << 6, -5.7524, 1.74e-14, 5.53, 12.92, 11.1},
		{1 << 12, -5.6463, 2.94e-11, 5.58, 12.72, 22},
		{1 << 16, -5.6350, 6.33e-5, 5.01, 11.04, 64.2},
	} {
		errs, iterations, solves, err := row.k.swing(Newton(row.k, 4, 6), row.k.start(), steps)
		fixedErrs, sweeps, _, fixedErr := row.k.swing(FirstOrder(row.k, 4, 6, cpu.InstructionSets()[0]), row.k.start(), steps)
		if err != nil || fixedErr != nil {
			t.Fatal(row.k, err, fixedErr)
		}
		worst, fixedWorst := vec.MaxNorm(errs), vec.MaxNorm(fixedErrs)
		t.Logf("k = %6v: Newton %.3g in %.2f iterations and %.2f solves; fixed point %.3g in %.2f",
			row.k, worst, iterations, solves, fixedWorst, sweeps)
		if energy := row.k.energy(row.k.start()); math.Abs(energy-row.energy) > 1e-4 {
			t.Errorf("k = %v: the energy is %v, want %v", row.k, energy, row.energy)
		}
		// The first two errors are random walks of rounding, and so match only in size.
		matches := func(got float64) bool {
			return math.Abs(got/row.worst-1) < 0.01 || row.worst < 1e-13 && got < 3*row.worst
		}
		if !matches(worst) || !matches(fixedWorst) {
			t.Errorf("k = %v: energy errors %g and %g, want %g", row.k, worst, fixedWorst, row.worst)
		}
		if math.Abs(iterations/row.newton-1) > 0.05 || math.Abs(solves/row.solves-1) > 0.1 || math.Abs(sweeps/row.fixedPoint-1) > 0.1 {
			t.Errorf("k = %v: the counts should be near %v, %v and %v", row.k, row.newton, row.solves, row.fixedPoint)
		}
	}
}

func TestOnlyNewtonSurvivesAVeryStiffSpring(t *testing.T) {
	const k = pendulum(1 << 20)
	if _, _, _, err := k.swing(FirstOrder(k, 4, 6, "go"), k.start(), 100); !errors.Is(err, solver.ErrDiverged) {
		t.Errorf("the fixed-point iteration ended with %v", err)
	}
	if _, iterations, _, err := k.swing(Newton(k, 4, 6), k.start(), 1000); err != nil || iterations > 6 {
		t.Errorf("Newton took %.2f iterations a step (%v)", iterations, err)
	}
}

func TestNewtonReportsAStepWithNoSolution(t *testing.T) {
	blowUp := ode.FirstOrderFunc(func(_ float64, y, dy []float64) { dy[0] = 1 + y[0]*y[0] })
	if _, err := Newton(blowUp, 1, 6).Apply(0, 3, false, []float64{0}, []float64{0}); !errors.Is(err, solver.ErrDiverged) {
		t.Errorf("a step across the pole of tan t ended with %v", err)
	}
}

// Figure 1: over nearby starts the energy error has no mean, and spreads like √t.
func TestNewtonEnergyErrorIsARandomWalk(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	const starts, steps = 100, 1 << 14
	random := rand.New(rand.NewPCG(3, 4))
	for _, k := range []pendulum{0, 1 << 10} {
		var early, late []float64
		for range starts {
			y := k.start()
			for i := range y {
				y[i] *= 1 + 1e-6*random.NormFloat64()
			}
			errs, _, _, err := k.swing(Newton(k, 4, 6), y, steps)
			if err != nil {
				t.Fatal(err)
			}
			// Means over windows remove the bounded truncation error and the rounding of the energy.
			window := func(end int) float64 { return stat.Mean(errs[end-512:end], nil) }
			early, late = append(early, window(512+steps/8)-window(512)), append(late, window(steps)-window(512))
		}
		mean, spread := stat.MeanStdDev(late, nil)
		growth := math.Log(spread/stat.StdDev(early, nil)) / math.Log(float64(steps-512)/(steps/8))
		t.Logf("k = %v: mean %.2g, spread %.2g, growing as t^%.2f", k, mean, spread, growth)
		if math.Abs(mean) > 4*spread/math.Sqrt(starts) || math.Abs(growth-0.5) > 0.15 {
			t.Errorf("k = %v: not a random walk", k)
		}
	}
}
