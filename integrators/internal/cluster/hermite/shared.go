package hermite

import (
	"context"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// sharedSteps moves all stars together with the shortest of their steps, as in
// Dittmann (2025). The tracks' clock restarts at every step.
type sharedSteps struct {
	*engine
	clock   sharedClock
	weights nordsieck.Weights
	wishes  []float64 // each star's own next step
	again   bool      // whether the pass in progress is a second one

	stepping float64 // the step in progress, or 0
}

type sharedClock struct {
	Elapsed, Lost  float64 // a compensated sum
	Previous, Next float64 // steps
}

func newSharedSteps(e *engine) *sharedSteps {
	s := &sharedSteps{engine: e}
	e.stepper = s
	return s
}

// Advance implements method.Integrator.
func (s *sharedSteps) Advance(_ context.Context, t float64) (bool, error) {
	if s.since(t) == 0 {
		return true, nil
	}
	if err := s.begin(); err != nil {
		return false, err
	}
	for budget := sliceOfWork; ; budget -= len(s.bodies)*s.tracks.Massive + blockOverhead {
		if err := s.contact(0, s.clock.Next, s.since(t), t); err != nil {
			return false, err
		}
		if s.clock.Next > s.since(t) {
			return true, nil
		}
		if budget <= 0 {
			return false, nil
		}
		if err := s.step(); err != nil {
			return false, err
		}
	}
}

func (s *sharedSteps) since(t float64) float64 { return t - s.start - s.clock.Elapsed - s.clock.Lost }

func (s *sharedSteps) begin() error {
	s.wishes, s.forces = resize(s.wishes, len(s.bodies)), resize(s.forces, s.Measured*len(s.bodies))
	if err := s.load(); err != nil || s.started {
		return err
	}
	if err := s.restart(nil); err != nil {
		return err
	}
	s.started = true
	return s.choose(s.maxStep)
}

// restart begins all histories anew, since they share their weights.
func (s *sharedSteps) restart([]int32) error {
	// Stars keep their slots here, so bodies lists every star.
	if err := s.beginTracks(0, s.bodies); err != nil {
		return err
	}
	for _, star := range s.bodies {
		s.wishes[star] = s.openingStep(s.measure(&s.workers[0], s.tracks.Of(star)))
	}
	s.clock.Previous = 0
	return nil
}

func (*sharedSteps) withdraw(int32) {}

func (*sharedSteps) neighbours(int32, float64) ([]int32, bool) { return nil, false }

func (s *sharedSteps) step() error {
	c := &s.clock
	if err := s.advanceGroups(s.bodies, c.Next); err != nil {
		return err
	}
	s.stepping = c.Next
	s.weights = s.Weights(s.weights, c.Previous/c.Next)
	if err := s.pass(c.Next, false); err != nil {
		return err
	}
	if s.twice {
		if err := s.pass(0, true); err != nil {
			return err
		}
	}
	s.work.Blocks++
	s.work.Steps += int64(len(s.bodies))

	s.stepping = 0
	s.restartClock(c.Next)
	if err := s.rescale(0, s.Time()); err != nil {
		return err
	}
	if s.mayLengthen() {
		s.maxStep *= 2
	}
	return s.choose(min(2*c.Previous, s.maxStep))
}

// restartClock ends a step h.
func (s *sharedSteps) restartClock(h float64) {
	c := &s.clock
	added := h + c.Lost
	sum := c.Elapsed + added
	c.Elapsed, c.Lost, c.Previous = sum, added-(sum-c.Elapsed), h
	if s.groups != nil {
		s.groups.Shift(h, s.Time())
	}
}

// pass evaluates the forces at a time on the tracks' clock, and corrects all stars.
func (s *sharedSteps) pass(t float64, again bool) error {
	if err := s.sumAll(t, s.bodies, s.Measured, s.forces); err != nil {
		return err
	}
	s.again = again
	s.host.Each(len(s.bodies), correctGrain, s)
	s.publish(s.bodies)
	return nil
}

// Run corrects some stars.
func (s *sharedSteps) Run(worker, lo, hi int) {
	w, h := &s.workers[worker], s.clock.Next
	for star := lo; star < hi; star++ {
		track, force := s.tracks.Of(int32(star)), s.forces[star*s.Measured:][:s.Measured]
		if s.again {
			s.refine(w, track, force, s.weights, h)
		} else {
			s.correct(w, track, force, s.weights, h)
		}
		s.wishes[star] = s.criterion.step(&w.norms, h)
	}
}

// choose reviews the groups and sets the next step.
func (s *sharedSteps) choose(longest float64) error {
	if s.groups != nil {
		s.points, s.ahead = s.points[:0], s.ahead[:0]
		for _, star := range s.bodies {
			if !s.passenger(star) {
				s.nominate(star, 0, min(longest, s.wishes[star]), s.work.Blocks%looksApart == 0)
			}
		}
		restarted, err := s.review(0)
		if err != nil {
			return err
		}
		if restarted {
			longest = s.maxStep
		}
		for _, star := range s.bodies {
			longest = min(longest, s.groups.Longest(star))
		}
	}
	for star, wish := range s.wishes {
		if !(wish >= s.maxStep/ticksPerEra) {
			return s.failure(int32(star), 0, s.Time())
		}
		longest = min(longest, wish)
	}
	if s.clock.Next = longest; s.groups.Collides() {
		for _, star := range s.bodies {
			if !s.passenger(star) {
				s.foresee(star, 0, longest)
			}
		}
	}
	return nil
}

// Time implements method.Integrator.
func (s *sharedSteps) Time() float64 { return s.start + s.clock.Elapsed }

// StateAt implements method.Integrator.
func (s *sharedSteps) StateAt(t float64, dst *nbody.Particles) error {
	return s.stateAt(s.since(t), dst)
}

// Sync implements method.Integrator.
func (s *sharedSteps) Sync(c *state.Codec) {
	if s.sync(c) {
		state.SyncAs[sharedClockRecord](c, "clock", &s.clock)
	}
}
