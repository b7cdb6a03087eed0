package engine

import "github.com/firn-nbody/firn/internal/files/state"

// operator acts on the bodies between the integrator's steps: at times of its own
// choosing, or when two bodies touch. It changes them through Simulation.apply, which
// books the energy under the operator's account.
//
// Every operator is always in the list, so that its counts outlast new settings.
// One whose table is absent is never due.
type operator interface {
	// due returns the next time at which it must act, if there is one. The run ends at
	// final, unless that is nil.
	due(final *Instant) (Instant, bool)

	// act is called once the bodies have arrived at that time.
	act() (Outcome, error)

	// reset is called at the start, and when the run is given new settings.
	reset() error

	// sync saves or loads its state, under names of its own.
	sync(c *state.Codec)

	// count adds its events to those of summary.json.
	count(counts map[string]int64)
}

// newOperators returns them in the order in which they act when they are due together.
// Error control comes last, since it remembers what the others have done.
func (s *Simulation) newOperators() []operator {
	return []operator{
		&bulkMotion{s: s}, &fieldWork{s: s}, &friction{s: s}, &recentring{s: s},
		&escapers{s: s}, &mergers{s: s}, &evolution{s: s}, &coalescence{s: s}, &errorControl{s: s},
	}
}

// operatorOf returns the operator of some type.
func operatorOf[T operator](s *Simulation) (found T) {
	for _, o := range s.operators {
		if typed, ok := o.(T); ok {
			return typed
		}
	}
	return found
}

// nextDue returns the first operator that is due by the target, and its time; or else nil and the target.
func (s *Simulation) nextDue(target Instant, final bool) (first operator, goal Instant) {
	var end *Instant
	if final {
		end = &target
	}
	goal = target
	for _, o := range s.operators {
		if t, ok := o.due(end); ok && (s.Clock.Before(t, goal) || first == nil && !s.Clock.Before(goal, t)) {
			first, goal = o, t
		}
	}
	return first, goal
}

func (s *Simulation) resetOperators() error {
	for _, o := range s.operators {
		if err := o.reset(); err != nil {
			return err
		}
	}
	return nil
}
