package engine

import (
	"fmt"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// TracerLost is the event of a tracer that came too close to a body to be followed.
const TracerLost = "tracer_lost"

// dropTracer removes such a tracer after an arrival, so that the other bodies can go on.
func (s *Simulation) dropTracer(plunge *method.Plunge) error {
	p := s.state
	tracer, into := p.ID[plunge.Tracer], p.ID[plunge.Into]
	distance := vec.Norm(vec.Sub(p.Pos.At(plunge.Tracer), p.Pos.At(plunge.Into)))
	if k := plunge.Tracer - particles.Massive(p); k < len(s.tracers.Scales) {
		s.tracers.Scales[k] = 0 // its energy, here all rounding, is no error of those that stay
	}
	if _, err := s.apply(EditAccount, Edit{Remove: []int64{tracer}}); err != nil {
		return err
	}
	s.logEvent(TracerLost, fmt.Sprint(tracer, into), fmt.Sprintf("distance=%.3g", distance))
	return nil
}
