package irk

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/ode"
)

func startFixedPoint(tb testing.TB, setup method.Setup, step float64, isa string) *testsupport.Run {
	backend, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1, ISA: isa}))
	if err != nil {
		tb.Fatal(err)
	}
	setup.Backend = backend
	return testsupport.Start(tb, general.Method(FixedPointRecipe()).New, setup, &general.Options[FixedPointKeys]{Integrator: FixedPointKeys{step}})
}

// The vector kernels, across the stages, must agree with plain Go, stage by stage.
func TestKernelsAgreeForAnyBodies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 11).Draw(t, "bodies")
		setup := testsupport.Cloud(n, rapid.IntRange(0, n-1).Draw(t, "tracers"), rapid.Uint64().Draw(t, "seed"), 1)
		setup.Softening = 0.3
		gravity := general.NewGravity(setup)
		twoSteps := func(equation ode.SecondOrder, isa string) []float64 {
			y := general.NewProblem(setup).Y
			m, lost := SecondOrder(equation, len(y), MaxStages, isa), make([]float64, len(y))
			for step := range 2 {
				if _, err := m.Apply(0, 0.1, step > 0, y, lost); err != nil {
					t.Fatal(err)
				}
			}
			return y
		}
		hidden := ode.SecondOrderFunc(gravity.Acceleration)
		want := twoSteps(hidden, "go")
		for _, isa := range cpu.InstructionSets() {
			for _, equation := range []ode.SecondOrder{gravity, hidden} {
				if got := twoSteps(equation, isa); !floats.EqualApprox(got, want, 2e-15) {
					t.Fatalf("%s with %T gives %v, want %v", isa, equation, got, want)
				}
			}
		}
	})
}

func TestOrderIsTwiceTheStages(t *testing.T) {
	setup := testsupport.Kepler(1, 0, 0.25)
	gravity, exact := general.NewGravity(setup), general.NewProblem(setup).Y
	for stages, steps := range map[int]int{1: 256, 2: 32, 3: 16, 4: 12, 5: 8, 6: 8, 7: 5, 8: 3} {
		for name, newMap := range map[string]func() solver.Map{
			"fixed point": func() solver.Map { return SecondOrder(gravity, 12, stages, cpu.InstructionSets()[0]) },
			"Newton":      func() solver.Map { return Newton(solver.Reduce(gravity), 12, stages) },
		} {
			if name == "Newton" && steps < 8 {
				continue // from its cold start it cannot take such steps
			}
			miss := func(steps int) float64 {
				y, lost, m := general.NewProblem(setup).Y, make([]float64, 12), newMap()
				for step := range steps {
					if _, err := m.Apply(0, setup.Span/float64(steps), step > 0, y, lost); err != nil {
						t.Fatal(name, stages, err)
					}
				}
				return floats.Distance(y, exact, 2)
			}
			// Halving the step would take the high orders down to rounding.
			order := math.Log(miss(steps)/miss(steps+1)) / math.Log1p(1/float64(steps))
			if math.Abs(order-2*float64(stages)) > 0.7 {
				t.Errorf("%s with %d stages has order %.2f", name, stages, order)
			}
		}
	}
}

func TestOuterSolarSystemKeepsItsEnergyToRounding(t *testing.T) {
	for _, isa := range cpu.InstructionSets() {
		run := startFixedPoint(t, testsupport.OuterSolarSystem(6, 1e7), 400, isa)
		largest, _ := run.EnergyErrors(500)
		counts := run.Integrator.(method.Counter).Counts()
		sweeps := float64(counts["iterations"]) / float64(counts["steps"])
		t.Logf("%s: largest energy error %.2g, %.2f sweeps a step", isa, largest, sweeps)
		// A wrong starting guess shows only in the sweeps.
		if largest > 2e-14 || sweeps > 7 {
			t.Errorf("%s: energy error %g in %.2f sweeps a step", isa, largest, sweeps)
		}
	}
}

// Brouwer's law: over nearby starts the error has no mean, and spreads like √t.
func TestEnergyErrorGrowsLikeTheRootOfTime(t *testing.T) {
	starts, sets := 24, cpu.InstructionSets()[:1]
	if testsupport.Long() {
		starts, sets = 100, cpu.InstructionSets()
	}
	for _, isa := range sets {
		random := rand.New(rand.NewPCG(5, 6))
		var early, late []float64
		for range starts {
			setup := testsupport.OuterSolarSystem(6, 1e7)
			for i := range setup.Particles.Mass {
				setup.Particles.Vel[0][i] *= 1 + 1e-6*random.NormFloat64()
			}
			run, initial := startFixedPoint(t, setup, 400, isa), testsupport.Energy(setup, setup.Particles)
			early = append(early, testsupport.Energy(setup, run.At(4e5))/initial-1)
			late = append(late, testsupport.Energy(setup, run.At(1e7))/initial-1)
		}
		mean, spread := stat.MeanStdDev(late, nil)
		growth := math.Log(spread/stat.StdDev(early, nil)) / math.Log(25)
		t.Logf("%s: mean %.2g, spread %.2g, growing as t^%.2f", isa, mean, spread, growth)
		if math.Abs(mean) > 4*spread/math.Sqrt(float64(starts)) || math.Abs(growth-0.5) > 0.2 || spread > 1e-14 {
			t.Errorf("%s: not a random walk at rounding level", isa)
		}
	}
}

func TestHenonHeiles(t *testing.T) {
	force := ode.SecondOrderFunc(func(_ float64, q, _, a []float64) {
		a[0], a[1] = -q[0]-2*q[0]*q[1], -q[1]-q[0]*q[0]+q[1]*q[1]
	})
	energy := func(y []float64) float64 { return floats.Dot(y, y)/2 + y[0]*y[0]*y[1] - y[1]*y[1]*y[1]/3 }
	y, lost := []float64{0, 0.3, 0, 0.2}, make([]float64, 4)
	y[2] = math.Sqrt(2 * (1.0/12 - energy(y)))
	m, worst := SecondOrder(force, 4, MaxStages, cpu.InstructionSets()[0]), 0.0
	for step := range 100000 {
		if _, err := m.Apply(0, 2*math.Pi/10, step > 0, y, lost); err != nil {
			t.Fatal(err)
		}
		worst = max(worst, math.Abs(12*energy(y)-1))
	}
	t.Logf("largest energy error to t = 2π×10⁴: %.2g", worst)
	if worst > 5e-14 {
		t.Error("too large")
	}
}
