package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// carryOut runs until the end, a stop or a failure, and writes the summary.
// A resumed run passes its amendments, which may need steps themselves.
func (r *runner) carryOut(ctx context.Context, amend func(context.Context) error, wallLimit time.Duration) (*Summary, error) {
	ctx, release := Watch(ctx, r.folder.Dir, r.began, wallLimit)
	defer release()
	err := r.declareTables()
	if err == nil && amend != nil {
		err = amend(ctx)
	}
	if _, refused := errors.AsType[*InputError](err); refused {
		return nil, err
	}
	if err == nil {
		r.console.open(r.sim, r.env.Backend.Describe(), r.Output.Begun)
		err = r.loop(ctx)
	}
	r.console.close()
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = cmp.Or(r.checkpoint(), error(&Stopped{Dir: r.folder.Dir, Time: r.sim.Reached().User, Cause: context.Cause(ctx)}))
	}
	return r.conclude(err)
}

func (r *runner) loop(ctx context.Context) error {
	if r.Output.Finished {
		return nil
	}
	// The summary of an earlier process would describe a run that has ended.
	if err := r.folder.Remove(runfolder.SummaryFile); err != nil {
		return err
	}
	clock := r.sim.Clock
	end := clock.At(r.sim.Config.Time.End)
	for !r.Output.Finished {
		target := clock.Earlier(end, clock.Earlier(r.Output.NextSnapshot, r.Output.NextRow))
		outcome, err := r.advanceOnce(ctx, target, target == end)
		if err == nil && (outcome == engine.Arrived || outcome == engine.Halted) {
			if outcome == engine.Halted {
				target = r.sim.Now()
			}
			err = r.writeOutput(target, target == end || outcome == engine.Halted)
		}
		if err != nil {
			return err
		}
	}
	return r.checkpoint()
}

// advanceOnce takes one step of the simulation and keeps the folder in line with it.
func (r *runner) advanceOnce(ctx context.Context, target engine.Instant, final bool) (engine.Outcome, error) {
	if err := ctx.Err(); err != nil {
		return engine.Working, err
	}
	if time.Since(r.saved).Seconds() >= r.sim.Config.Output.CheckpointSeconds {
		if err := r.checkpoint(); err != nil {
			return engine.Working, err
		}
	}
	outcome, err := r.sim.Step(ctx, target, final)
	if err = cmp.Or(r.writeRows(r.sim.Rows()), err); err != nil {
		return outcome, err
	}
	r.console.progress(r.sim, r.Output.Error)
	r.announceProgress(r.sim.Config.Time.End)
	switch outcome {
	case engine.Anchored:
		err = r.setAnchor()
	case engine.Repeated:
		r.console.note("error control repeats the interval from t = %.9g with shorter steps", r.sim.Now().User)
		err = r.goBack()
	}
	return outcome, err
}

// settle brings the bodies to the time that the steps have reached.
func (r *runner) settle(ctx context.Context) error {
	for {
		outcome, err := r.advanceOnce(ctx, r.sim.Reached(), false)
		if err != nil || outcome == engine.Arrived {
			return err
		}
		if outcome == engine.Halted {
			return BadInput(fmt.Errorf("the run's orbit has ended: %s", r.sim.Halt()))
		}
	}
}
