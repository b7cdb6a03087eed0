package engine

import (
	"context"
	"errors"
	"time"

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
func (s *Simulation) Halt() string { return s.books.Halt }

func (s *Simulation) step(ctx context.Context, target Instant, final bool) (Outcome, error) {
	if s.books.Halt != "" && s.arrived {
		return Halted, nil
	}
	s.logRepeats()
	goal, escapers, control := s.nextCheck(target)
	if !s.books.Opened {
		goal = s.now
	}
	if ready, err := s.advance(ctx, s.Clock.later(s.now, goal)); err != nil {
		return s.interrupted(err)
	} else if !ready {
		return Working, nil
	}
	if !s.books.Opened {
		return s.openBooks()
	}
	if control || final && !escapers && s.Config.ErrorControl != nil {
		if repeated, err := s.checkError(); repeated || err != nil {
			return Repeated, err
		}
	}
	if !escapers && !control {
		return Arrived, nil
	}
	s.books.Checked = goal
	return s.intervene(escapers, control)
}

// nextCheck returns the next time at which escapers or the error are due to be
// checked, and which of them are; or else the target, if that comes first.
func (s *Simulation) nextCheck(target Instant) (goal Instant, escapers, control bool) {
	goal = target
	var search Instant
	if table := s.Config.Escapers; table != nil {
		search = s.Clock.Next(s.books.Checked, *table.Every)
		goal = s.Clock.Earlier(search, goal)
	}
	if table := s.Config.ErrorControl; table != nil {
		check := s.Clock.Next(s.books.Checked, *table.Every)
		goal = s.Clock.Earlier(check, goal)
		control = !s.Clock.Before(goal, check)
	}
	return goal, s.Config.Escapers != nil && !s.Clock.Before(goal, search), control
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

// interrupted handles the errors by which an integrator reports an event.
func (s *Simulation) interrupted(err error) (Outcome, error) {
	arriveAt := func(natural float64) error { return s.arrive(s.Clock.later(s.now, s.Clock.AtNatural(natural))) }
	if contact, ok := errors.AsType[*method.Contact](err); ok {
		if err = arriveAt(contact.Time); err == nil && !s.books.Opened {
			_, err = s.openBooks()
			return Anchored, err
		} else if err == nil {
			err = s.merge(contact.Bodies[0], contact.Bodies[1])
		}
	} else if halt, ok := errors.AsType[*method.Halt](err); ok {
		if err = arriveAt(halt.Time); err == nil && !s.books.Opened {
			_, err = s.openBooks()
		}
		s.books.Halt = halt.Reason
		return Halted, err
	}
	return Working, err
}

// intervene removes escapers and adapts the steps, and builds a new integrator
// only if either has changed something.
func (s *Simulation) intervene(escapers, control bool) (Outcome, error) {
	m, err := s.Measure()
	if err != nil {
		return Working, err
	}
	p, radii, changed := s.state, s.origin.Radii, false
	if escapers {
		if staying := s.removeEscapers(m); len(staying) < p.Len() {
			p, radii, changed = p.Select(staying), pick(radii, staying), true
			if err := s.account(p); err != nil {
				return Working, err
			}
		}
	}
	outcome := Working
	if control {
		changed = s.adaptSteps(m) || changed
		s.setAnchor(p, radii, m)
		outcome = Anchored
	}
	if changed {
		err = s.restart(p, radii)
	}
	return outcome, err
}
