package variational

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

func start(tb testing.TB, setup method.Setup, keys Keys) *testsupport.Run {
	return testsupport.Start(tb, New, setup, &Options{keys})
}

func orbit(run *testsupport.Run) *system { return run.Integrator.(*integrator).orbit }

func TestSharedSteps(t *testing.T) {
	dressed, setup := testsupport.DressedTriple(1), testsupport.Triple(1)
	for _, converge := range []bool{false, true} {
		testsupport.Near(t, "the order", testsupport.SelfOrder(128, func(steps int) *nbody.Particles {
			return start(t, dressed, Keys{Step: 1 / float64(steps), Converge: converge}).Final()
		}), 4, 0.05)
	}
	exact := start(t, setup, Keys{Step: 0.1, Converge: true}).Final()
	testsupport.Below(t, "the converged angular momentum error", testsupport.AngularMomentumError(setup, exact), 1e-15)
	testsupport.Near(t, "the order of the predicted angular momentum", testsupport.Order(32, func(steps int) float64 {
		return testsupport.AngularMomentumError(setup, start(t, setup, Keys{Step: 1 / float64(steps)}).Final())
	}), 5, 0.05)

	run := start(t, setup, Keys{Step: 0.1})
	run.Reach(0.1)
	before := run.Interactions()
	run.Reach(0.2)
	testsupport.Near(t, "the forces a step", float64(run.Interactions()-before)/9, 2, 0)
}

func TestPredictionDriftsInEnergy(t *testing.T) {
	setup := testsupport.Kepler(1, 0.5, 0)
	setup.Particles.Mass[1] = 1e-20
	drift := func(steps int) float64 {
		return testsupport.EnergyError(setup, start(t, setup, Keys{Step: setup.Span / float64(steps)}).At(10*setup.Span)) / 10
	}
	testsupport.Near(t, "the loss an orbit", drift(100), 1.9e-5, 0.03)
	testsupport.Near(t, "its order", testsupport.Order(100, drift), 5, 0.02)
}

func TestIndividualStepsConverge(t *testing.T) {
	setup := testsupport.DressedTriple(1)
	setup.Particles.Append(4, 0, [3]float64{-0.5, 0.2, 0}, [3]float64{2.3, -0.4, 0.1}) // a satellite of body 0
	truth := start(t, setup, Keys{Step: 2e-4}).Final()
	measure := func(eta float64) (steps, miss float64) {
		run := start(t, setup, Keys{Eta: &eta})
		miss = testsupport.Distance(run.Final().Pos, truth.Pos)
		return float64(orbit(run).bodySteps), miss
	}
	fewSteps, large := measure(1e-4)
	manySteps, small := measure(1e-6)
	if order := math.Log(large/small) / math.Log(manySteps/fewSteps); !(order > 3.8) {
		t.Errorf("errors of %.2g and %.2g give order %.2f", large, small, order)
	}
}

func TestBodiesTakeTheirOwnStepsAndKeepMomentum(t *testing.T) {
	setup := testsupport.OuterSolarSystem(6, 1e5)
	run := start(t, setup, Keys{MaxStep: 4096})
	run.Reach(24 * 4096)
	allowed := map[int]float64{}
	for _, b := range orbit(run).bodies {
		allowed[b.Index] = b.Allowed
	}
	if allowed[4] < 4*allowed[1] {
		t.Errorf("Neptune may step %g and Jupiter %g", allowed[4], allowed[1])
	}
	before, _ := testsupport.Momenta(setup.Particles)
	after, _ := testsupport.Momenta(run.Final())
	testsupport.Below(t, "the momentum error", vec.Norm(vec.Sub(after, before))/vec.Norm(before), 1e-14)
	testsupport.Below(t, "the energy error", testsupport.EnergyError(setup, run.Final()), 1e-6)
}

// stopAfter is a context that ends once it has been asked a number of times.
type stopAfter struct {
	context.Context
	left int
}

func (s *stopAfter) Err() error {
	if s.left--; s.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestInterruptionsOutputsAndResumingLeaveTheOrbitAlone(t *testing.T) {
	for _, span := range []float64{0.5, -0.5} {
		setup := testsupport.Cloud(12, 2, 3, span)
		run, plain := start(t, setup, Keys{MaxStep: 0.125}), start(t, setup, Keys{MaxStep: 0.125})
		testsupport.Below(t, "the energy error between steps", testsupport.EnergyError(setup, run.At(span*0.3)), 1e-8)
		if _, err := run.Advance(&stopAfter{t.Context(), 5}, span); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		run = run.Resumed()
		if !reflect.DeepEqual(run.Final(), plain.Final()) || run.Interactions() != plain.Interactions() {
			t.Error("the run changed")
		}
	}
}

func TestBodiesWithoutForceKeepLongSteps(t *testing.T) {
	for _, p := range []*nbody.Particles{
		testsupport.Bodies([7]float64{1, 0, 0, 0, 1}),
		testsupport.Bodies([7]float64{1, 0.1, 0.1}, [7]float64{0.01, 1.1, 0.1, 0, 0, 1}, [7]float64{0.01, -0.9, 0.1, 0, 0, -1}),
	} {
		run := start(t, testsupport.Setup(p, 1, 5), Keys{})
		run.Final()
		testsupport.Below(t, "the steps", float64(orbit(run).bodySteps), 2000)
	}
}

func TestCollisionFails(t *testing.T) {
	run := start(t, testsupport.Setup(testsupport.Bodies([7]float64{0.5, -0.5}, [7]float64{0.5, 0.5}), 1, 2), Keys{})
	var err error
	for ready := false; !ready && err == nil; {
		ready, err = run.Advance(t.Context(), 2)
	}
	if failure, ok := errors.AsType[*method.Failure](err); !ok || len(failure.IDs) != 2 {
		t.Errorf("got %v", err)
	}
}

func TestBadKeys(t *testing.T) {
	for _, keys := range []Keys{
		{Eta: new(0.0)}, {Eta: new(1.0)}, {Eta: new(1e-5), Step: 1}, {MaxStep: 1, Step: 1}, {MaxStep: -1}, {MaxStep: 1e-30},
		{Converge: true}, {Step: -1},
	} {
		setup := testsupport.Triple(1)
		setup.Options = &Options{keys}
		if _, err := New(setup); !errors.As(err, new(*setting.Error)) {
			t.Errorf("%+v: got %v", keys, err)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for _, keys := range []Keys{{}, {Step: 100}, {Step: 100, Converge: true}} {
		s := orbit(start(t, testsupport.OuterSolarSystem(6, 1e5), keys))
		testsupport.Below(t, "allocations", testing.AllocsPerRun(10, func() { _ = s.Step(100) }), 0)
	}
}
