package method

import "fmt"

// Plunge is returned by Advance when a tracer comes too close to a body for the steps to
// follow, at a Time not beyond the one asked for. StateAt(Time) is ready; the integrator
// cannot go further until an edit has removed the tracer.
type Plunge struct {
	Time         float64
	Tracer, Into int // indices into Setup.Particles
}

func (p *Plunge) Error() string { return fmt.Sprintf("a tracer falls into a body at t = %.9g", p.Time) }
