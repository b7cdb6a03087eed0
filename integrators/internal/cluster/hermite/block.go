package hermite

import (
	"context"
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// blockOverhead is the fixed cost of a block step, in pairs.
const blockOverhead = 1000

// blockSteps gives each star its own power-of-two step. The tracks' clock restarts
// with every era.
type blockSteps struct {
	*engine
	ac      *neighbourScheme // nil when every force is a full sum
	weights weightTable
	steps   [maxLevel + 1]float64 // by level

	era, tick int64
	midStep   bool // an edit is under way, whose new tracks need not start on a multiple of their steps
	paces     []pace
	schedule  schedule
	active    []int32
	stages    []stage
	startUp   startUp
}

func newBlockSteps(e *engine) *blockSteps {
	b := &blockSteps{engine: e, weights: newWeightTable(e.Scheme), paces: make([]pace, len(e.bodies)), schedule: newSchedule(len(e.bodies))}
	b.setSteps()
	e.stepper = b
	return b
}

func (b *blockSteps) setSteps() {
	for level := range b.steps {
		b.steps[level] = math.Ldexp(b.maxStep, -level)
	}
}

// clock converts a tick to the tracks' clock.
func (b *blockSteps) clock(tick int64) float64 { return float64(tick) * b.steps[maxLevel] }

// local converts a time of the run to the tracks' clock.
func (b *blockSteps) local(t float64) float64 { return t - b.start - float64(b.era)*b.maxStep }

// Time implements method.Integrator.
func (b *blockSteps) Time() float64 { return b.start + (float64(b.era)*b.maxStep + b.clock(b.tick)) }

// Advance implements method.Integrator.
func (b *blockSteps) Advance(_ context.Context, t float64) (bool, error) {
	if t == b.start {
		return true, nil
	}
	effort := func() int64 { return b.Interactions() + blockOverhead*b.work.Blocks + b.groups.Effort() }
	enough := effort() + sliceOfWork
	for started := false; !started; {
		var err error
		if started, err = b.begin(); err != nil || effort() > enough {
			return false, err
		}
	}
	for {
		next := b.schedule.next(b.tick)
		if err := b.contact(b.clock(b.tick), b.clock(next), b.local(t), t); err != nil {
			return false, err
		}
		if b.clock(next) > b.local(t) {
			return true, nil
		}
		if effort() > enough {
			return false, nil
		}
		if err := b.step(next); err != nil {
			return false, err
		}
	}
}

// activateAll makes every star but the passengers active.
func (b *blockSteps) activateAll() {
	b.active = b.active[:0]
	for star := range int32(len(b.bodies)) {
		if !b.passenger(star) {
			b.active = append(b.active, star)
		}
	}
}

func (b *blockSteps) openingPace(norms *nordsieck.Norms) pace {
	return firstPace(b.openingStep(norms), b.maxStep, b.alignment())
}

// alignment returns the tick that the steps of new tracks must divide.
func (b *blockSteps) alignment() int64 {
	if b.midStep {
		return 0
	}
	return b.tick
}

// stepStart returns the last multiple of a star's step.
func (b *blockSteps) stepStart(star int32) int64 {
	return b.tick &^ (ticksPerEra>>b.paces[star].Level - 1)
}

// step advances the stars that are due at a tick.
func (b *blockSteps) step(tick int64) error {
	b.tick = tick
	b.active = b.schedule.take(tick, b.active[:0])
	b.forces = resize(b.forces, b.Measured*len(b.bodies))
	if err := b.advanceGroups(b.active, b.clock(tick)); err != nil {
		return err
	}
	if err := b.evaluateAndCorrect(); err != nil {
		return err
	}
	b.work.Blocks++
	b.work.Steps += int64(len(b.active))
	if tick == ticksPerEra {
		b.newEra()
	}
	b.publish(b.active)
	if _, err := b.reviewActive(); err != nil {
		return err
	}
	if err := b.plan(); err != nil {
		return err
	}
	return b.rescale(b.clock(b.tick), b.Time())
}

func (b *blockSteps) evaluateAndCorrect() error {
	if b.ac != nil {
		return b.ac.step()
	}
	if err := b.pass((*correctStars)(b)); err != nil || !b.twice {
		return err
	}
	b.publish(b.active)
	return b.pass((*refineStars)(b))
}

func (b *blockSteps) pass(correct backend.Task) error {
	err := b.sumAll(b.clock(b.tick), b.active, b.Measured, b.forces[:b.Measured*len(b.active)])
	if err == nil {
		b.host.Each(len(b.active), correctGrain, correct)
	}
	return err
}

// newEra restarts the clock. All stars are active and out of the schedule.
func (b *blockSteps) newEra() {
	b.era, b.tick = b.era+1, 0
	for _, star := range b.active {
		b.tracks.Of(star)[backend.TimeTerm][3] = 0
	}
	if b.ac != nil {
		b.ac.sortSlots()
		b.findSlots()
		b.activateAll()
	}
	if b.groups != nil {
		b.groups.Shift(b.maxStep, b.Time())
	}
	b.lengthenEras()
}

// enlist puts stars into the schedule at their paces.
func (b *blockSteps) enlist(stars []int32) error {
	for _, star := range stars {
		level := b.paces[star].Level
		if level == collapsed {
			return b.failure(star, b.clock(b.tick), b.Time())
		}
		b.schedule.add(star, level)
	}
	return nil
}

// due returns the k-th active star with its track and its new force.
func (b *blockSteps) due(k int) (star int32, track, force []vec4) {
	star = b.active[k]
	return star, b.tracks.Of(star), b.forces[k*b.Measured:][:b.Measured]
}

type correctStars blockSteps

func (task *correctStars) Run(worker, lo, hi int) {
	b := (*blockSteps)(task)
	w, now, longest := &b.workers[worker], b.clock(b.tick), longestAt(b.tick)
	for k := lo; k < hi; k++ {
		star, track, force := b.due(k)
		p := b.paces[star]
		h := b.steps[p.Level]
		b.correct(w, track, force, b.weights.at(p), h)
		if track[backend.TimeTerm][3] = now; !b.twice {
			b.paces[star] = p.after(b.criterion.halvings(&w.norms, h*b.caution(track, &w.norms)), longest)
		}
	}
}

type refineStars blockSteps

func (task *refineStars) Run(worker, lo, hi int) {
	b := (*blockSteps)(task)
	w := &b.workers[worker]
	for k := lo; k < hi; k++ {
		star, track, force := b.due(k)
		p := b.paces[star]
		b.refine(w, track, force, b.weights.at(p), b.steps[p.Level])
		b.paces[star] = p.after(b.criterion.halvings(&w.norms, b.steps[p.Level]), longestAt(b.tick))
	}
}

// StateAt implements method.Integrator.
func (b *blockSteps) StateAt(t float64, dst *nbody.Particles) error {
	return b.stateAt(b.local(t), dst)
}

// Sync implements method.Integrator.
func (b *blockSteps) Sync(c *state.Codec) {
	if !b.sync(c) {
		return
	}
	b.setSteps()
	c.Sync("era", &b.era)
	c.Sync("tick", &b.tick)
	state.SyncAs[[]paceRecord](c, "paces", &b.paces)
	if b.ac != nil {
		b.ac.sync(c.Within("neighbours"))
	}
	if c.Loading() && c.Err() == nil {
		b.retune()
		b.activateAll()
		if err := b.enlist(b.active); err != nil {
			c.Fail(err)
		}
	}
}
