package ahl21

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

func options(step float64, pairs string) *Options {
	o := NewOptions().(*Options)
	o.Integrator.Step, o.Integrator.KeplerPairs = step, pairs
	return o
}

// chain returns a star with seven planets, the first with a period of 1.
func chain() Model {
	system := jacobi.System{G: 1, Bodies: []jacobi.Elements{{1}}}
	for i := range 7 {
		n := float64(i)
		system.Bodies = append(system.Bodies, jacobi.Elements{3e-5, math.Pow(1.55, n), 0.37 * n, 0.01, -0.005, 1.57 - 0.002*n, 0.01 * n})
	}
	return Model{G: 1, Particles: system.Particles()}
}

func kickPlanets(i, _ int) bool { return i > 0 }

func TestFourthOrder(t *testing.T) {
	for _, pairs := range []string{"all", "central", "none"} {
		order := testsupport.SelfOrder(32, func(steps int) *nbody.Particles {
			return testsupport.Start(t, New, testsupport.Triple(1), options(1/float64(steps), pairs)).Final()
		})
		t.Logf("kepler_pairs = %s: order %.3f", pairs, order)
		testsupport.Near(t, "the order with "+pairs, order, 4, 0.02)
	}
}

// The expected scatters are from an independent implementation.
func TestEnergyOfTheGiantPlanets(t *testing.T) {
	for step, want := range map[float64]float64{100: 2.6e-10, 50: 1.6e-11, 25: 1.0e-12} {
		setup := testsupport.OuterSolarSystem(5, 1e6)
		run, first := testsupport.Start(t, New, setup, options(step, "all")), testsupport.Energy(setup, setup.Particles)
		var errors []float64
		for time := 0.0; time < setup.Span; time += 200 {
			errors = append(errors, testsupport.Energy(setup, run.At(time))/first-1)
		}
		t.Logf("step %g d: scatter %.2e", step, stat.StdDev(errors, nil))
		testsupport.Near(t, "the energy's scatter", stat.StdDev(errors, nil), want, 0.05)
	}
}

func TestBinaryIsExactAtAnyStep(t *testing.T) {
	for _, step := range []float64{0.01, 1, 5} {
		setup := testsupport.Kepler(1, 0.99, 0.3)
		setup.Span = 20
		got := testsupport.Start(t, New, setup, options(step, "all")).Final()
		testsupport.Below(t, "the miss", testsupport.Distance(got.Pos, testsupport.ExactBinary(setup, 20).Pos), 1e-11)
	}
}

func TestVectorKernelsMatchPlainGo(t *testing.T) {
	stepped := func(isa string) *System {
		model := chain()
		model.Seed, model.ISA, model.Kicked = Identity(8), isa, func(i, j int) bool { return i > 0 && j > i+1 }
		s := NewSystem(model)
		for range 50 {
			s.step(0.05)
		}
		return s
	}
	plain, narrow, wide := stepped("go"), stepped("avx2"), stepped("avx512")
	for row := range 56 {
		size, difference := 0.0, 0.0
		for column := range 56 {
			size = max(size, math.Abs(plain.Derivative(row, column)))
			difference = max(difference, math.Abs(plain.Derivative(row, column)-wide.Derivative(row, column)))
		}
		if !(difference <= 1e-13*size) {
			t.Errorf("row %d differs by %g of its size", row, difference/size)
		}
	}
	if !reflect.DeepEqual(narrow.tangents, wide.tangents) {
		t.Error("AVX2 and AVX-512 give different bits")
	}
}

func TestStepsAllocateNothing(t *testing.T) {
	model := chain()
	model.Seed, model.Kicked = Identity(8), kickPlanets
	s, search := NewSystem(model), NewSearch(chain(), 0, 0, 0.05)
	search.Found = make([]Transit, 0, 100)
	if count := testing.AllocsPerRun(1, func() {
		for range 100 {
			s.step(0.05)
			_ = search.Extend()
		}
	}); count != 0 || len(search.Found) == 0 {
		t.Errorf("%g allocations, and %d transits", count, len(search.Found))
	}
}

func TestResumedRunKeepsTransitsAndDerivatives(t *testing.T) {
	finish := func(resume bool) (results []any) {
		o := options(0.07, "all")
		o.Transits, o.Integrator.Jacobian = &Transits{Derivatives: true}, true
		run := testsupport.Start(t, New, testsupport.Setup(chain().Particles, 1, 5), o)
		var rows []method.Row
		for time := 0.0; time <= 5; time += 0.25 {
			if resume || time == 5 {
				run.Reach(time)
				run = run.Resumed()
				rows = append(rows, run.Integrator.(method.Recorder).Drain(time)...)
			}
		}
		_, archive := run.Integrator.(method.Archiver).Archive(5)
		jacobian, err := run.Integrator.(method.Annotator).AnnotationsAt(5)
		if err != nil || len(rows) < 10 {
			t.Fatal(err, rows)
		}
		return []any{rows, archive, jacobian}
	}
	if !reflect.DeepEqual(finish(true), finish(false)) {
		t.Error("the results differ")
	}
}

// BenchmarkJacobian times one step of eight bodies: alone, with the 56×56
// Jacobian, and as the 112 steps that central differences need.
func BenchmarkJacobian(b *testing.B) {
	for _, pairs := range []string{"all", "central"} {
		measure := func(name, isa string, seed [][]float64, copies int) {
			b.Run(pairs+"/"+name, func(b *testing.B) {
				model := chain()
				if model.Seed, model.ISA = seed, isa; pairs == "central" {
					model.Kicked = kickPlanets
				}
				var systems []*System
				for range copies {
					systems = append(systems, NewSystem(model))
				}
				b.ReportAllocs()
				for b.Loop() {
					for _, s := range systems {
						s.step(0.04)
					}
				}
			})
		}
		measure("state", "", nil, 1)
		measure("differences", "", nil, 2*56)
		for _, isa := range []string{"auto", "avx2", "go"} {
			measure("analytic-"+isa, isa, Identity(8), 1)
		}
	}
}
