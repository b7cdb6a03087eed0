package engine

import (
	"context"
	"errors"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/nbody"
)

// Outcome is the result of a Step. After any of them the simulation can be saved.
type Outcome int

// The outcomes.
const (
	Working  Outcome = iota
	Arrived          // Particles and Measure describe the target
	Halted           // they describe the time at which the orbit ended; see Halt
	Anchored         // error control may come back to this moment
	Repeated         // it has come back, and what was seen since is void
)

// Step does some milliseconds of work, or one long step, towards the target,
// which must not be before Reached. When final is set, error control also checks
// the part of an interval that ends at the target. Its error is that of ctx, or
// else ends the simulation.
func (s *Simulation) Step(ctx context.Context, target Instant, final bool) (Outcome, error) {
	outcome, err := s.step(ctx, target, final)
	return outcome, s.inUserTime(err)
}

// AdvanceTo steps until the target is reached or the orbit ends, and drops the rows.
func (s *Simulation) AdvanceTo(ctx context.Context, target Instant) error {
	for {
		outcome, err := s.Step(ctx, target, false)
		if s.rows = nil; err != nil || outcome == Arrived || outcome == Halted {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// Halt returns why the orbit has ended by itself, or "".
func (s *Simulation) Halt() string { return s.halt }

func (s *Simulation) step(ctx context.Context, target Instant, final bool) (Outcome, error) {
	if s.halt != "" && s.arrived {
		return Halted, nil
	}
	var due operator
	goal := s.now
	if s.ledger.Opened {
		due, goal = s.nextDue(target, final)
	}
	ready, err := s.advance(ctx, s.Clock.later(s.now, goal))
	switch {
	case err != nil:
		return s.interrupted(err)
	case !ready:
		return Working, nil
	case !s.ledger.Opened:
		if _, err := s.measure(backend.Interruptible(ctx, s.gravity.Backend)); err != nil {
			return Working, err
		}
		return Anchored, s.openLedger()
	case due != nil:
		return due.act()
	}
	return Arrived, nil
}

// advance works towards t, and fetches the state there once it is ready.
func (s *Simulation) advance(ctx context.Context, t Instant) (ready bool, err error) {
	if s.arrived && t.Natural == s.now.Natural {
		return true, nil
	}
	s.advanced, s.asked, s.arrived, s.measured = true, t, false, nil
	began := time.Now()
	ready, err = s.integrator.Advance(ctx, t.Natural)
	s.Integration += time.Since(began)
	if !ready || err != nil {
		return false, err
	}
	return true, s.arrive(t)
}

func (s *Simulation) arrive(t Instant) error {
	if s.state == nil {
		p := &s.origin.Particles // an integrator writes neither IDs nor masses
		s.state = &nbody.Particles{ID: p.ID, Mass: p.Mass, Pos: p.Pos.Clone(), Vel: p.Vel.Clone()}
	}
	began := time.Now()
	err := s.integrator.StateAt(t.Natural, s.state)
	s.Integration += time.Since(began)
	if err != nil {
		return err
	}
	if ids := particles.NotFinite(s.state); len(ids) > 0 {
		return &method.Failure{Time: t.Natural, IDs: ids, Problem: "the state is not finite", Advice: s.Advice()}
	}
	s.now, s.arrived = t, true
	if recorder, ok := s.integrator.(method.Recorder); ok {
		s.rows = append(s.rows, recorder.Drain(t.Natural)...)
	}
	return nil
}

// arriveAgain fetches the state at the time of the last arrival, from an integrator that
// is new or has been edited. That takes no step, and any contact waits for the next.
func (s *Simulation) arriveAgain() error {
	s.advanced, s.measured = true, nil
	for ready := false; !ready; {
		var err error
		ready, err = s.integrator.Advance(context.Background(), s.now.Natural)
		if _, touches := errors.AsType[*method.Contact](err); touches {
			break
		}
		if err != nil {
			return err
		}
	}
	err := s.arrive(s.now)
	s.asked = s.now
	return err
}

// interrupted handles the errors by which an integrator reports an event.
func (s *Simulation) interrupted(err error) (Outcome, error) {
	arriveAt := func(natural float64) error { return s.arrive(s.Clock.later(s.now, s.Clock.AtNatural(natural))) }
	if contact, ok := errors.AsType[*method.Contact](err); ok {
		if err := arriveAt(contact.Time); err != nil {
			return Working, err
		}
		if !s.ledger.Opened {
			return Anchored, s.openLedger()
		}
		return Working, operatorOf[*mergers](s).merge(contact.Bodies[0], contact.Bodies[1])
	}
	if plunge, ok := errors.AsType[*method.Plunge](err); ok {
		if err := arriveAt(plunge.Time); err != nil {
			return Working, err
		}
		return Working, s.dropTracer(plunge)
	}
	if halt, ok := errors.AsType[*method.Halt](err); ok {
		err := arriveAt(halt.Time)
		if err == nil && !s.ledger.Opened {
			err = s.openLedger()
		}
		s.halt = halt.Reason
		return Halted, err
	}
	return Working, err
}
