package orbit

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/integrators/internal/orbit/picard"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

const (
	maxIterations = 60
	maxAttempts   = 16 // in one iteration
)

// search adjusts the initial velocity by damped least squares (Whitlock et al.
// 1970, appendix R), and counts its iterations.
func (t *target) search(ctx context.Context) (best trial, iterations int, err error) {
	velocity, err := t.firstGuess(ctx)
	if err == nil {
		best, err = t.try(ctx, velocity)
	}
	if errors.Is(err, errLost) {
		return best, 0, t.failure("the first guess of the targeting hits a body, or is bound to the one it should fly by",
			"change orbit.target.time or the starting point, or give a better velocity with orbit.target.guess = \"given\"")
	}
	destination, _ := t.destination()
	tolerance := cmp.Or(t.tolerance, 1e-8*(t.first.Pos[t.body].Norm()+destination.Norm()+t.goal.Norm()))
	reach := 0.1 * t.launch(velocity).speed() // the largest change to try
	for ; err == nil && best.miss.Norm() > tolerance; iterations++ {
		if iterations == maxIterations {
			err = errLost
			break
		}
		best, reach, err = t.improve(ctx, best, reach, maxAttempts)
	}
	if err == nil && t.tolerance == 0 { // one more step usually gains all the digits that are left
		if best, _, err = t.improve(ctx, best, reach, 1); errors.Is(err, errLost) {
			return best, iterations, nil
		}
		iterations++
	}
	if errors.Is(err, errLost) {
		err = t.failure(fmt.Sprintf("the targeting stalled with a miss of %.3g, above the tolerance of %.3g,", best.miss.Norm(), tolerance),
			"check that the goal can be reached, or raise orbit.target.tolerance")
	}
	return best, iterations, err
}

func (m mission) speed() float64 { return m.length / m.time }

func (t *target) failure(problem, advice string) error {
	return &method.Failure{Time: t.setup.Start, IDs: []int64{t.id(t.body)}, Problem: problem, Advice: advice}
}

// improve returns a trial with a smaller miss, shortening the reach until it finds one.
func (t *target) improve(ctx context.Context, from trial, reach float64, attempts int) (trial, float64, error) {
	partials, err := t.partials(ctx, from.velocity)
	if err != nil {
		return from, 0, err
	}
	for range attempts {
		change, ok := dampedStep(partials, from.miss, reach)
		if !ok {
			break
		}
		next, err := t.try(ctx, from.velocity.Add(change))
		switch {
		case err == nil && next.miss.Norm() < from.miss.Norm():
			return next, max(reach, 2*change.Norm()), nil
		case err != nil && !errors.Is(err, errLost):
			return from, 0, err
		}
		reach = change.Norm() / 3
	}
	return from, 0, errLost
}

// dampedStep solves (AᵀA + λ)·change = −Aᵀ·miss, raising λ from zero until the
// change is within reach. The rows of transposed are the columns of A.
func dampedStep(transposed xyz.Mat, miss xyz.Vec, reach float64) (xyz.Vec, bool) {
	elements := make([]float64, 9)
	for i, row := range []xyz.Vec{transposed.X, transposed.Y, transposed.Z} {
		row.Put(elements, i)
	}
	var svd mat.SVD
	if !vec.Finite(elements) || !svd.Factorize(mat.NewDense(3, 3, elements), mat.SVDFull) {
		return xyz.Vec{}, false
	}
	var velocities, misses mat.Dense
	svd.UTo(&velocities)
	svd.VTo(&misses)
	gains, damping := svd.Values(nil), 0.0
	for range 400 {
		var change xyz.Vec
		for k, gain := range gains {
			share := -gain / (gain*gain + damping) * xyz.At(mat.Col(nil, k, &misses), 0).Dot(miss)
			change = change.Plus(share, xyz.At(mat.Col(nil, k, &velocities), 0))
		}
		if change.Norm() <= reach {
			return change, true
		}
		damping = max(1.5*damping, 0.1*gains[2]*gains[2], 1e-30*gains[0]*gains[0])
	}
	return xyz.Vec{}, false
}

// destination returns the state on arrival of the body that the goal refers to, by its Kepler orbit.
func (t *target) destination() (pos, vel xyz.Vec) {
	gm, centre := t.system.GM, t.system.Centre
	if t.about == centre {
		return pos, vel
	}
	x, v := kepler.Propagate(gm[centre]+gm[t.about], t.first.Pos[t.about].Array(), t.first.Vel[t.about].Array(), t.arrival-t.setup.Start)
	return xyz.Of(x), xyz.Of(v)
}

func (t *target) firstGuess(ctx context.Context) (xyz.Vec, error) {
	from, given := t.first.Pos[t.body], t.first.Vel[t.body]
	if t.guess == "given" {
		return given, nil
	}
	gm, flight := t.system.GM[t.system.Centre], t.arrival-t.setup.Start
	sense := cmp.Or(from.Cross(given), xyz.Vec{Z: 1})
	place, motion := t.destination()
	offset := t.goal
	if t.bPlane { // its axes follow from the direction of arrival
		velocity, _ := geometry.Lambert(gm, from, place, flight, sense)
		_, arrival := kepler.Propagate(gm, from.Array(), velocity.Array(), flight)
		axisT, axisR := geometry.PlaneAxes(xyz.Of(arrival).Sub(motion).Unit(), t.log.pole)
		offset = axisT.Scale(t.goal.X).Plus(t.goal.Y, axisR)
	}
	velocity, ok := geometry.Lambert(gm, from, place.Add(offset), flight, sense)
	switch {
	case !ok:
		return velocity, t.failure("no Kepler orbit of less than one revolution reaches the target", "give a velocity, with orbit.target.guess = \"given\"")
	case t.guess == "boundary":
		return t.connect(ctx, velocity, offset)
	}
	return velocity, nil
}

// connect refines a velocity by the boundary-value form of Picard-Chebyshev iteration, in
// the full force model but for shadows. A trial tells where the other bodies end.
func (t *target) connect(ctx context.Context, velocity, offset xyz.Vec) (xyz.Vec, error) {
	path, err := t.fly(ctx, velocity, false)
	if err != nil {
		return velocity, err
	}
	m := t.launch(velocity)
	m.system.Matrix = forces.NoMatrix
	size := m.system.Size()
	start, end := make([]float64, 2*size), make([]float64, 2*size)
	path.scene.Pos[t.body] = path.scene.Pos[t.about].Add(offset)
	m.system.Store(&m.first, start, start[size:])
	m.system.Store(&path.scene, end, end[size:])
	problem := solver.Problem{Start: m.setup.Start, Y: start, Span: t.arrival - m.setup.Start, Length: m.length, Time: m.time}
	velocities, err := picard.Connect(forces.New(m.system), problem, end[:size], picard.DefaultTolerance)
	if err != nil {
		return velocity, t.failure("the boundary-value iteration, which reaches about a third of a revolution, did not converge", "set orbit.target.guess = \"lambert\"")
	}
	m.system.Load(&path.scene, m.setup.Start, start, velocities)
	return path.scene.Vel[t.body], nil
}
