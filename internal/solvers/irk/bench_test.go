package irk

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/ode"
)

// rival is the explicit method that the paper measures itself against: 21 leapfrogs
// composed to order 8 (Sofroniou & Spaletta 2005), with compensated sums.
type rival struct {
	equation     ode.SecondOrder
	fractions    []float64
	acceleration []float64
}

func newRival(equation ode.SecondOrder, size int) *rival {
	half := []float64{
		0.10647728984550031824, 0.10837408645835726397, 0.35337821052654342420, -0.23341414023165082199,
		-0.24445266791528841269, 0.11317848435755633315, 0.11892905625000350063, 0.12603912321825988140,
		0.12581718736176041804, 0.11699135019217642181,
	}
	fractions := append(slices.Clone(half), 1-2*floats.Sum(half))
	slices.Reverse(half)
	return &rival{equation, append(fractions, half...), make([]float64, size/2)}
}

func (r *rival) Apply(_, h float64, _ bool, y, lost []float64) (solver.Work, error) {
	d, previous := len(y)/2, 0.0
	add := func(first int, step float64, rates []float64) {
		y, lost := y[first:][:len(rates)], lost[first:][:len(rates)]
		for c, rate := range rates {
			change := step*rate + lost[c]
			sum := y[c] + change
			y[c], lost[c] = sum, change-(sum-y[c])
		}
	}
	for _, fraction := range r.fractions {
		add(0, h*(previous+fraction)/2, y[d:])
		r.equation.Acceleration(0, y[:d], y[d:], r.acceleration)
		add(d, h*fraction, r.acceleration)
		previous = fraction
	}
	add(0, h*previous/2, y[d:])
	return solver.Work{Evaluations: int64(len(r.fractions))}, nil
}

func (*rival) Sync(*state.Codec) {}

func startRival(tb testing.TB, setup method.Setup, step float64) *testsupport.Run {
	return testsupport.Start(tb, func(setup method.Setup) (method.Integrator, error) {
		problem := general.NewProblem(setup)
		fixed := solver.NewFixed(problem, step, func() solver.Map { return newRival(general.NewGravity(setup), len(problem.Y)) })
		return general.New(setup, general.Parts{Solver: fixed}), nil
	}, setup, nil)
}

func TestRivalHasOrderEight(t *testing.T) {
	setup := testsupport.Kepler(1, 0.3, 0.25)
	order := testsupport.Order(16, func(steps int) float64 {
		return testsupport.Distance(startRival(t, setup, setup.Span/float64(steps)).Final().Pos, setup.Particles.Pos)
	})
	if math.Abs(order-8) > 0.5 {
		t.Errorf("order %.2f", order)
	}
}

// BenchmarkOuterSolarSystem times 10⁷ days with each instruction set, and with the
// rival at several steps. It reports the errors at 100 times beside the cost.
func BenchmarkOuterSolarSystem(b *testing.B) {
	setup := testsupport.OuterSolarSystem(6, 1e7)
	momentum, _ := testsupport.Momenta(setup.Particles)
	for k, velocities := range setup.Particles.Vel {
		floats.AddConst(-momentum[k]/floats.Sum(setup.Particles.Mass), velocities)
	}
	reference := startFixedPoint(b, setup, 100, "auto").Final()
	measure := func(name string, start func(b *testing.B) *testsupport.Run) {
		b.Run(name, func(b *testing.B) {
			var run *testsupport.Run
			var largest float64
			for b.Loop() {
				run = start(b)
				largest, _ = run.EnergyErrors(100)
			}
			evaluations := run.Integrator.(method.Counter).Counts()["evaluations"]
			b.ReportMetric(float64(b.Elapsed())/float64(int64(b.N)*evaluations), "ns/force")
			b.ReportMetric(largest*1e15, "dE/E×1e15")
			b.ReportMetric(testsupport.Distance(run.Final().Pos, reference.Pos)*1e9, "dx/au×1e9")
		})
	}
	for _, isa := range cpu.InstructionSets() {
		measure(isa, func(b *testing.B) *testsupport.Run { return startFixedPoint(b, setup, 400, isa) })
	}
	for _, step := range []float64{800, 400, 200, 125} {
		measure(fmt.Sprint("explicit-", step), func(b *testing.B) *testsupport.Run { return startRival(b, setup, step) })
	}
}
