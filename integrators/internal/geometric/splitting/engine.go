package splitting

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/solvers/motion"
	"github.com/firn-nbody/firn/nbody"
)

// engine is the fixedstep.Map of any scheme.
type engine struct {
	motion.Bodies
	motion.Forces
	stages      []stage
	hessianFree bool

	// The sums at the present positions, which a step inherits from the last.
	force, gradient, shifted backend.Set
	known                    known
}

// known says which sums are current.
type known struct {
	Force, Gradient bool
	Shift           float64 // that of the shifted force, or zero
}

func newEngine(setup *method.Setup, stages []stage, hessianFree bool) *engine {
	e := &engine{Bodies: motion.NewBodies(setup), Forces: motion.NewForces(setup), stages: stages, hessianFree: hessianFree}
	e.force = backend.Set{Massive: e.Massive, GM: e.GM, Pos: e.Pos, Out: nbody.NewVectors(e.Len())}
	e.gradient = backend.Set{Massive: e.Massive, GM: e.GM, Pos: e.Pos, Acc: e.force.Out, Out: nbody.NewVectors(e.Len())}
	if hessianFree {
		e.shifted = backend.Set{Massive: e.Massive, GM: e.GM, Pos: nbody.NewVectors(e.Len()), Out: e.gradient.Out}
	}
	return e
}

// Step implements fixedstep.Map.
func (e *engine) Step(h float64) error {
	for i := range e.stages {
		s := &e.stages[i]
		if s.drift {
			e.Drift(s.weight.Hi * h)
			e.FieldTime += s.weight.Hi * h
			e.known = known{}
		} else if err := e.kick(s.weight.Hi, s.gradient.Hi, h); err != nil {
			return err
		}
	}
	return nil
}

// kick adds b·h·A + c·h³·Γ to the velocities. Γ is twice the derivative of the
// acceleration A along A itself (equation 11 of Omelyan, Mryglod & Folk 2002).
func (e *engine) kick(b, c, h float64) error {
	if !e.known.Force {
		if err := e.Total(backend.Acceleration, &e.force); err != nil {
			return err
		}
		e.known.Force = true
	}
	if c != 0 && e.hessianFree {
		return e.shiftedKick(b*h, 2*c/b*h*h)
	}
	e.Kick(b*h, &e.force.Out)
	if c == 0 {
		return nil
	}
	if !e.known.Gradient {
		if err := e.Total(backend.Gradient, &e.gradient); err != nil {
			return err
		}
		e.known.Gradient = true
	}
	e.Kick(2*c*h*h*h, &e.gradient.Out)
	return nil
}

// shiftedKick takes the force at x + shift·A in place of the gradient (equation
// 18 of Omelyan 2006).
func (e *engine) shiftedKick(h, shift float64) error {
	if shift == 0 || e.known.Shift != shift {
		motion.Offset(&e.shifted.Pos, &e.Pos, shift, &e.force.Out)
		if err := e.Total(backend.Acceleration, &e.shifted); err != nil {
			return err
		}
		e.known.Shift = shift
	}
	e.Kick(h, &e.shifted.Out)
	return nil
}

// Sync implements fixedstep.Map.
func (e *engine) Sync(c *state.Codec) {
	e.Bodies.Sync(c)
	c.Sync("pairs", &e.Pairs)
	state.SyncAs[knownRecord](c, "known", &e.known)
	if e.known.Force {
		c.Sync("force", &e.force.Out)
		c.Sync("correction", &e.gradient.Out)
	}
}
