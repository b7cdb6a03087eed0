package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
)

// Error control follows Aarseth (2001), section 4.9.
const (
	repeatAbove = 5    // times the tolerance
	relaxBelow  = 0.2  // times the tolerance
	relaxBy     = 1.25 // the growth of the steps after such an interval

	// Below this part of the configured steps, rounding is the likelier cause.
	leastStepFactor = 0x1p-10
)

// errorControl is the operator that repeats an interval with shorter steps when the
// energy drifts. It changes no body, so its account stays empty.
type errorControl struct {
	s    *Simulation
	Last Instant // check

	// The anchor, at the start of the interval: the bodies, and the saved state of the
	// ledger and of the other operators.
	Start  origin
	Course string
	interval

	checkedEnd bool // the part of an interval that ends the run has passed its check
}

type interval struct {
	Drift, BulkDrift float64 // at the anchor; Drift is the cluster's own

	Taken float64 // by the post-Newtonian terms, until the anchor

	// Repeats describes each failed attempt. Going back erases the rows since the
	// anchor, so these are logged again after it.
	Repeats    []string
	Unlogged   bool
	AllRepeats int64
}

func (e *errorControl) due(final *Instant) (Instant, bool) {
	table, clock := e.s.Config.ErrorControl, e.s.Clock
	if table == nil {
		return Instant{}, false
	}
	next := clock.Next(e.Last, *table.Every)
	if e.Unlogged {
		return e.s.now, true
	}
	if final != nil && clock.Before(*final, next) && !(e.checkedEnd && e.s.now.Natural == final.Natural) {
		return *final, true
	}
	return next, true
}

func (e *errorControl) reset() error {
	e.Last = e.s.now
	return e.setAnchor()
}

func (e *errorControl) sync(c *state.Codec) {
	state.SyncAs[errorControlRecord](c, "error_control", e)
	if c.Holds("error_control_bulk") {
		c.Sync("error_control_bulk", &e.BulkDrift)
	}
	if e.s.terms != nil {
		c.Sync("error_control_taken", &e.Taken)
	}
}

func (e *errorControl) count(counts map[string]int64) { counts[Repeats] = e.AllRepeats }

func (e *errorControl) act() (Outcome, error) {
	s := e.s
	if e.Unlogged {
		e.Unlogged = false
		for _, detail := range e.Repeats {
			s.logEvent("repeat", "", detail)
		}
		return Working, nil
	}
	m, err := s.Measure()
	if err != nil {
		return Working, err
	}
	change := max(math.Abs(m.Drift-m.BulkDrift-e.Drift)/s.ledger.ClusterScale, math.Abs(m.BulkDrift-e.BulkDrift)/s.bulkScale())
	if !(change <= repeatAbove*s.Config.ErrorControl.Tolerance) {
		return Repeated, e.repeat(change)
	}
	next, _ := e.due(nil)
	if e.checkedEnd = s.Clock.Before(s.now, next); e.checkedEnd {
		return Working, nil
	}
	e.Last = next
	changed := e.adaptSteps(change)
	if err := e.setAnchor(); err != nil || !changed {
		return Anchored, err
	}
	return Anchored, s.restart(s.bodies())
}

// setAnchor starts a new interval after an arrival.
func (e *errorControl) setAnchor() error {
	s := e.s
	if s.Config.ErrorControl == nil {
		return nil
	}
	m, err := s.Measure()
	if err != nil {
		return err
	}
	e.Start = origin{s.now, Bodies{*s.state.Clone(), s.origin.Attributes}}
	e.interval = interval{Drift: m.Drift - m.BulkDrift, BulkDrift: m.BulkDrift, Taken: operatorOf[*coalescence](s).taken(), AllRepeats: e.AllRepeats}
	e.saveCourse()
	return nil
}

func (e *errorControl) others() []operator {
	return slices.DeleteFunc(slices.Clone(e.s.operators), func(o operator) bool { return o == operator(e) })
}

func (e *errorControl) saveCourse() {
	saver := state.NewSaver()
	e.s.syncCourse(saver, e.others())
	e.Course = string(saver.Bytes())
}

// repeat goes back to the anchor, with half the steps.
func (e *errorControl) repeat(change float64) error {
	s, table := e.s, e.s.Config.ErrorControl
	if len(e.Repeats) >= table.Retries || s.stepFactor/2 < leastStepFactor {
		return &method.Failure{
			Time: s.now.Natural,
			Problem: fmt.Sprintf("error control gave up after %d repeats: the energy changed by %.2g since t = %.9g, against a tolerance of %g,",
				len(e.Repeats), change, e.Start.Time.User, table.Tolerance),
			Advice: "raise error_control.tolerance or error_control.retries, or " + s.Remedy(change),
		}
	}
	loader, err := state.NewLoader([]byte(e.Course))
	if err != nil {
		return err
	}
	if s.syncCourse(loader, e.others()); loader.Err() != nil {
		return loader.Err()
	}
	s.stepFactor /= 2
	e.Repeats = append(e.Repeats, fmt.Sprintf("until=%v error=%.3g step_factor=%.6g", s.now.User, change, s.stepFactor))
	e.AllRepeats, e.Unlogged = e.AllRepeats+1, true
	s.now, s.rows = e.Start.Time, nil
	err = s.restart(e.Start.Bodies)
	operatorOf[*coalescence](s).Earlier = e.Taken
	return err
}

// adaptSteps sets the steps for the next interval, and reports whether they have changed.
func (e *errorControl) adaptSteps(change float64) bool {
	s, old := e.s, e.s.stepFactor
	switch excess := change / s.Config.ErrorControl.Tolerance; {
	case excess > 1:
		s.stepFactor = max(old/math.Sqrt(excess), leastStepFactor)
	case excess < relaxBelow:
		s.stepFactor = min(old*relaxBy, 1)
	}
	if s.stepFactor == old {
		return false
	}
	s.logEvent("accuracy", "", fmt.Sprintf("error=%.3g step_factor=%.6g", change, s.stepFactor))
	return true
}
