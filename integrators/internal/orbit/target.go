package orbit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/events"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// maxTrialSteps bounds one trial of the search.
const maxTrialSteps = 2_000_000

// target is a goal for one body, and the trials that measure how far it is missed.
type target struct {
	mission
	body, about int
	arrival     float64
	goal        xyz.Vec // a position, or B·T, B·R and 0
	bPlane      bool
	guess       string
	tolerance   float64 // zero for the default
}

func newTarget(m mission, o *Target) (*target, error) {
	setting.Default(&o.Guess, "lambert")
	t := &target{mission: m, body: m.system.Craft[0], about: m.system.Centre, arrival: o.Time, guess: *o.Guess, tolerance: setting.Or(o.Tolerance, 0)}
	if err := t.chooseBodies(o); err != nil {
		return nil, err
	}
	key := "orbit.target.position"
	switch flight := o.Time - m.setup.Start; {
	case !(flight*m.setup.Span > 0) || math.IsInf(flight, 0):
		return nil, setting.Bad("orbit.target.time", "must lie after the start, in the direction of the run")
	case (o.Position == nil) == (o.BPlane == nil):
		return nil, setting.Bad("orbit.target", "needs exactly one of position and b_plane")
	case o.Position != nil:
		t.goal = xyz.Of(*o.Position)
	case t.about == m.system.Centre && t.guess != "given":
		return nil, setting.Bad("orbit.target.b_plane", "needs about, the ID of the body to fly by; to fly by the centre, set guess = \"given\"")
	default:
		key, t.bPlane, t.goal = "orbit.target.b_plane", true, xyz.Vec{X: o.BPlane[0], Y: o.BPlane[1]}
	}
	if size := t.goal.Norm(); !(size < setting.Largest) || size == 0 && t.about < m.system.Massive {
		return nil, setting.Bad(key, "must be finite, and off the centre of ID %d, where its gravity is singular", m.id(t.about))
	}
	return t, cmp.Or(setting.OneOf("orbit.target.guess", t.guess, []string{"lambert", "boundary", "given"}),
		setting.Positive("orbit.target.tolerance", o.Tolerance), m.requireLight("orbit.target", []int{t.body}))
}

func (t *target) chooseBodies(o *Target) (err error) {
	if o.Body != nil {
		if t.body, err = t.mission.body("orbit.target.body", *o.Body); err != nil {
			return err
		}
	}
	if o.About != nil {
		if t.about, err = t.mission.body("orbit.target.about", *o.About); err != nil {
			return err
		}
	}
	switch {
	case o.Body == nil && len(t.system.Craft) > 1:
		return setting.Bad("orbit.target", "needs body, since %d bodies are followed", len(t.system.Craft))
	case !slices.Contains(t.system.Craft, t.body):
		return setting.Bad("orbit.target.body", "must be a followed body; see orbit.bodies")
	case t.about == t.body:
		return setting.Bad("orbit.target.about", "names the body that is aimed")
	}
	return nil
}

// launch returns the mission in which the body starts with a velocity relative to the centre.
func (t *target) launch(velocity xyz.Vec) mission {
	m := t.mission
	m.setup.Particles = m.setup.Particles.Clone()
	vel := &m.setup.Particles.Vel
	vel.Set(t.body, velocity.Add(xyz.Of(vel.At(m.system.Centre))).Array())
	m.centreOn(m.system.Centre)
	m.measure()
	return m
}

var errLost = errors.New("the trial does not arrive")

// fly runs a trial up to the time of arrival, with the matrix or as the run itself will go.
func (t *target) fly(ctx context.Context, velocity xyz.Vec, withMatrix bool) (*trajectory, error) {
	m := t.launch(velocity)
	m.logged, m.log.every, m.system.Matrix = nil, [2]float64{}, forces.NoMatrix
	if withMatrix {
		m.system.Matrix = forces.EachCraft
	}
	// A trial may pass through a sphere, but not through a harmonic field or an atmosphere.
	solid := m.system.Field != nil || m.system.Drag != nil
	m.impacts = slices.DeleteFunc(slices.Clone(m.impacts), func(c events.Condition) bool { return !solid || c.Other != m.system.Centre })
	path, err := newTrajectory(m)
	if err != nil {
		return nil, err
	}
	for steps := 0; (t.arrival-path.To)*m.setup.Span > 0; steps++ {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if steps == maxTrialSteps || path.Impact != "" || path.Step() != nil {
			return nil, errLost
		}
	}
	if _, err := path.sceneAt(t.arrival); err != nil || !vec.Finite(path.y) {
		return nil, errLost
	}
	return path, nil
}

// missOf returns by how much a relative state at the time of arrival misses the goal.
// On a fly-by the third component is how far the body is past its periapsis.
func (t *target) missOf(pos, vel xyz.Vec) (xyz.Vec, bool) {
	if !t.bPlane {
		return pos.Sub(t.goal), true
	}
	flyby, unbound := geometry.NewFlyby(t.system.GM[t.body]+t.system.GM[t.about], pos, vel, t.log.pole)
	return xyz.Vec{X: flyby.BT, Y: flyby.BR, Z: flyby.Since * flyby.Speed}.Sub(t.goal), unbound
}

// trial is an initial velocity and its miss.
type trial struct{ velocity, miss xyz.Vec }

func (t *target) try(ctx context.Context, velocity xyz.Vec) (trial, error) {
	path, err := t.fly(ctx, velocity, false)
	if err != nil {
		return trial{}, err
	}
	miss, ok := t.missOf(path.scene.Between(t.body, t.about))
	if !ok {
		return trial{}, errLost
	}
	return trial{velocity, miss}, nil
}

// partials returns the derivatives of the miss by the initial velocity, one row for each of its components.
func (t *target) partials(ctx context.Context, velocity xyz.Vec) (xyz.Mat, error) {
	path, err := t.fly(ctx, velocity, true)
	if err != nil {
		return xyz.Mat{}, err
	}
	pos, vel := path.scene.Between(t.body, t.about)
	matrix := path.matrices(path.y)[36*slices.Index(t.system.Craft, t.body):]
	var rows [3]xyz.Vec
	for k := range rows {
		column := func(row int) xyz.Vec {
			return xyz.Vec{X: matrix[6*row+3+k], Y: matrix[6*row+9+k], Z: matrix[6*row+15+k]}
		}
		dPos, dVel := column(0), column(3)
		if rows[k] = dPos; !t.bPlane {
			continue
		}
		step := 1e-5 / max(dPos.Norm()/pos.Norm(), dVel.Norm()/vel.Norm())
		above, okAbove := t.missOf(pos.Plus(step, dPos), vel.Plus(step, dVel))
		below, okBelow := t.missOf(pos.Plus(-step, dPos), vel.Plus(-step, dVel))
		if !okAbove || !okBelow {
			return xyz.Mat{}, errLost
		}
		rows[k] = above.Sub(below).Scale(0.5 / step)
	}
	return xyz.Mat{X: rows[0], Y: rows[1], Z: rows[2]}, nil
}
