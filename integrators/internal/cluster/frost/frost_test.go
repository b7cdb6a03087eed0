package frost

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

func eachMethod(t *testing.T, test func(t *testing.T, name string, accuracy float64)) {
	for name, accuracy := range map[string]float64{"frost": 0.2, "hold": 0.1, "fsi": 0.01, "leapfrog": 0.01} {
		t.Run(name, func(t *testing.T) { test(t, name, accuracy) })
	}
}

func resume(t *testing.T, from, to method.Integrator) {
	t.Helper()
	saver := state.NewSaver()
	from.Sync(saver)
	loader, err := state.NewLoader(saver.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	to.Sync(loader)
	if err := errors.Join(saver.Err(), loader.Err()); err != nil {
		t.Fatal(err)
	}
}

func TestOutputsAndResumeLeaveTheOrbitAlone(t *testing.T) {
	eachMethod(t, func(t *testing.T, name string, accuracy float64) {
		p := cloud(30, 9)
		setup := setupFor(t, p, 1)
		straight := build(t, name, setup, accuracy)
		want := stateAt(t, straight, p, 0.7)
		first, second := build(t, name, setup, accuracy), build(t, name, setup, accuracy)
		for _, at := range []float64{0, 0.001, 0.123, 0.25, 0.333} {
			stateAt(t, first, p, at)
		}
		resume(t, first, second)
		if !reflect.DeepEqual(stateAt(t, second, p, 0.7), want) || second.Interactions() != straight.Interactions() {
			t.Error("the orbits differ")
		}
	})
}

func TestBackwardsRetracesTheOrbit(t *testing.T) {
	eachMethod(t, func(t *testing.T, name string, accuracy float64) {
		p := binary(0.3)
		there := stateAt(t, build(t, name, setupFor(t, p, 2), accuracy), p, 2)
		setup := setupFor(t, there, -2)
		setup.Start = 2
		back := stateAt(t, build(t, name, setup, accuracy), p, 0)
		if miss := gap(back.Pos.At(1), p.Pos.At(1)); miss > 1e-3 {
			t.Errorf("missed the start by %g", miss)
		}
	})
}

func TestStepsAllocateNothing(t *testing.T) {
	eachMethod(t, func(t *testing.T, name string, accuracy float64) {
		setup := setupFor(t, cloud(40, 7), 1)
		setup.Field, setup.Softening = quartic{}, 1e-3
		integrator, now := build(t, name, setup, accuracy), 0.0
		if n := testing.AllocsPerRun(4, func() { now += 0.125; _ = advance(integrator, now) }); n > 0 {
			t.Errorf("%g allocations", n)
		}
	})
}

func TestTracersCostLinearWork(t *testing.T) {
	work := func(tracers int) float64 {
		setup := setupFor(t, cloud(8, tracers), 1)
		setup.Softening = 0.05
		integrator := build(t, "frost", setup, 0.2)
		stateAt(t, integrator, setup.Particles, 0.25)
		return float64(integrator.Interactions())
	}
	if ratio := work(2000) / work(500); ratio > 6 {
		t.Errorf("four times the tracers cost %.1f times the work", ratio)
	}
}

func TestTheLeapfrogOfAFewBodiesIsTheSameMethod(t *testing.T) {
	few, more := cloud(5, 3), cloud(5, 4)
	setup := setupFor(t, few, 1)
	setup.Softening = 0.1
	got := stateAt(t, build(t, "leapfrog", setup, 0.01), few, 0.777)
	setup.Particles = more
	want := stateAt(t, build(t, "leapfrog", setup, 0.01), more, 0.777)
	for i := range few.Mass {
		if miss := gap(got.Pos.At(i), want.Pos.At(i)) + gap(got.Vel.At(i), want.Vel.At(i)); !(miss < 1e-13) {
			t.Errorf("body %d differs by %g", i, miss)
		}
	}
}

func TestOneBodyDrifts(t *testing.T) {
	eachMethod(t, func(t *testing.T, name string, accuracy float64) {
		p := nbody.NewParticles(0)
		p.Append(0, 1, [3]float64{1}, [3]float64{0, 2})
		end := stateAt(t, build(t, name, setupFor(t, p, 1), accuracy), p, 1.1)
		if miss := gap(end.Pos.At(0), [3]float64{1, 2.2}); miss > 1e-14 {
			t.Errorf("missed by %g", miss)
		}
	})
}

// countdown is a context that ends after some checks.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnInterruptedStepIsUndone(t *testing.T) {
	p := cloud(300, 20)
	setup := setupFor(t, p, 1)
	want := stateAt(t, build(t, "frost", setup, 0.3), p, 0.0625)
	integrator := build(t, "frost", setup, 0.3)
	if _, err := integrator.Advance(&countdown{context.Background(), 1}, 0.0625); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	if !reflect.DeepEqual(stateAt(t, integrator, p, 0.0625), want) {
		t.Error("the orbits differ")
	}
}

