package orbit

import (
	"context"
	"errors"
	"fmt"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
)

// integrator is a run with the table [orbit]. It is a method.Recorder, Annotator,
// Accountant and Counter.
type integrator struct {
	*general.Integrator
	path *trajectory

	target *target // nil without targeting
	aim    aim
}

// aim is the result of targeting.
type aim struct {
	Done     bool
	Velocity xyz.Vec // relative to the centre
}

func newIntegrator(setup method.Setup, options *Options, build builder) (method.Integrator, error) {
	m, err := newMission(setup, options, build)
	if err != nil {
		return nil, err
	}
	in := &integrator{}
	if options.Target != nil {
		if in.target, err = newTarget(m, options.Target); err != nil {
			return nil, err
		}
	}
	if err := in.follow(m); err != nil {
		return nil, err
	}
	return in, nil
}

// follow starts the orbit of a mission.
func (in *integrator) follow(m mission) (err error) {
	if in.path, err = newTrajectory(m); err != nil {
		return err
	}
	in.Integrator = general.New(m.setup, general.Parts{Solver: in.path, Gravity: m.system.Gravity, Observer: impactObserver{in.path}})
	return in.path.sample()
}

// impactObserver halts the run where the trajectory has ended.
type impactObserver struct{ path *trajectory }

func (o impactObserver) Observe(solver.Dense) error {
	if o.path.Impact != "" {
		return &method.Halt{Time: o.path.To, Reason: o.path.Impact}
	}
	return nil
}

func (impactObserver) Sync(*state.Codec) {}

// Advance implements method.Integrator. The first call does the targeting.
func (in *integrator) Advance(ctx context.Context, t float64) (bool, error) {
	if in.target != nil && !in.aim.Done {
		if err := in.takeAim(ctx); err != nil {
			return false, err
		}
	}
	ready, err := in.Integrator.Advance(ctx, t)
	if failure, ok := errors.AsType[*method.Failure](err); ok && failure.IDs != nil && failure.Problem != solver.ErrDiverged.Error() {
		failure.Advice = "if the bodies collide, give them a size in [orbit.planet] or [[orbit.spheres]]"
	}
	return ready, err
}

func (in *integrator) takeAim(ctx context.Context) error {
	best, iterations, err := in.target.search(ctx)
	if err != nil {
		return err
	}
	m, body := in.target.launch(best.velocity), in.target.body
	if err := in.follow(m); err != nil {
		return err
	}
	in.aim = aim{true, best.velocity}
	vel := m.setup.Particles.Vel.At(body)
	in.path.recordEvent(m.setup.Start, "targeted", body, in.target.about, fmt.Sprintf("vx=%v vy=%v vz=%v delta_v=%.15g miss=%.3g iterations=%d",
		vel[0], vel[1], vel[2], best.velocity.Sub(in.target.first.Vel[body]).Norm(), best.miss.Norm(), iterations))
	return nil
}

// Tables implements method.Recorder.
func (in *integrator) Tables() []method.Table { return in.path.tables() }

// Drain implements method.Recorder.
func (in *integrator) Drain(t float64) []method.Row { return in.path.drain(t) }

// AnnotationsAt implements method.Annotator.
func (in *integrator) AnnotationsAt(t float64) ([]method.Array, error) {
	_, err := in.path.sceneAt(t)
	return in.path.matrixArrays(in.path.y), err
}

// ConservedAt implements method.Accountant.
func (in *integrator) ConservedAt(t float64) (float64, bool) {
	scene, err := in.path.sceneAt(t)
	value, ok := in.path.system.Integral(scene)
	if in.path.system.Massive > 1 {
		value /= in.path.setup.Units.G
	}
	return value, ok && err == nil
}

// Sync implements method.Integrator.
func (in *integrator) Sync(c *state.Codec) {
	state.SyncAs[aimRecord](c, "aim", &in.aim)
	if c.Loading() && in.aim.Done && in.target != nil {
		if err := in.follow(in.target.launch(in.aim.Velocity)); err != nil {
			c.Fail(err)
			return
		}
	}
	in.Integrator.Sync(c)
}

// CannotRestart implements method.Unbroken.
func (*integrator) CannotRestart() {}
