package variational

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/motion"
	"github.com/firn-nbody/firn/nbody"
)

// start supplies the history that the first prediction needs, which the paper
// leaves open. Central differences along each body's parabola give the jerk and
// snap well enough to keep the order. The bodies are still in the setup's order.
func (s *system) start() error {
	n := len(s.bodies)
	pos, vel, set := nbody.NewVectors(n), nbody.NewVectors(n), s.group.all
	for i, b := range s.bodies {
		pos.Set(i, b.Pos)
		vel.Set(i, b.Vel)
		set.Pos.Set(i, b.Pos)
		if set.GM[i] = b.GM; b.GM != 0 {
			set.Massive = i + 1
		}
	}
	set.Vel = vel
	step, err := s.firstStep(&set)
	if err != nil {
		return err
	}
	var acc [3]nbody.Vectors // now, a step earlier and a step later
	for k, t := range []float64{0, -step, step} {
		s.FieldTime = s.began + t
		motion.Offset(&set.Pos, &pos, t, &vel)
		if k > 0 {
			motion.Offset(&set.Pos, &set.Pos, t*t/2, &acc[0])
		}
		if err := s.Total(backend.Acceleration, &set); err != nil {
			return err
		}
		acc[k] = set.Out.Clone()
	}
	for i := range s.bodies {
		b := &s.bodies[i]
		early, late := vec.Sub(acc[0].At(i), acc[1].At(i)), vec.Sub(acc[2].At(i), acc[0].At(i))
		b.Acc, b.Allowed = acc[0].At(i), step
		b.Jerk, b.Snap = vec.Scale(0.5/step, vec.Add(early, late)), vec.Scale(1/(step*step), vec.Sub(late, early))
	}
	s.started, s.exactAcc = true, true
	return nil
}

// firstStep is the step with which all bodies begin. Individual steps start well
// inside the system's shortest time scale, and double until they fit.
func (s *system) firstStep(set *backend.Set) (float64, error) {
	if s.keys.shared() {
		return s.keys.Step, nil
	}
	if err := s.Mutual(backend.StepRate, set, nil); err != nil {
		return 0, err
	}
	rate := max(slices.Max(set.Out[0]), 1/s.keys.MaxStep, 1/s.tidalTime)
	return math.Cbrt(*s.keys.Eta) / rate, nil
}
