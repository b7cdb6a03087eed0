// Package frost holds the integrators of Rantala, Naab & Springel (2021), whose
// equation numbers it uses: the forward symplectic integrator, its hierarchical
// form, and their second-order relatives, leapfrog and HOLD (Pelupessy, Jänes &
// Portegies Zwart 2012). They integrate forwards; see method.Reversible.
package frost

import (
	"context"
	"errors"
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// Options holds the keys of frost and hold.
type Options struct {
	Integrator struct {
		Eta     float64 `toml:"eta" step:"proportional" doc:"Accuracy: the step as a part of the shortest free-fall or fly-by time; 0 takes 0.2 for frost and 0.05 for hold, and a hundredth of that for up to 16 bodies."`
		MaxStep float64 `toml:"max_step" step:"power of two" unit:"time" doc:"The step of the top level; 0 takes a power of two from the system's crossing time."`
		groups.Keys
	} `toml:"integrator"`
}

// NewOptions returns the defaults.
func NewOptions() *Options {
	options := &Options{}
	options.Integrator.Groups = true
	return options
}

func defaultEta(setup *method.Setup, fourthOrder bool) float64 {
	eta := 0.05
	if fourthOrder {
		eta = 0.2
	}
	if groups.Few(setup) {
		eta /= 100
	}
	return eta
}

// NewFrost returns the hierarchical fourth-order forward integrator.
func NewFrost(setup method.Setup) (method.Integrator, error) { return newHierarchy(&setup, true) }

// NewHold returns the hierarchical leapfrog.
func NewHold(setup method.Setup) (method.Integrator, error) { return newHierarchy(&setup, false) }

func newHierarchy(setup *method.Setup, fourthOrder bool) (method.Integrator, error) {
	keys := &setup.Options.(*Options).Integrator
	if keys.Eta == 0 {
		keys.Eta = defaultEta(setup, fourthOrder)
	}
	if !(keys.Eta >= 1e-6 && keys.Eta <= 2) {
		return nil, setting.Bad("integrator.eta", "must be between 1e-6 and 2, not %g", keys.Eta)
	}
	if keys.MaxStep == 0 {
		// Checkpoints fall between top steps, so these shrink with the spacing of the stars.
		keys.MaxStep = method.FloorPowerOfTwo(groups.Scales(setup).Time * min(0.125, 2/math.Cbrt(float64(setup.Massive()))))
	}
	steps, err := newProgress(setup, "integrator.max_step", keys.MaxStep)
	if err != nil {
		return nil, err
	}
	y := &hierarchy{system: newSystem(setup), progress: steps, fourthOrder: fourthOrder}
	y.params.Eta = keys.Eta
	if y.groups = groups.New(setup, keys.Keys, (*levelHost)(y)); y.groups != nil {
		y.slots = []int32{}
	}
	y.adopt(setup)
	return y, nil
}

// adopt sets all that follows from the bodies.
func (y *hierarchy) adopt(setup *method.Setup) {
	n := setup.Particles.Len()
	y.ids, y.massive = setup.Particles.ID, int32(setup.Massive())
	y.out, y.gradient = nbody.NewVectors(n), nbody.NewVectors(n)
	y.few = y.groups != nil && setup.Options.(*Options).Integrator.Groups && setup.Softening == 0 && groups.Few(setup)
	if y.slots != nil {
		y.slots = make([]int32, n)
		y.findSlots()
	}
}

// Advance implements method.Integrator. With collisions it also tries the step in
// which t falls, since a contact may come before t.
func (y *hierarchy) Advance(ctx context.Context, t float64) (bool, error) {
	for limit := y.effort() + sliceOfWork; ; {
		whole := y.stepsUntil(t) > 0
		switch {
		case y.next.Touches && y.next.Contact.Time <= t:
			contact := y.next.Contact
			return false, &contact
		case !whole && (y.next.Tried || !y.groups.Collides() || y.remainder(t) == 0):
			return true, nil
		case y.effort() > limit:
			return false, nil
		}
		if err := y.tryStep(ctx, whole); err != nil {
			return false, err
		}
	}
}

// tryStep takes a top step, and keeps it if that is wished and no bodies touch.
func (y *hierarchy) tryStep(ctx context.Context, keep bool) error {
	y.save()
	h := y.clock.Step - y.partial
	err := y.topStep(ctx, h, y.groups.Collides())
	when, bodies, touches := y.groups.NextContact()
	switch {
	case err != nil && !errors.Is(err, errTouched):
		if errors.Is(err, ctx.Err()) {
			y.undo()
		}
		return err
	case touches:
		y.groups.UndoToContact()
		y.groups.Save()
		y.undo()
		y.next = trial{true, true, method.Contact{Time: y.Time() + when, Bodies: bodies}}
	case !keep:
		y.undo()
		y.next.Tried = true
	default:
		y.steps, y.partial, y.next = y.steps+1, 0, trial{}
		if y.groups != nil {
			y.groups.Shift(h, y.Time())
		}
	}
	return nil
}

// StateAt implements method.Integrator with a stepped copy.
func (y *hierarchy) StateAt(t float64, dst *nbody.Particles) error {
	rest := y.remainder(t)
	if rest > 0 {
		y.save()
		defer y.undo()
		if err := y.topStep(context.Background(), rest, false); err != nil {
			return err
		}
	}
	y.write(y.all, dst)
	return y.groups.Resolve(rest, dst)
}

func (y *hierarchy) topStep(ctx context.Context, h float64, watching bool) error {
	y.ctx, y.shortest, y.watching = ctx, shortestStep*h, watching
	if y.steps == 0 && y.partial == 0 && y.fourthOrder {
		y.fieldTime = y.Time()
		y.accelerate(y.all)
	}
	y.all = y.evolve(y.all, 0, h, false)
	y.checkFinite(y.all, y.Time()+h, hierarchyAdvice)
	return y.err
}

func (y *hierarchy) save() {
	y.backup.copyFrom(&y.bodies)
	y.saved.all, y.saved.pairs, y.saved.tally = y.all, y.pairs, y.tally
	y.groups.Save()
}

func (y *hierarchy) undo() {
	y.copyFrom(&y.backup)
	y.all, y.pairs, y.tally = y.saved.all, y.saved.pairs, y.saved.tally
	y.err, y.nextLook = nil, 0
	y.groups.Undo()
	y.findSlots()
}

// Sync implements method.Integrator.
func (y *hierarchy) Sync(c *state.Codec) {
	c.Sync("steps", &y.steps)
	c.Sync("pairs", &y.pairs)
	if c.Holds("partial_step") {
		c.Sync("partial_step", &y.partial)
	}
	state.SyncAs[tallyRecord](c, "tally", &y.tally)
	state.SyncAs[trialRecord](c, "next", &y.next)
	c.Sync("first_tracer", &y.all.tracers)
	c.Sync("points", &y.all.hi)
	y.sync(c)
	y.groups.Sync(c)
	if y.all.tracers < 0 || y.all.tracers > y.all.hi || y.all.hi > len(y.gm) {
		c.Fail(errOtherBodies)
	}
	if c.Err() == nil {
		y.findSlots()
	}
}

// Counts implements method.Counter.
func (y *hierarchy) Counts() map[string]int64 {
	return y.groups.AddCounts(map[string]int64{"top_steps": y.steps, "level_steps": y.tally.Levels, "body_steps": y.tally.BodySteps})
}

// GroupsAt implements method.Grouper.
func (y *hierarchy) GroupsAt(float64) []method.Group { return y.groups.Shown() }

// Tables implements method.Recorder.
func (y *hierarchy) Tables() []method.Table { return y.groups.Tables() }

// Drain implements method.Recorder.
func (y *hierarchy) Drain(t float64) []method.Row { return y.groups.Drain(t) }
