package hermite

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
)

// A stage of starting stars takes them in batches, and must have taken all before the next begins.
type stage func(stars []int32) error

// startUp is how far the start of the run has come. A checkpoint leaves it out, and starts afresh.
type startUp struct {
	regrouped   bool // groups have formed, and the stages run for the second time
	stage, done int
}

// chooseStages returns the way in which stars start. Sums of snap and crackle over all stars
// cost as much as twenty regular steps, so a large cluster does without them.
func (b *blockSteps) chooseStages() []stage {
	terms := func(n int) stage { return func(stars []int32) error { return b.beginTerms(b.clock(b.tick), stars, n) } }
	switch {
	case b.ac == nil:
		return []stage{terms(2), terms(nordsieck.StartTerms), b.beginPaces}
	case b.scales.Count < fewestForSingle:
		return []stage{terms(2), terms(nordsieck.StartTerms), b.ac.beginFromTracks}
	}
	return []stage{b.ac.beginRegular, b.ac.beginIrregular}
}

// startBatch returns the stars that a stage takes at once, in a fraction of a second if it can.
// The batches are even, since a small last one would stay on the host for some numbers of devices only.
func (b *blockSteps) startBatch(stars int) int {
	var most int
	if b.ac != nil {
		most = b.ac.search.batch
	} else {
		most = max(1<<27/max(b.tracks.Massive, 1), b.host.Describe().Batch, 256)
	}
	batches := max((stars+most-1)/most, 1)
	return max((stars+batches-1)/batches, 1)
}

// beginStars starts the histories of stars whose positions and velocities are set
// at the present tick. They must not be in the schedule, and are left out of it.
func (b *blockSteps) beginStars(stars []int32) error {
	for _, run := range b.stages {
		for batch := range slices.Chunk(stars, b.startBatch(len(stars))) {
			if err := run(batch); err != nil {
				return err
			}
		}
	}
	return nil
}

// begin takes the start of the run one batch further, and reports whether it is complete.
func (b *blockSteps) begin() (bool, error) {
	u := &b.startUp
	if b.started {
		return true, b.load()
	}
	if *u == (startUp{}) {
		if b.ac != nil {
			b.ac.sortSlots()
			b.ac.guessRadii()
			b.findSlots()
		}
		if err := b.load(); err != nil {
			return false, err
		}
		b.activateAll()
	}
	batch := b.active[u.done:min(u.done+b.startBatch(len(b.active)), len(b.active))]
	if err := b.stages[u.stage](batch); err != nil {
		return false, err
	}
	if u.done += len(batch); u.done == len(b.active) {
		u.stage, u.done = u.stage+1, 0
	}
	if u.stage < len(b.stages) {
		return false, nil
	}
	// Hard binaries show in the first forces, and spoil them.
	if !u.regrouped {
		formed, err := b.reviewActive()
		if formed || err != nil {
			*u = startUp{regrouped: true}
			b.activateAll()
			return false, err
		}
	}
	b.started = true
	return true, b.plan()
}

// Starting implements method.Starter.
func (b *blockSteps) Starting() (part float64, starting bool) {
	u := &b.startUp
	// The last stage has no sums over all stars.
	part = (float64(u.stage) + float64(u.done)/float64(max(len(b.active), 1))) / float64(len(b.stages)-1)
	return min(part, 1), !b.started
}

func (b *blockSteps) beginPaces(stars []int32) error {
	for _, star := range stars {
		b.paces[star] = b.openingPace(b.measure(&b.workers[0], b.tracks.Of(star)))
	}
	return nil
}

// findLists gives some stars their first lists, and leaves their regular forces in the search.
func (ac *neighbourScheme) findLists(stars []int32) error {
	if err := ac.search.find(stars); err != nil {
		return err
	}
	for k, star := range stars {
		ac.lists[star] = append(ac.lists[star][:0], ac.search.fresh[k]...)
	}
	return nil
}

// sumNear returns the force series of some stars' neighbours, until the next call.
func (ac *neighbourScheme) sumNear(stars []int32, terms int) ([]vec4, error) {
	ac.near = resize(ac.near, terms*len(stars))
	return ac.near, ac.sumListed(stars, terms, ac.near)
}

func (ac *neighbourScheme) forgetPaces(stars []int32) {
	for _, star := range stars {
		s := &ac.spheres[star]
		s.Pace, s.Steps, s.Radius2 = pace{maxLevel, noHistory}, 0, max(s.Radius2, ac.least2)
	}
}