func TestACollisionIsAFailure(t *testing.T) {
	for _, name := range []string{"frost", "hold"} {
		err := advance(build(t, name, withTopStep(setupFor(t, binary(1), 4), 0.1, 0.125), 0.1), 4)
		failure, ok := errors.AsType[*method.Failure](err)
		if !ok {
			t.Fatalf("%s: got %v, want a failure", name, err)
		}
		slices.Sort(failure.IDs)
		if !slices.Equal(failure.IDs, []int64{10, 11}) || math.Abs(failure.Time-math.Pi) > 0.01 {
			t.Errorf("%s: %v", name, failure)
		}
	}
}

func TestANonFiniteStateIsAFailure(t *testing.T) {
	eachMethod(t, func(t *testing.T, name string, accuracy float64) {
		setup := setupFor(t, binary(0), 1)
		setup.Particles.Pos[0][1], setup.Field = 1e120, quartic{}
		err := advance(build(t, name, withTopStep(setup, accuracy, 0.125), accuracy), 1)
		if _, ok := errors.AsType[*method.Failure](err); !ok {
			t.Errorf("got %v, want a failure", err)
		}
	})
}

// BenchmarkLeapfrogStep is to be compared with BenchmarkPlainLeapfrogStep.
func BenchmarkLeapfrogStep(b *testing.B) {
	integrator := build(b, "leapfrog", outerPlanets(b, 6, 1), 8)
	b.ReportAllocs()
	if err := advance(integrator, 8*float64(b.N)); err != nil {
		b.Fatal(err)
	}
}

func BenchmarkPlainLeapfrogStep(b *testing.B) {
	setup := outerPlanets(b, 6, 1)
	gm := setup.GM()
	pos, vel := make([][3]float64, len(gm)), make([][3]float64, len(gm))
	for i := range gm {
		pos[i], vel[i] = setup.Particles.Pos.At(i), setup.Particles.Vel.At(i)
	}
	const h = 8
	for range b.N {
		for i := range pos {
			for j := range i {
				x, y, z := pos[j][0]-pos[i][0], pos[j][1]-pos[i][1], pos[j][2]-pos[i][2]
				r2 := x*x + y*y + z*z
				f := h / (r2 * math.Sqrt(r2))
				fi, fj := f*gm[j], f*gm[i]
				vel[i][0], vel[i][1], vel[i][2] = vel[i][0]+fi*x, vel[i][1]+fi*y, vel[i][2]+fi*z
				vel[j][0], vel[j][1], vel[j][2] = vel[j][0]-fj*x, vel[j][1]-fj*y, vel[j][2]-fj*z
			}
		}
		for i := range pos {
			pos[i][0], pos[i][1], pos[i][2] = pos[i][0]+h*vel[i][0], pos[i][1]+h*vel[i][1], pos[i][2]+h*vel[i][2]
		}
	}
}

// BenchmarkMemory reports what frost and the back end hold for each body, after a
// step and an output between steps.
func BenchmarkMemory(b *testing.B) {
	const n = 1_000_000
	inUse := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	p := cloud(2, n-2)
	for b.Loop() {
		before := inUse()
		integrator := build(b, "frost", withGroups(withTopStep(setupFor(b, p, 1), 1, 1e-6)), 1)
		stateAt(b, integrator, p, 1.5e-6)
		b.ReportMetric((inUse()-before)/n, "bytes/body")
		runtime.KeepAlive(integrator)
	}
}

func withGroups(setup method.Setup) method.Setup {
	setup.Options.(*Options).Integrator.Groups = true
	return setup
}
