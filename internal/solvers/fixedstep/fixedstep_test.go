package fixedstep_test

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// exact is the Kepler flow, so that any error is the driver's.
type exact struct{ method.Setup }

func (e *exact) Step(h float64) error {
	e.Particles = testsupport.ExactBinary(e.Setup, e.Start+h)
	return nil
}
func (e *exact) State(dst *nbody.Particles) { *dst = *e.Particles.Clone() }
func (e *exact) Interactions() int64        { return 0 }
func (e *exact) Sync(c *state.Codec) {
	state.SyncAs[struct{ Pos, Vel [3][]float64 }](c, "bodies", e.Particles)
}

func build(setup method.Setup) (method.Integrator, error) {
	return fixedstep.New(setup, setup.Options.(*float64), 0.1, func() fixedstep.Map {
		own := setup
		own.Particles, own.Start = setup.Particles.Clone(), 0
		return &exact{own}
	})
}

func TestOutputsAreExactAndLeaveTheOrbitAlone(t *testing.T) {
	for _, span := range []float64{10, -10} {
		setup := testsupport.Kepler(1, 0.5, 0.3)
		setup.Start, setup.Span = 3, span
		run := testsupport.Start(t, build, setup, new(0.1))
		for k := range 70 {
			at := 3 + span*float64(k)/70
			if off := testsupport.Distance(run.At(at).Pos, testsupport.ExactBinary(setup, at).Pos); off > 1e-13 {
				t.Errorf("off by %g at t = %g", off, at)
			}
			run = run.Resumed()
		}
		if !reflect.DeepEqual(run.Final(), testsupport.Start(t, build, setup, new(0.1)).Final()) {
			t.Error("outputs or resuming changed the orbit")
		}
		if math.Abs(run.Time()-3-span) > 2e-15 {
			t.Errorf("the steps end at %v", run.Time())
		}
	}
}

func TestBadStepsAreRefused(t *testing.T) {
	for _, step := range []float64{-1, math.NaN(), math.Inf(1), 1e-300} {
		setup := testsupport.Kepler(1, 0, 0.5)
		setup.Options = &step
		_, err := build(setup)
		if bad, ok := errors.AsType[*setting.Error](err); !ok || bad.Key != "integrator.step" {
			t.Errorf("step %g: got %v", step, err)
		}
	}
}

func TestStateOfAnotherStepIsRefused(t *testing.T) {
	setup, saver := testsupport.Kepler(1, 0, 0.5), state.NewSaver()
	testsupport.Start(t, build, setup, new(0.1)).Sync(saver)
	loader, err := state.NewLoader(saver.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	if testsupport.Start(t, build, setup, new(0.2)).Sync(loader); loader.Err() == nil {
		t.Error("the state was loaded")
	}
}

func TestNonFiniteStateFails(t *testing.T) {
	setup := testsupport.Setup(testsupport.Bodies([7]float64{1}, [7]float64{1}), 1, 1)
	_, err := testsupport.Start(t, build, setup, new(0.1)).Advance(t.Context(), 1)
	if failure, ok := errors.AsType[*method.Failure](err); !ok || len(failure.IDs) != 2 {
		t.Errorf("got %v", err)
	}
}

func TestDefaultStepResolvesPericentre(t *testing.T) {
	for _, a := range []float64{1e-6, 1, 1e9} {
		for _, e := range []float64{0.3, 0.9, 0.99} {
			setup := testsupport.Kepler(a, e, 0)
			q := a * (1 - e)
			passage := q / math.Sqrt((1+e)/q)
			if ratio := fixedstep.DefaultStep(&setup, 0.1) / passage; ratio > 0.1001 || ratio < 0.025 {
				t.Errorf("a = %g, e = %g: the step is %g of the passage", a, e, ratio)
			}
		}
	}
}

func TestAHeadOnFallHasNoDefaultStep(t *testing.T) {
	setup := testsupport.Setup(testsupport.Bodies([7]float64{1, -1}, [7]float64{1, 1}), 1, 5)
	if err := fixedstep.ResolveStep(&setup, new(0.0), 0.1); err == nil {
		t.Error("a default was chosen for a collision")
	}
	setup.Softening = 0.1
	if err := fixedstep.ResolveStep(&setup, new(0.0), 0.1); err != nil {
		t.Errorf("with softening: %v", err)
	}
}

func TestAHardBinaryAmongWideOrbitsHasNoDefaultStep(t *testing.T) {
	const a = 1e-8
	setup := testsupport.Setup(testsupport.Bodies(
		[7]float64{1}, [7]float64{1, a, 0, 0, 0, math.Sqrt(2 / a)},
		[7]float64{1, 3, 1, 0, 0, 1}, [7]float64{1, -2, 2, 0, 0, -1}, [7]float64{1, 1, -3, 1, 1}), 1, 5)
	if err := fixedstep.ResolveStep(&setup, new(0.0), 0.1); err == nil {
		t.Error("a default was chosen for 10¹⁴ steps")
	}
	setup.Span = 1e-9
	if err := fixedstep.ResolveStep(&setup, new(0.0), 0.1); err != nil {
		t.Errorf("for a short run: %v", err)
	}
}
