// Package fixedstep turns a map that takes one step into an integrator.
package fixedstep

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/nbody"
)

// Map is the state of the bodies with a rule that advances it.
type Map interface {
	// Step advances by h, of either sign. h is always the same, except that a copy
	// made for output takes one shorter step. The driver fills in the Time of a
	// *method.Failure.
	Step(h float64) error

	// State writes the positions and velocities into dst.
	State(dst *nbody.Particles)

	// Interactions returns the ordered pairs evaluated so far.
	Interactions() int64

	// Sync saves or loads all that Step changes. Copies are made through it too.
	Sync(c *state.Codec)
}

// Timed is a Map that must know the time, as in a field that changes.
type Timed interface {
	// BeginStep is called before each Step, with the time at its start.
	BeginStep(t float64)
}

// Driver is the method.Integrator of a Map. It counts steps, so that time does
// not drift, and never steps beyond the time asked for.
type Driver struct {
	orbit, copy Map
	newMap      func() Map
	clock       method.Clock
	steps       int64
	batch       int64 // steps between looks at the clock and the state
	scratch     *nbody.Particles
}

// New returns a driver for maps made by newMap, each at the start of the run.
// step points to the option integrator.step, which is a length of time whatever
// the direction. If it is zero, New sets it to DefaultStep(setup, fraction).
func New(setup method.Setup, step *float64, fraction float64, newMap func() Map) (*Driver, error) {
	if err := ResolveStep(&setup, step, fraction); err != nil {
		return nil, err
	}
	d := &Driver{orbit: newMap(), newMap: newMap, clock: method.Clock{Start: setup.Start, Step: *step}, scratch: setup.Particles.Clone()}
	if setup.Span < 0 {
		d.clock.Step = -d.clock.Step
	}
	n := int64(setup.Particles.Len())
	d.batch = 1 + 4096/(n*n+16)
	return d, nil
}

// Map returns the map that follows the orbit.
func (d *Driver) Map() Map { return d.orbit }

// Time implements method.Integrator.
func (d *Driver) Time() float64 { return d.clock.Time(d.steps) }

// Interactions implements method.Integrator. Steps of copies do not count.
func (d *Driver) Interactions() int64 { return d.orbit.Interactions() }

// Counts implements method.Counter.
func (d *Driver) Counts() map[string]int64 { return map[string]int64{"steps": d.steps} }

// Advance implements method.Integrator.
func (d *Driver) Advance(_ context.Context, t float64) (bool, error) {
	const slice = 5 * time.Millisecond
	target, _ := d.clock.Split(t)
	for began := time.Now(); d.steps < target; {
		if err := d.stepTo(min(d.steps+d.batch, target)); err != nil {
			return false, err
		}
		if err := finiteState(d.orbit, d.scratch); err != nil {
			return false, stamped(err, d.Time())
		}
		if time.Since(began) > slice {
			break
		}
	}
	return d.steps >= target, nil
}

func (d *Driver) stepTo(last int64) error {
	timed, _ := d.orbit.(Timed)
	for d.steps < last {
		if timed != nil {
			timed.BeginStep(d.Time())
		}
		if err := d.orbit.Step(d.clock.Step); err != nil {
			return stamped(err, d.Time())
		}
		d.steps++
	}
	return nil
}

// StateAt implements method.Integrator.
func (d *Driver) StateAt(t float64, dst *nbody.Particles) error {
	m, err := d.MapAt(t)
	if err != nil {
		return err
	}
	return stamped(finiteState(m, dst), t)
}

// MapAt returns a map at time t, for reading only and until the next call: the
// orbit's own if t falls on a step, and otherwise a copy stepped to t.
func (d *Driver) MapAt(t float64) (Map, error) {
	steps, rest := d.clock.Split(t)
	if steps != d.steps {
		return nil, fmt.Errorf("the state at t = %.9g is not within a step of t = %.9g", t, d.Time())
	}
	if rest == 0 {
		return d.orbit, nil
	}
	if d.copy == nil {
		d.copy = d.newMap()
	}
	saver := state.NewSaver()
	d.orbit.Sync(saver)
	loader, err := state.NewLoader(saver.Bytes())
	if err != nil {
		return nil, err
	}
	d.copy.Sync(loader)
	if err := errors.Join(saver.Err(), loader.Err()); err != nil {
		return nil, err
	}
	if timed, ok := d.copy.(Timed); ok {
		timed.BeginStep(d.Time())
	}
	return d.copy, stamped(d.copy.Step(rest), d.Time())
}

// Sync implements method.Integrator.
func (d *Driver) Sync(c *state.Codec) {
	saved := d.clock.Step
	if c.Sync("step", &saved); saved != d.clock.Step { // the count would mean another time
		c.Fail(fmt.Errorf("the saved state has a step of %g, not %g", saved, d.clock.Step))
	}
	c.Sync("steps", &d.steps)
	d.orbit.Sync(c.Within("map"))
}

// finiteState writes the state of m into dst, and fails if it is not finite.
func finiteState(m Map, dst *nbody.Particles) error {
	m.State(dst)
	ids := particles.NotFinite(dst)
	if ids == nil {
		return nil
	}
	return &method.Failure{
		IDs: ids, Problem: "the state is no longer finite",
		Advice: "two bodies may have met: lower integrator.step, or choose an adaptive method",
	}
}

func stamped(err error, t float64) error {
	if failure, ok := errors.AsType[*method.Failure](err); ok {
		failure.Time = t
	}
	return err
}
