package hermite

import (
	"errors"
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// neighbourScheme splits each star's force, as in Aarseth (2001), section 2.3. The
// irregular part, from a list of neighbours, is summed at every step. The regular
// part, from all other stars and the external field, is summed at longer steps and
// extrapolated in between. A track holds the total, so only the regular series is
// stored beside it.
type neighbourScheme struct {
	b         *blockSteps
	settings  neighbourKeys
	criterion criterion
	tuning    tuning
	least2    float64 // the smallest squared radius of a sphere

	spheres []sphere
	regular []vec4    // each star's series, about the time of its track
	lists   [][]int32 // views of one array, with room for tuning.limit each

	activeLists [][]int32
	due         []int32   // the active stars at the end of a regular step
	dueIndex    []int32   // each active star's place among them, or notDue
	findings    []finding // by due star
	search      search
	near        []vec4 // for starting stars

	keys  []uint64 // for sortSlots
	moved []int32
}

const notDue = -1

// sphere is the state of one star's neighbour sphere.
type sphere struct {
	Pace    pace  // of the regular step
	Steps   int32 // irregular steps since the last regular one
	Radius2 float64
	Target  float64 // number of neighbours
}

// changeTerms is the length of the longest regular series. A change of the list must
// reach all of it: stars come and go in a pattern, so a term left out makes the energy drift.
const changeTerms = 6

// finding is what a regular step has measured. Every star has one, so it is not padded.
type finding struct {
	regular [2][3]float64           // without the new neighbours
	change  [changeTerms][3]float64 // the neighbours gained, less those lost
}

func pad(padded []vec4, vectors [][3]float64) []vec4 {
	for n := range padded {
		padded[n] = vec4{vectors[n][0], vectors[n][1], vectors[n][2]}
	}
	return padded
}

func newNeighbourScheme(b *blockSteps, keys neighbourKeys) *neighbourScheme {
	n := len(b.bodies)
	ac := &neighbourScheme{b: b, settings: keys, spheres: make([]sphere, n), regular: make([]vec4, n*b.Order())}
	ac.retune()
	ac.lists = newLists(n, ac.tuning.limit)
	return ac
}

// retune sets all that follows from the scales and the number of stars.
func (ac *neighbourScheme) retune() {
	b := ac.b
	ac.criterion = newCriterion(aarseth, ac.settings.EtaRegular, b.Scheme, b.noise(b.precision))
	ac.tuning = newTuning(b.tracks.Massive, ac.settings.Neighbours, b.precision)
	if ac.least2 = 0; b.scales.Few() && ac.settings.Neighbours == 0 {
		// A sphere that cuts through a binary costs digits, and saves nothing here.
		ac.least2 = 1e12 * b.scales.Radius * b.scales.Radius
	}
	if n := len(b.bodies); n > len(ac.dueIndex) {
		ac.activeLists, ac.dueIndex, ac.due = make([][]int32, n), make([]int32, n), make([]int32, 0, n)
		ac.search.init(ac)
	}
}

func newLists(count, room int) [][]int32 {
	lists, all := make([][]int32, count), make([]int32, count*room)
	for i := range lists {
		lists[i] = all[i*room : i*room : (i+1)*room]
	}
	return lists
}

func (ac *neighbourScheme) regularOf(star int32) []vec4 {
	order := ac.b.Order()
	return ac.regular[int(star)*order:][:order]
}

// sumListed sums over each star's own list.
func (ac *neighbourScheme) sumListed(stars []int32, terms int, out []vec4) error {
	b, lists, pairs := ac.b, ac.activeLists[:len(stars)], 0
	for k, star := range stars {
		lists[k] = ac.lists[star]
		pairs += len(lists[k])
	}
	b.work.ListedPairs += int64(pairs)
	return b.sources.Neighbours(b.clock(b.tick), stars, lists, terms, out)
}

// step sums the irregular force on the active stars with their old lists, then the
// regular force on those that are due, which renews their lists, and corrects them.
func (ac *neighbourScheme) step() error {
	b := ac.b
	longest := longestAt(b.tick)
	ac.due = ac.due[:0]
	for k, star := range b.active {
		if ac.dueIndex[k] = notDue; ac.spheres[star].Pace.Level >= longest {
			ac.dueIndex[k] = int32(len(ac.due))
			ac.due = append(ac.due, star)
		}
	}
	ac.search.announce(ac.due)
	if err := ac.sumListed(b.active, 2, b.forces[:2*len(b.active)]); err != nil {
		return err
	}
	b.work.RegularSteps += int64(len(ac.due))
	ac.findings = resize(ac.findings, len(b.bodies))
	for lo := 0; lo < len(ac.due); lo += ac.search.batch {
		hi := min(lo+ac.search.batch, len(ac.due))
		if err := ac.search.renew(ac.due[lo:hi], ac.due[hi:], ac.findings[lo:hi]); err != nil {
			return err
		}
	}
	b.host.Each(len(b.active), correctGrain, ac)
	return nil
}

// Run corrects some active stars. No irregular step outlasts its star's regular one.
func (ac *neighbourScheme) Run(worker, lo, hi int) {
	b := ac.b
	w, now, longest := &b.workers[worker], b.clock(b.tick), longestAt(b.tick)
	for k := lo; k < hi; k++ {
		star, track, force := b.due(k)
		p, s := b.paces[star], &ac.spheres[star]
		h := b.steps[p.Level]
		b.Step(track, ac.regularOf(star), force, b.weights.at(p), h, &w.norms)
		w.norms[distance] = length2(&track[0])
		if b.field != nil { // see withoutField
			near, typical := [3]float64(force[0][:3]), b.criterion.noise.typical
			w.norms[wholeForce], w.norms[fieldRules] = w.norms[0], 0
			w.norms[0] = min(w.norms[0], vec.Dot(near, near)+typical*typical)
		}
		halvings := b.criterion.halvings(&w.norms, h*b.caution(track, &w.norms))
		if s.Steps++; ac.dueIndex[k] != notDue {
			ac.regularStep(w, star, &ac.findings[ac.dueIndex[k]])
		}
		track[backend.TimeTerm][3], b.paces[star] = now, p.after(halvings, max(longest, s.Pace.Level))
	}
}

func (ac *neighbourScheme) regularStep(w *scratch, star int32, found *finding) {
	b, s := ac.b, &ac.spheres[star]
	track, regular, h := b.tracks.Of(star), ac.regularOf(star), b.steps[s.Pace.Level]
	residual, change := pad(w.residual[:], found.regular[:]), pad(w.series[:len(regular)], found.change[:])
	b.addField(w, track, 0, residual)

	// The step is corrected as if the list had not changed (Aarseth's equation 15).
	for n := range residual {
		for axis := range 3 {
			residual[n][axis] = residual[n][axis] + change[n][axis] - regular[n][axis]
		}
	}
	predicted := track[0]
	b.Correct(track, regular, residual, b.weights.at(s.Pace), h)
	limitJump(track, &predicted, &regular[0])
	// Then the change passes to the irregular series, which is the track's less this one.
	subtract(regular, smoothTerms(change, h, &w.norms))

	halvings := ac.criterion.halvings(b.withoutField(w, track, regular, normsOf(regular[:nordsieck.StartTerms], &w.norms)), h)
	// Where the regular force nearly vanishes it has no time scale of its own.
	halvings = min(halvings, max(int(b.paces[star].Level-s.Pace.Level), 0)+1)
	// A regular step that spans a whole orbit takes its jerk at one phase, and the criterion
	// cannot tell. The false tide then pumps the orbit.
	if s.Steps >= stepsPerOrbit/2 && b.energetic(track) {
		halvings = max(halvings, min(int(s.Steps)/stepsPerOrbit, 1))
	}
	s.Pace = s.Pace.after(halvings, longestAt(b.tick))
	ac.tuning.adjust(s, len(ac.lists[star]))
	s.Radius2 = max(s.Radius2, ac.least2)
}

// stepsPerOrbit is about the number of irregular steps that an orbit takes.
const stepsPerOrbit = 32

// limitJump shortens the regular correction of a position that a neighbour pulls on
// strongly. Such a pull has acted only briefly, so the work of the jump against it would
// be an error, and the largest in an unsoftened run. The order does not need the jump.
func limitJump(track []vec4, predicted, regularForce *vec4) {
	const strong = 1.5
	limit2, pull2 := strong*strong*length2(regularForce), 4*length2(&track[2])
	if pull2 > limit2 {
		for axis, part := 0, math.Sqrt(limit2/pull2); axis < 3; axis++ {
			track[0][axis] = predicted[axis] + part*(track[0][axis]-predicted[axis])
		}
	}
}

// smoothTerms returns the terms of a list's change that can hold for a step h. If a
// star in a close encounter crosses the sphere without its partner, its snap and
// crackle last for a moment only, and would wreck the regular series.
func smoothTerms(change []vec4, h float64, norms *nordsieck.Norms) []vec4 {
	normsOf(change[:nordsieck.StartTerms], norms)
	if h2 := h * h; (norms[3]*h2+norms[2])*h2*h2 > norms[0]+norms[1]*h2 {
		return change[:2]
	}
	return change
}

func (ac *neighbourScheme) sync(c *state.Codec) {
	state.SyncAs[[]sphereRecord](c, "spheres", &ac.spheres)
	c.Sync("regular", &ac.regular)
	stars := len(ac.lists)
	if c.Sync("lists", &ac.lists); len(ac.lists) != stars {
		c.Fail(errors.New("the saved neighbour lists are for another number of stars"))
	}
}
