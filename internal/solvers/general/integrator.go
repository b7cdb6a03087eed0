package general

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Observer sees every step, to locate events on its dense output.
type Observer interface {
	// Observe is called once after each step. A *method.Halt, at a time within the
	// step, ends the orbit there; any other error fails the run.
	Observe(step solver.Dense) error

	Sync(c *state.Codec)
}

// Parts are what an Integrator is made of.
type Parts struct {
	Solver   solver.Solver
	Gravity  *Gravity // if the equation uses one, so that its back end's errors are seen
	Observer Observer // may be nil

}

// Integrator is a method.Integrator and a method.Counter. Embed it to add the
// other optional interfaces.
type Integrator struct {
	parts     Parts
	ids       []int64
	gm        []float64
	span      float64
	massive   int
	direction float64
	y         []float64
	steps     int64
	halted    bool
	halt      method.Halt

	// The contact is found again after a checkpoint, from the solver's last step.
	contacts *contacts // nil without collisions
	searched bool
	contact  *method.Contact
}

// New returns the integrator that follows a solver.
func New(setup method.Setup, parts Parts) *Integrator {
	in := &Integrator{
		parts: parts, ids: slices.Clone(setup.Particles.ID), gm: setup.GM(), span: setup.Span, massive: setup.Massive(), direction: 1,
		y: make([]float64, 6*setup.Particles.Len()),
	}
	if setup.Span < 0 {
		in.direction = -1
	}
	if setup.Radii != nil {
		in.contacts = &contacts{
			gm: in.gm, radii: slices.Clone(setup.Radii), holes: setup.Holes, massive: in.massive, size: len(in.y),
			softening2: setup.Softening * setup.Softening, step: parts.Solver,
		}
	}
	return in
}

// Advance implements method.Integrator. It never leaves a step unfinished.
func (in *Integrator) Advance(_ context.Context, t float64) (bool, error) {
	const slice = 5 * time.Millisecond
	began := time.Now()
	for taken := 0; ; taken++ {
		if err := in.search(); err != nil {
			return false, err
		}
		if in.contact != nil && in.direction*(t-in.contact.Time) >= 0 {
			return false, in.contact
		}
		if in.halted && in.direction*(t-in.halt.Time) >= 0 {
			halt := in.halt
			return false, &halt
		}
		if in.direction*(t-in.Time()) <= 0 {
			return true, nil
		}
		// Reading the clock costs a good part of a fast step, so it is read ever more rarely.
		if taken > 0 && (taken&(taken-1) == 0 || taken%64 == 0) && time.Since(began) > slice {
			return false, nil
		}
		if err := in.step(); err != nil {
			return false, err
		}
	}
}

// search looks for a contact in the last step, once.
func (in *Integrator) search() (err error) {
	if in.contacts != nil && !in.searched {
		in.contact, err = in.contacts.first()
		in.searched = true
	}
	return in.explain(err)
}

func (in *Integrator) step() error {
	if err := in.parts.Solver.Step(); err != nil {
		return cmp.Or(in.plunge(err), in.explain(err))
	}
	in.steps++
	in.searched = false
	if in.parts.Observer == nil {
		return nil
	}
	err := in.parts.Observer.Observe(in.parts.Solver)
	if halt, ok := errors.AsType[*method.Halt](err); ok {
		in.halted, in.halt = true, *halt
		return nil
	}
	return in.explain(err)
}

// explain turns a solver's error into advice.
func (in *Integrator) explain(err error) error {
	if err == nil {
		return nil
	}
	if gravity := in.parts.Gravity; gravity != nil && gravity.Err() != nil {
		return gravity.Err()
	}
	failure := &method.Failure{Time: in.Time(), Problem: err.Error()}
	switch {
	case errors.Is(err, solver.ErrDiverged):
		failure.Advice = "reduce integrator.step, or choose an error-controlled method such as taylor"
	case errors.Is(err, solver.ErrCollapsed), errors.Is(err, solver.ErrNotFinite):
		failure.Advice = "if the bodies collide, give them radii in [collisions], set gravity.softening above 0, or choose the method frost"
	default:
		return err
	}
	if pair, timeScale := in.quickestPair(); !math.IsInf(timeScale, 1) {
		failure.IDs = []int64{in.ids[pair[0]], in.ids[pair[1]]}
	}
	return failure
}

// quickestPair is QuickestPair at the last good time.
func (in *Integrator) quickestPair() (pair [2]int, timeScale float64) {
	if in.parts.Solver.At(in.Time(), in.y) != nil {
		return pair, math.Inf(1)
	}
	return QuickestPair(in.gm, in.massive, in.y)
}

// Time implements method.Integrator.
func (in *Integrator) Time() float64 {
	_, to := in.parts.Solver.Interval()
	return to
}

// StateAt implements method.Integrator.
func (in *Integrator) StateAt(t float64, dst *nbody.Particles) error {
	y := in.y
	err := in.parts.Solver.At(t, y)
	if err == nil && !vec.Finite(y) {
		err = solver.ErrNotFinite
	}
	if err != nil {
		return in.explain(err)
	}
	for i := range in.ids {
		dst.Pos.Set(i, [3]float64(y[3*i:]))
		dst.Vel.Set(i, [3]float64(y[len(y)/2+3*i:]))
	}
	return nil
}

// Interactions implements method.Integrator.
func (in *Integrator) Interactions() int64 {
	return in.parts.Solver.Evaluations() * int64(in.massive) * int64(len(in.ids))
}

// Counts implements method.Counter. It includes the solver's own, if that is a Counter.
func (in *Integrator) Counts() map[string]int64 {
	counts := map[string]int64{}
	if counter, ok := in.parts.Solver.(method.Counter); ok {
		counts = counter.Counts()
	}
	counts["steps"], counts["evaluations"] = in.steps, in.parts.Solver.Evaluations()
	return counts
}

// Sync implements method.Integrator.
func (in *Integrator) Sync(c *state.Codec) {
	if c.Loading() {
		in.searched = false
	}
	c.Sync("steps", &in.steps)
	c.Sync("halted", &in.halted)
	state.SyncAs[haltRecord](c, "halt", &in.halt)
	in.parts.Solver.Sync(c.Within("solver"))
	if in.parts.Observer != nil {
		in.parts.Observer.Sync(c.Within("observer"))
	}
}
