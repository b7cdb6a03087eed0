package general

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// plungeRadius is the separation, in GM/c², at which an orbit ends. With collisions, two bodies merge before that.
const plungeRadius = 6

// relativistic is gravity with the post-Newtonian terms of every pair. One further
// coordinate follows the bodies, whose velocity is the work of those terms.
type relativistic struct {
	gravity *Gravity
	terms   *postnewton.Terms
	ids     []int64
	unit    float64 // of G times that work; so large that the coordinate has no say in the steps
	plunged bool    // at some evaluation of this step
	y       []float64
}

// withRelativity is OnGravity for a setup with Relativity.
func (r Recipe[Keys]) withRelativity(setup method.Setup, keys *Keys) (method.Integrator, error) {
	problem, scales := NewProblem(setup), setup.Scales()
	half := len(problem.Y) / 2
	problem.Y = slices.Concat(problem.Y[:half], []float64{0}, problem.Y[half:], []float64{0})
	equation := &relativistic{
		gravity: NewGravity(setup), terms: setup.Relativity, ids: setup.Particles.ID,
		unit: 0x1p60 * max(scales.GM, math.SmallestNonzeroFloat32) * scales.Radius / scales.Time, y: make([]float64, len(problem.Y)),
	}
	s, err := r.Solver(setup, equation, problem, keys)
	if err != nil {
		return nil, err
	}
	in := New(setup, Parts{Solver: s, Gravity: equation.gravity, Observer: equation})
	if in.y = make([]float64, len(problem.Y)); in.contacts != nil {
		in.contacts.size = len(in.y)
	}
	return radiator{in, equation.unit / setup.Units.G}, nil
}

// Acceleration implements ode.SecondOrder.
func (r *relativistic) Acceleration(t float64, x, v, a []float64) {
	r.gravity.Acceleration(t, x, v, a)
	gm, power := r.gravity.GM, 0.0
	for i := range r.gravity.Massive {
		for j := i + 1; j < len(gm); j++ {
			dx, dv, total := apart(x, i, j), apart(v, i, j), gm[i]+gm[j]
			reduced := gm[i] * gm[j] / total
			extra := r.terms.Acceleration(total, reduced/total, dx, dv)
			for k, component := range extra.Array() {
				a[3*i+k] -= gm[j] / total * component
				a[3*j+k] += gm[i] / total * component
			}
			power += reduced * extra.Dot(dv)
			r.plunged = r.plunged || dx.Norm() < plungeRadius*r.terms.Radius(total)
		}
	}
	a[3*len(gm)] = power / r.unit
}

func apart(x []float64, i, j int) xyz.Vec {
	return xyz.Of([3]float64(x[3*j:])).Sub(xyz.Of([3]float64(x[3*i:])))
}

// Observe implements Observer.
func (r *relativistic) Observe(step solver.Dense) error {
	if !r.plunged {
		return nil
	}
	r.plunged = false
	_, end := step.Interval()
	if err := step.At(end, r.y); err != nil {
		return err
	}
	gm := r.gravity.GM
	for i := range r.gravity.Massive {
		for j := i + 1; j < len(gm); j++ {
			if apart(r.y, i, j).Norm() < plungeRadius*r.terms.Radius(gm[i]+gm[j]) {
				return &method.Halt{Time: end, Reason: fmt.Sprintf("the bodies with IDs %d and %d plunge; the default method would merge them", r.ids[i], r.ids[j])}
			}
		}
	}
	return nil
}

// Sync implements Observer. Nothing outlasts a step.
func (*relativistic) Sync(*state.Codec) {}

type radiator struct {
	*Integrator
	unit float64
}

// Taken implements method.Radiator.
func (r radiator) Taken() float64 { return -r.unit * r.y[len(r.y)-1] }
