package engine

import (
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/nbody"
)

// Error control follows Aarseth (2001), section 4.9.
const (
	repeatAbove = 5    // times the tolerance
	relaxBelow  = 0.2  // times the tolerance
	relaxBy     = 1.25 // the growth of the steps after such an interval

	// Below this part of the configured steps, rounding is the likelier cause.
	leastStepFactor = 0x1p-10
)

// anchor is the start of the interval under error control.
type anchor struct {
	Origin origin
	Books  books
	Drift  float64

	// Repeats describes each failed attempt. Going back erases the rows since the
	// anchor, so these are logged again after it.
	Repeats    []string
	Unlogged   bool
	AllRepeats int64
}

func (s *Simulation) setAnchor(p *nbody.Particles, radii []float64, m *Measurement) {
	s.anchor = anchor{Origin: origin{s.now, *p.Clone(), radii}, Books: s.books, Drift: m.Drift, AllRepeats: s.anchor.AllRepeats}
}

func (s *Simulation) logRepeats() {
	if s.anchor.Unlogged {
		s.anchor.Unlogged = false
		for _, detail := range s.anchor.Repeats {
			s.logEvent("repeat", "", detail)
		}
	}
}

// intervalError returns the energy change since the anchor over the cluster's own energy.
func (s *Simulation) intervalError(m *Measurement) float64 {
	return math.Abs(m.Drift-s.anchor.Drift) / s.books.ClusterScale
}

// checkError goes back to the anchor, with half the steps, if the interval has failed.
func (s *Simulation) checkError() (repeated bool, err error) {
	m, err := s.Measure()
	if err != nil {
		return false, err
	}
	table, change, end := s.Config.ErrorControl, s.intervalError(m), s.now
	if change <= repeatAbove*table.Tolerance {
		return false, nil
	}
	if len(s.anchor.Repeats) >= table.Retries || s.books.StepFactor/2 < leastStepFactor {
		return false, &method.Failure{
			Time: end.Natural,
			Problem: fmt.Sprintf("error control gave up after %d repeats: the energy changed by %.2g since t = %.9g, against a tolerance of %g,",
				len(s.anchor.Repeats), change, s.anchor.Origin.Time.User, table.Tolerance),
			Advice: "raise error_control.tolerance or error_control.retries, or " + s.Advice(),
		}
	}
	s.anchor.AllRepeats++
	factor, work := s.books.StepFactor/2, s.books.Work
	s.books, s.now, s.rows = s.anchor.Books, s.anchor.Origin.Time, nil
	s.books.StepFactor, s.books.Work = factor, work
	s.anchor.Repeats = append(s.anchor.Repeats, fmt.Sprintf("until=%v error=%.3g step_factor=%.6g", end.User, change, factor))
	s.anchor.Unlogged = true
	return true, s.restart(&s.anchor.Origin.Particles, s.anchor.Origin.Radii)
}

// adaptSteps sets the steps for the next interval, and reports whether they have changed.
func (s *Simulation) adaptSteps(m *Measurement) bool {
	old, change := s.books.StepFactor, s.intervalError(m)
	switch excess := change / s.Config.ErrorControl.Tolerance; {
	case excess > 1:
		s.books.StepFactor = max(old/math.Sqrt(excess), leastStepFactor)
	case excess < relaxBelow:
		s.books.StepFactor = min(old*relaxBy, 1)
	}
	if s.books.StepFactor == old {
		return false
	}
	s.logEvent("accuracy", "", fmt.Sprintf("error=%.3g step_factor=%.6g", change, s.books.StepFactor))
	return true
}
