// Package frost holds the integrators of Rantala, Naab & Springel (2021), whose
// equation numbers it uses: the forward symplectic integrator, its hierarchical
// form, and their second-order relatives, leapfrog and HOLD (Pelupessy, Jänes &
// Portegies Zwart 2012). They integrate forwards; see method.Reversible.
package frost

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// AccuracyKeys is embedded under a name of its own, beside the keys of groups.
type AccuracyKeys = scales.Keys

// Options holds the keys of frost and hold.
type Options struct {
	Integrator struct {
		Eta     float64 `toml:"eta" step:"proportional" doc:"Accuracy: the step as a part of the shortest free-fall or fly-by time; 0 takes 0.2 to 0.3 for frost and 0.05 for hold, at standard accuracy in a cluster, and down to a hundredth of that for a few bodies."`
		MaxStep float64 `toml:"max_step" step:"power of two" unit:"time" doc:"The step of the top level; with 0 it is a power of two that follows the system's crossing time."`
		groups.Keys
		AccuracyKeys
	} `toml:"integrator"`
}

// NewOptions returns the defaults.
func NewOptions() *Options {
	options := &Options{}
	options.Integrator.Groups, options.Integrator.AccuracyKeys = true, scales.DefaultKeys()
	return options
}

func defaultEta(measured *scales.Scales, keys *scales.Keys, fourthOrder bool) float64 {
	eta, order := 0.05, 2
	if fourthOrder {
		// In a large cluster each encounter holds less of the energy.
		eta, order = 0.2*min(max(math.Pow(float64(measured.Count)/2048, 0.2), 1), 1.5), 4
	}
	return math.Round(eta*measured.Blend(0.01, 1)*keys.StepFactor(order)*1e6) / 1e6
}

// NewFrost returns the hierarchical fourth-order forward integrator.
func NewFrost(setup method.Setup) (method.Integrator, error) { return newHierarchy(&setup, true) }

// NewHold returns the hierarchical leapfrog.
func NewHold(setup method.Setup) (method.Integrator, error) { return newHierarchy(&setup, false) }

func newHierarchy(setup *method.Setup, fourthOrder bool) (method.Integrator, error) {
	keys := &setup.Options.(*Options).Integrator
	measured := scales.New(setup)
	if keys.Eta == 0 {
		keys.Eta = defaultEta(measured, &keys.AccuracyKeys, fourthOrder)
	}
	if !(keys.Eta >= 1e-6 && keys.Eta <= 2) {
		return nil, setting.Bad("integrator.eta", "must be between 1e-6 and 2, not %g", keys.Eta)
	}
	steps, err := newProgress(setup, "integrator.max_step", cmp.Or(keys.MaxStep, defaultMaxStep(measured)))
	if err != nil {
		return nil, err
	}
	y := &hierarchy{system: newSystem(setup), progress: steps, fourthOrder: fourthOrder, scales: measured}
	y.eta = keys.Eta
	if y.groups = groups.New(setup, keys.Keys, measured, (*levelHost)(y)); y.groups != nil {
		y.slots = []int32{}
	}
	y.residence = newResidence(&y.system)
	y.adopt(setup)
	return y, nil
}

// adopt sets all that follows from the bodies.
func (y *hierarchy) adopt(setup *method.Setup) {
	n := setup.Particles.Len()
	y.ids, y.massive = setup.Particles.ID, int32(setup.Massive())
	y.out, y.gradient = nbody.NewVectors(n), nbody.NewVectors(n)
	y.setup, y.regularised = setup, y.groups != nil && setup.Options.(*Options).Integrator.Groups && setup.Softening == 0
	if y.slots != nil {
		y.slots = make([]int32, n)
		y.findSlots()
	}
}

// Advance implements method.Integrator. With collisions it also tries the step in
// which t falls, since a contact may come before t.
func (y *hierarchy) Advance(ctx context.Context, t float64) (bool, error) {
	for limit := y.effort() + sliceOfWork; ; {
		whole := y.endsBy(t)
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
	verify := keep && y.verifies()
	if verify && y.verified.Energy == 0 {
		y.verified.Energy, _ = y.energy(0)
	}
	y.save()
	end := y.nextEnd()
	h := end - y.partial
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
	case verify && !y.passes(h):
		pairs := y.pairs
		y.undo()
		y.pairs, y.next = pairs, trial{}
		y.verified.Halvings++
		y.verified.Repeated++
	default:
		y.endStep(h, end)
		y.rescale()
		return y.err
	}
	return nil
}

// endStep moves the clocks on after a step h, which has come to a part of the top step.
func (y *hierarchy) endStep(h, end float64) {
	y.partial, y.next = end, trial{}
	y.verified.Taken++
	if end == y.clock.Step {
		y.steps, y.partial = y.steps+1, 0
	}
	// Steps double again, once each, where the longer one may begin.
	if v := &y.verified; v.Halvings > 0 && math.Mod(math.Round(math.Ldexp(y.partial/y.clock.Step, v.Halvings)), 2) == 0 {
		v.Halvings--
	}
	if y.groups != nil {
		y.groups.Shift(h, y.Time())
	}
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
	y.fieldWork, y.countsFieldWork = 0, y.field != nil && y.field.field.Changes() && y.verifies()
	y.params.Precision = y.choosePrecision()
	y.params.Eta = y.eta * math.Pow(etaPerHalving, float64(y.verified.Halvings))
	if y.steps == 0 && y.partial == 0 && y.fourthOrder {
		y.fieldTime = y.Time()
		y.accelerate(y.all)
	}
	y.moveIn()
	y.all = y.evolve(y.all, 0, h, false)
	y.moveOut()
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
	y.scales.Sync(c)
	if c.Holds("max_step") {
		c.Sync("max_step", &y.clock.Step)
		state.SyncAs[verificationRecord](c, "verification", &y.verified)
	} else {
		y.verified.Taken = y.steps
	}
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
	return y.groups.AddCounts(map[string]int64{"top_steps": y.verified.Taken, "level_steps": y.tally.Levels, "body_steps": y.tally.BodySteps, "repeated_steps": y.verified.Repeated})
}

// GroupsAt implements method.Grouper.
func (y *hierarchy) GroupsAt(float64) []method.Group { return y.groups.Shown() }

// Tables implements method.Recorder.
func (y *hierarchy) Tables() []method.Table { return y.groups.Tables() }

// Drain implements method.Recorder.
func (y *hierarchy) Drain(t float64) []method.Row { return y.groups.Drain(t) }