// beginFromTracks gives lists, regular series and paces to stars whose tracks have their whole
// force. The first round finds the radii and steps that the second one searches with.
func (ac *neighbourScheme) beginFromTracks(stars []int32) error {
	const terms = nordsieck.StartTerms
	b := ac.b
	ac.forgetPaces(stars)
	for round := range 2 {
		if err := ac.findLists(stars); err != nil {
			return err
		}
		near, err := ac.sumNear(stars, terms)
		if err != nil {
			return err
		}
		for k, star := range stars {
			w, track := &b.workers[0], b.tracks.Of(star)
			regular := forceOf(track, ac.regularOf(star))
			subtract(regular, near[k*terms:][:terms])
			step := ac.criterion.step(b.withoutField(w, track, regular, normsOf(regular, &w.norms)), b.maxStep)
			ac.beginPaces(star, near[k*terms:][:terms], step)
			if round == 0 {
				ac.tuning.rescale(&ac.spheres[star], len(ac.lists[star]))
			}
		}
	}
	return nil
}

// beginPaces sets both paces of a new track, from its neighbours' force and a wish for the regular step.
func (ac *neighbourScheme) beginPaces(star int32, near []vec4, regularStep float64) {
	b, s, w := ac.b, &ac.spheres[star], &ac.b.workers[0]
	whole := b.openingPace(b.measure(w, b.tracks.Of(star)))
	total2 := w.norms[0]
	s.Pace = firstPace(min(regularStep, b.maxStep), b.maxStep, b.alignment())
	s.Pace.Level = min(s.Pace.Level, whole.Level+1, maxLevel)
	clear(w.norms[:b.Order()])
	normsOf(near, &w.norms)[0] = total2
	b.paces[star] = b.openingPace(&w.norms)
	b.paces[star].Level = max(b.paces[star].Level, s.Pace.Level)
}

// beginRegular gives some stars their lists, and their accelerations and jerks.
func (ac *neighbourScheme) beginRegular(stars []int32) error {
	b := ac.b
	ac.forgetPaces(stars)
	if err := ac.findLists(stars); err != nil {
		return err
	}
	near, err := ac.sumNear(stars, 2)
	for k, star := range stars {
		track, regular, whole := b.tracks.Of(star), ac.regularOf(star), near[2*k:][:2]
		clear(regular)
		copy(regular, ac.search.forces[2*k:][:2])
		b.addField(&b.workers[0], track, 0, regular[:2])
		for n := range whole {
			addScaled(&whole[n], 1, &regular[n])
		}
		setForce(track, whole)
	}
	b.publish(stars)
	return err
}

// beginIrregular adds the neighbours' snap and crackle. The distant stars' are left out,
// and the first regular step is short enough to do without them.
func (ac *neighbourScheme) beginIrregular(stars []int32) error {
	const terms = nordsieck.StartTerms
	b, w := ac.b, &ac.b.workers[0]
	near, err := ac.sumNear(stars, terms)
	for k, star := range stars {
		track, regular, own := b.tracks.Of(star), ac.regularOf(star), near[k*terms:][:terms]
		var whole [terms]vec4
		b.addField(w, track, 0, whole[:])
		copy(regular[2:terms], whole[2:])
		for n := range whole {
			whole[n] = regular[n]
			addScaled(&whole[n], 1, &own[n])
		}
		setForce(track, whole[:])
		ac.beginPaces(star, own, ac.firstRegularStep(star, own))
		ac.spheres[star].Pace.Previous = jerkAlone
	}
	b.publish(stars)
	return err
}

// firstRegularStep guesses the terms that the regular series lacks. They come from the passage
// of the sphere, and from the star's own acceleration through the distant stars' tide.
func (ac *neighbourScheme) firstRegularStep(star int32, near []vec4) float64 {
	b, regular := ac.b, ac.regularOf(star)
	norms := b.withoutField(&b.workers[0], b.tracks.Of(star), regular, normsOf(regular[:2], &b.workers[0].norms))
	typical := b.criterion.noise.typical
	pull, jerk, tide := math.Sqrt(norms[0])+typical/4, math.Sqrt(norms[1]), 3*typical/b.scales.Radius
	snap, crackle := tide*math.Sqrt(length2(&near[0])), tide*math.Sqrt(length2(&near[1]))
	change := min(pull/jerk, math.Sqrt(math.Sqrt(ac.spheres[star].Radius2)/pull))
	if high := jerk*crackle + snap*snap; high > 0 {
		change = min(change, math.Sqrt((pull*snap+jerk*jerk)/high))
	}
	return ac.settings.EtaRegular * change / 2
}
