package frost

import (
	"context"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/nbody"
)

const fixedAdvice = "shorten integrator.step, set gravity.softening above 0, or choose an adaptive integrator.method"

// fixed is a method in which all bodies share one constant step.
type fixed struct {
	system
	progress
	fourthOrder bool
}

// NewLeapfrog returns the kick-drift-kick leapfrog.
func NewLeapfrog(setup method.Setup) (method.Integrator, error) { return newFixed(&setup, false) }

// NewFSI returns the fourth-order forward symplectic integrator.
func NewFSI(setup method.Setup) (method.Integrator, error) { return newFixed(&setup, true) }

func newFixed(setup *method.Setup, fourthOrder bool) (method.Integrator, error) {
	step, fraction := &setup.Options.(*fixedstep.Options).Integrator.Step, 0.02
	if fourthOrder {
		fraction = 0.1
	}
	if err := fixedstep.ResolveStep(setup, step, fraction); err != nil {
		return nil, err
	}
	if !fourthOrder && setup.Field == nil && setup.Particles.Len() <= mostForOwnSum {
		return fixedstep.New(*setup, step, fraction, func() fixedstep.Map { return newFewLeapfrog(setup) })
	}
	steps, err := newProgress(setup, "integrator.step", *step)
	if err != nil {
		return nil, err
	}
	f := &fixed{system: newSystem(setup), progress: steps, fourthOrder: fourthOrder}
	if fourthOrder {
		f.out = nbody.NewVectors(f.all.hi)
	}
	return f, nil
}

// Advance implements method.Integrator.
func (f *fixed) Advance(_ context.Context, t float64) (bool, error) {
	due := f.stepsUntil(t)
	count := min(due, max(1, sliceOfWork/(int64(f.all.hi)*int64(f.all.tracers+8))))
	if count > 0 {
		f.take(count, f.clock.Step)
		f.steps += count
		f.checkFinite(f.all, f.Time(), fixedAdvice)
	}
	return count == due && f.err == nil, f.err
}

func (f *fixed) take(count int64, h float64) {
	if f.steps == 0 {
		f.fieldTime = f.Time()
		f.accelerate(f.all)
	}
	for i := range count {
		t := f.clock.Time(f.steps + i)
		if f.fourthOrder {
			f.fsi(f.all, t, h)
		} else {
			f.leapfrog(f.all, t, h)
		}
	}
}

// StateAt implements method.Integrator with a stepped copy.
func (f *fixed) StateAt(t float64, dst *nbody.Particles) error {
	rest := f.remainder(t)
	if rest == 0 {
		f.write(f.all, dst)
		return nil
	}
	pairs := f.pairs
	f.backup.copyFrom(&f.bodies)
	f.take(1, rest)
	f.checkFinite(f.all, t, fixedAdvice)
	f.write(f.all, dst)
	f.copyFrom(&f.backup)
	f.pairs = pairs
	return f.err
}

// Sync implements method.Integrator.
func (f *fixed) Sync(c *state.Codec) {
	c.Sync("steps", &f.steps)
	c.Sync("pairs", &f.pairs)
	f.sync(c)
}

// Counts implements method.Counter.
func (f *fixed) Counts() map[string]int64 { return map[string]int64{"steps": f.steps} }
