package variational

import (
	"errors"
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/internal/solvers/motion"
	"github.com/firn-nbody/firn/nbody"
)

// shortestFraction is the part of the longest step below which times are no longer exact.
const shortestFraction = 0x1p-50

// system is the fixedstep.Map of the longest step.
type system struct {
	motion.Forces
	keys      Keys
	ids       []int64
	noise     float64 // the round-off in a typical acceleration
	tidalTime float64 // of the field at the start

	// Bodies in mid-step are sorted by the length of their steps, shortest first.
	bodies []body
	paths  []path
	progress

	began        float64 // the time at the start of the step under way
	longest      float64 // the signed length of the step under way
	group, outer gathered
	interrupted  func() error
	backup       []body
}

// progress is the state besides the bodies.
type progress struct {
	started   bool
	exactAcc  bool // every Acc is the whole acceleration at the present positions
	bodySteps int64
}

func newSystem(setup *method.Setup, keys Keys, scales method.Scales) *system {
	p := setup.Particles
	s := &system{
		Forces: motion.NewForces(setup), keys: keys, ids: p.ID, noise: 1e-14 * scales.GM / (scales.Radius * scales.Radius),
		tidalTime: fixedstep.TidalTime(setup),
		bodies:    make([]body, p.Len()), paths: make([]path, p.Len()),
		group: newGathered(p.Len()), outer: newGathered(p.Len()), interrupted: func() error { return nil },
	}
	for i, gm := range setup.GM() {
		s.bodies[i] = body{Index: i, GM: gm, Pos: p.Pos.At(i), Vel: p.Vel.At(i)}
	}
	return s
}

// Step implements fixedstep.Map. A step that is interrupted is undone.
func (s *system) Step(h float64) error {
	s.began = s.FieldTime
	if !s.started {
		if err := s.start(); err != nil {
			return err
		}
	}
	s.longest = h
	if s.keys.shared() {
		return s.stepGroup(0, len(s.bodies), 0, 1)
	}
	s.backup = append(s.backup[:0], s.bodies...)
	before, pairs := s.progress, s.Pairs
	err := s.advance(len(s.bodies), 0, 1)
	if err != nil {
		copy(s.bodies, s.backup)
		s.progress, s.Pairs = before, pairs
	}
	return err
}

// advance takes the first n bodies over an interval, as in section 6. Those that
// can cross it in one step do, and the others take its halves in turn.
func (s *system) advance(n int, begins, length float64) error {
	if n == 0 {
		return nil
	}
	if length < shortestFraction {
		return s.collapse(n)
	}
	if err := s.interrupted(); err != nil {
		return err
	}
	fast := 0
	for i := range n {
		if !(s.bodies[i].Allowed >= length*math.Abs(s.longest)) {
			if i != fast {
				s.bodies[i], s.bodies[fast] = s.bodies[fast], s.bodies[i]
			}
			fast++
		}
	}
	if fast == n {
		return s.advanceByHalves(n, begins, length)
	}
	return s.stepGroup(fast, n, begins, length)
}

func (s *system) advanceByHalves(n int, begins, length float64) error {
	if err := s.advance(n, begins, length/2); err != nil {
		return err
	}
	return s.advance(n, begins+length/2, length/2)
}

// stepGroup takes one step of bodies lo to hi-1. Their pairs with each other and
// with slower bodies are evaluated at their own three nodes. Their pairs with the
// faster bodies before lo are evaluated as those advance.
func (s *system) stepGroup(lo, hi int, begins, length float64) error {
	h, everyone := length*s.longest, lo == 0 && hi == len(s.bodies)
	for i := lo; i < hi; i++ {
		s.paths[i] = path{begins: begins, length: length}
		s.bodies[i].predict(&s.paths[i], h)
	}
	if err := s.evaluateAhead(lo, hi, everyone && s.exactAcc); err != nil {
		return err
	}
	s.exactAcc = false
	if err := s.advanceByHalves(lo, begins, length); err != nil {
		return err
	}
	for i := lo; i < hi; i++ {
		s.bodies[i].move(&s.paths[i], h)
	}
	if err := s.evaluate(lo, hi, last); err != nil {
		return err
	}
	for i := lo; i < hi; i++ {
		s.bodies[i].finish(&s.paths[i], h)
		if !s.keys.shared() {
			s.bodies[i].chooseStep(&s.paths[i], h, *s.keys.Eta, s.noise)
		}
	}
	s.exactAcc = everyone
	s.bodySteps += int64(hi - lo)
	return nil
}

// evaluateAhead makes the sums at a group's first and middle nodes.
func (s *system) evaluateAhead(lo, hi int, reuse bool) error {
	if reuse {
		for i := range s.paths {
			p := &s.paths[i]
			p.receive(first, p.length*s.longest, s.bodies[i].Acc)
		}
	} else if err := s.evaluate(lo, hi, first); err != nil {
		return err
	}
	if s.keys.Converge {
		return s.convergeMidpoint()
	}
	return s.evaluate(lo, hi, middle)
}

func (s *system) collapse(n int) error {
	const maxNamed = 8
	failure := &method.Failure{
		Problem: "the time step collapsed",
		Advice:  "set gravity.softening above 0, or choose a method that regularises close encounters",
	}
	for _, b := range s.bodies[:min(n, maxNamed)] {
		failure.IDs = append(failure.IDs, s.ids[b.Index])
	}
	return failure
}

// State implements fixedstep.Map.
func (s *system) State(dst *nbody.Particles) {
	for i := range s.bodies {
		b := &s.bodies[i]
		dst.Pos.Set(b.Index, b.Pos)
		dst.Vel.Set(b.Index, b.Vel)
	}
}

// Sync implements fixedstep.Map.
func (s *system) Sync(c *state.Codec) {
	state.SyncAs[[]bodyRecord](c, "bodies", &s.bodies)
	c.Sync("started", &s.started)
	c.Sync("exact_acc", &s.exactAcc)
	c.Sync("body_steps", &s.bodySteps)
	c.Sync("pairs", &s.Pairs)
	if len(s.bodies) != len(s.paths) {
		c.Fail(errors.New("the saved state has another number of bodies"))
	}
}
