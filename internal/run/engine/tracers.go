package engine

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// tracerWatch measures the error of the tracers, which have no part in the energy. Each has
// an integral of its own in a static field, about one body, and about a circular binary
// (Jacobi's). Elsewhere none exists.
type tracerWatch struct {
	Spin            [3]float64 // the binary's angular velocity
	Initial, Scales []float64  // by tracer; empty without an integral
	Earlier         float64    // the error at the last edit
}

func (w *tracerWatch) sync(c *state.Codec) {
	if c.Holds("tracers") {
		state.SyncAs[tracerWatchRecord](c, "tracers", w)
	}
}

// watchTracers takes the tracers' integrals after an arrival as the reference.
func (s *Simulation) watchTracers(earlier float64) {
	s.tracers = tracerWatch{}
	p, field := s.state, external.Of(s.gravity.Field)
	massive := particles.Massive(p)
	if massive > 2 || field.Changes() || (field != nil || s.terms != nil) && massive > 0 || !canRestart(s.integrator) {
		return
	}
	if massive == 2 {
		x, v := vec.Sub(p.Pos.At(1), p.Pos.At(0)), vec.Sub(p.Vel.At(1), p.Vel.At(0))
		spin := vec.Scale(1/vec.Dot(x, x), vec.Cross(x, v))
		rate2 := s.gravity.G * (p.Mass[0] + p.Mass[1]) / math.Pow(math.Hypot(vec.Norm(x), s.gravity.Softening), 3)
		const circular = 1e-9 // an eccentricity changes the integral by about as much
		if !(math.Abs(vec.Dot(spin, spin)/rate2-1) < circular && math.Abs(vec.Dot(x, v)) < circular*vec.Norm(x)*vec.Norm(v)) {
			return
		}
		s.tracers.Spin = spin
	}
	if !math.IsNaN(earlier) {
		s.tracers.Earlier = earlier
	}
	s.tracers.Initial, s.tracers.Scales = s.tracerIntegrals()
}

// tracerIntegrals returns each tracer's integral, and the size of its terms. That does
// not depend on the zero of the potential.
func (s *Simulation) tracerIntegrals() (values, scales []float64) {
	p, massive := s.state, particles.Massive(s.state)
	var centre particles.Point
	for j := range massive {
		centre = centre.With(particles.At(p, j))
	}
	path, acc := make([][3]float64, 1), make([][3]float64, 1)
	for i := massive; i < p.Len(); i++ {
		x, v := vec.Sub(p.Pos.At(i), centre.Pos), vec.Sub(p.Vel.At(i), centre.Vel)
		kinetic, turning := vec.Dot(v, v)/2, vec.Dot(s.tracers.Spin, vec.Cross(x, v))
		value, scale := kinetic-turning, kinetic+math.Abs(turning)
		for j := range massive {
			well := s.gravity.G * p.Mass[j] / math.Hypot(vec.Norm(vec.Sub(p.Pos.At(i), p.Pos.At(j))), s.gravity.Softening)
			value, scale = value-well, scale+well
		}
		if field := s.gravity.Field; field != nil {
			path[0] = x
			field.Acceleration(path, acc)
			value, scale = value+field.Potential(x), scale+math.Abs(vec.Dot(x, acc[0]))
		}
		values, scales = append(values, value), append(scales, scale)
	}
	return values, scales
}

// tracerError returns the largest relative change of an integral after an arrival, or NaN.
func (s *Simulation) tracerError() float64 {
	w := &s.tracers
	if len(w.Initial) == 0 {
		return math.NaN()
	}
	worst := 0.0
	values, scales := s.tracerIntegrals()
	for k, value := range values {
		// The terms are large at pericentre, and would hide an error there.
		if scale := min(scales[k], w.Scales[k]); scale > 0 {
			worst = max(worst, math.Abs(value-w.Initial[k])/scale)
		}
	}
	return w.Earlier + worst
}
