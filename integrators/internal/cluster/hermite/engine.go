package hermite

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

type vec4 = backend.Vec4

const (
	correctGrain = 96      // stars worth correcting on a core of their own
	sliceOfWork  = 1 << 24 // pairs after which Advance returns
)

// engine is what block and shared steps have in common: the stars' tracks, and
// the forces on them. A star is known by its slot, which may change when all stars
// are in step.
type engine struct {
	nordsieck.Stepper
	settings  stepKeys
	criterion criterion
	opening   criterion // for first steps, when only four terms are known
	split     bool      // the neighbour scheme is used
	twice     bool      // each step is evaluated and corrected a second time
	maxStep   float64
	start     float64
	scales    *scales.Scales
	setup     *method.Setup // as of the last edit
	softening float64
	precision backend.Precision
	field     *external.Field
	ids       []int64 // by body

	host    backend.Backend
	sources backend.Sources // nil until first needed
	tracks  backend.Tracks
	bodies  []int32 // each slot's index in Setup.Particles
	started bool
	work    work

	grouping

	forces  []vec4 // of the active stars
	workers []scratch
}

// work counts what has been done.
type work struct{ Pairs, Blocks, Steps, RegularSteps, ListedPairs int64 }

// scratch is one worker's own memory.
type scratch struct {
	residual  [2]vec4
	norms     nordsieck.Norms
	series    [len(nordsieck.Norms{})]vec4
	path, acc [nordsieck.StartTerms][3]float64
	_         [64]byte
}

func newEngine(setup *method.Setup, measured *scales.Scales, scheme nordsieck.Scheme, keys *stepKeys, split bool) (*engine, error) {
	maxStep, err := keys.longestStep(measured, setup.Span)
	if err != nil {
		return nil, err
	}
	p, hardware := setup.Particles, setup.Backend.Describe()
	e := &engine{
		Stepper: nordsieck.NewStepper(scheme, split, hardware.ISA), split: split, settings: *keys, scales: measured, maxStep: maxStep, start: setup.Start,
		softening: setup.Softening, field: external.Of(setup.Field), host: setup.Backend,
		tracks:  backend.Tracks{Terms: scheme.Terms(), Massive: setup.Massive(), Series: make([]vec4, scheme.Terms()*p.Len())},
		bodies:  upTo(p.Len()),
		workers: make([]scratch, hardware.Threads),
	}
	// High-order predictors magnify errors, and at long steps feed them back. Up to ninth
	// order the generalised criterion sees that and keeps clear; the others cannot.
	e.twice = scheme.Order() >= 12 || scheme.Order() >= 8 && keys.Criterion != generalised
	e.adopt(setup)
	for i, gm := range setup.GM() {
		track := e.tracks.Of(int32(i))
		for axis := range 3 {
			track[0][axis], track[1][axis] = p.Pos[axis][i], p.Vel[axis][i]
		}
		track[backend.GMTerm][3], track[backend.WeightTerm][3] = gm, e.weight(gm)
	}
	e.groups = groups.New(setup, keys.Keys, measured, (*trackHost)(e))
	e.findSlots()
	return e, nil
}

// adopt sets all that follows from the bodies.
func (e *engine) adopt(setup *method.Setup) {
	e.ids, e.setup = setup.Particles.ID, setup
	e.setCriteria()
}

// setCriteria sets all that follows from the scales.
func (e *engine) setCriteria() {
	keys, scales := &e.settings, e.scales
	e.precision = e.choosePrecision()
	e.criterion = newCriterion(keys.Criterion, keys.Eta, e.Scheme, e.noise(backend.Double))
	e.opening = newCriterion(aarseth, openingEta(e.Scheme, keys), e.Scheme, e.noise(backend.Double))
	if e.strongPull2 = math.Inf(1); keys.Groups && e.softening == 0 && !scales.Few() {
		pull := scales.GM / (scales.Radius * scales.Radius)
		e.strongPull2, e.muchEnergy = 100*pull*pull, 5e-4*scales.GM*scales.GM/scales.Radius
	}
}

// weight returns a source's factor in the neighbour test. Its share of the regular
// force's higher derivatives goes as m/r⁵ or so, which is equal on spheres with r² ∝ m^0.4.
func (e *engine) weight(gm float64) float64 {
	if gm > e.scales.MeanGM {
		return math.Pow(gm/e.scales.MeanGM, 0.4)
	}
	return 1
}

func (e *engine) noise(precision backend.Precision) noise {
	s := e.scales
	typical := s.GM / (s.Radius * s.Radius)
	if precision == backend.Mixed {
		return noise{relative: 1e-7, typical: typical, finer: 1 - 1e-14} // the field stays in double precision
	}
	return noise{relative: 1e-14, typical: typical, size2: s.Radius * s.Radius, perGM: 1 / max(s.MeanGM, 1e-100)}
}

// openingEta shortens the first step of the schemes that need more than the four
// terms of a start. Its predictor is of sixth order, so η^(order/6) makes its error
// as small, in powers of η, as that of the steps after it.
func openingEta(scheme nordsieck.Scheme, keys *stepKeys) float64 {
	eta := keys.Eta
	if keys.Criterion == generalised && scheme.Order() > 4 {
		eta /= fallbackMargin
	}
	return eta * math.Pow(min(eta, 1), max(0, float64(scheme.Order())/6-1))
}

func upTo(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// resize returns a slice of n items, reusing buffer if it is large enough.
func resize[T any](buffer []T, n int) []T {
	if n <= cap(buffer) {
		return buffer[:n]
	}
	return make([]T, n)
}

// load hands the tracks to the back end, once they are new or restored.
func (e *engine) load() (err error) {
	if e.sources == nil {
		e.sources, err = e.host.Load(&e.tracks, e.softening, e.precision)
	}
	return err
}

// Close releases the back end's copy of the tracks.
func (e *engine) Close() error {
	sources := e.sources
	if e.sources = nil; sources == nil {
		return nil
	}
	return sources.Close()
}

// beginTracks gives stars whose positions and velocities are set at time t their
// force series up to crackle. That takes two sums, as snap and crackle depend on
// every star's acceleration and jerk.
func (e *engine) beginTracks(t float64, stars []int32) error {
	if err := e.beginTerms(t, stars, 2); err != nil {
		return err
	}
	return e.beginTerms(t, stars, nordsieck.StartTerms)
}

func (e *engine) beginTerms(t float64, stars []int32, terms int) error {
	forces := make([]vec4, terms*len(stars))
	if err := e.sumAll(t, stars, terms, forces); err != nil {
		return err
	}
	for k, star := range stars {
		track, force := e.tracks.Of(star), forces[k*terms:][:terms]
		e.addField(&e.workers[0], track, 0, force)
		setForce(track, force)
	}
	e.publish(stars)
	return nil
}

// setForce gives a track a force series, which may be shorter than its own.
func setForce(track, force []vec4) {
	for n := range len(track) - 2 {
		for axis := range 3 {
			if track[n+2][axis] = 0; n < len(force) {
				track[n+2][axis] = force[n][axis] / nordsieck.ForceFactor(n)
			}
		}
	}
}

func (e *engine) sumAll(t float64, stars []int32, terms int, out []vec4) error {
	e.work.Pairs += int64(len(stars)) * int64(e.tracks.Massive)
	return e.sources.Forces(t, stars, terms, out)
}

// openingStep returns the first step for a force series with the terms of a start.
// A star at rest where the forces balance has no time scale yet, so it starts very
// short.
func (e *engine) openingStep(norms *nordsieck.Norms) float64 {
	if step := e.opening.step(norms, e.maxStep); step != 0 {
		return min(step, e.maxStep)
	}
	return e.maxStep * 0x1p-24
}

// forceOf writes the first terms of a track's force series.
func forceOf(track, force []vec4) []vec4 {
	for n := range force {
		factor, term := nordsieck.ForceFactor(n), &track[n+2]
		force[n] = vec4{factor * term[0], factor * term[1], factor * term[2]}
	}
	return force
}

// measure returns the norms of a track's force series, for its criterion.
func (e *engine) measure(w *scratch, track []vec4) *nordsieck.Norms {
	force := forceOf(track, w.series[:e.Order()])
	return e.withoutField(w, track, force, normsOf(force, &w.norms))
}

// correct takes a step h with the full force of the stars, and measures the track.
func (e *engine) correct(w *scratch, track, force []vec4, weights nordsieck.Weights, h float64) {
	e.addField(w, track, h, force)
	e.Step(track, nil, force, weights, h, &w.norms)
	e.withoutField(w, track, force, &w.norms)
}

// refine corrects a track again at the end of a step h, and measures it.
func (e *engine) refine(w *scratch, track, force []vec4, weights nordsieck.Weights, h float64) {
	e.addField(w, track, 0, force)
	subtract(force, forceOf(track, w.series[:e.Measured]))
	e.Correct(track, nil, force, weights, h)
	e.measure(w, track)
}

// subtract takes the terms of b from the first terms of a.
func subtract(a, b []vec4) {
	for n := range b {
		a[n][0], a[n][1], a[n][2] = a[n][0]-b[n][0], a[n][1]-b[n][1], a[n][2]-b[n][2]
	}
}

// predict writes the first terms of a track about a time dt later.
func predict(track []vec4, dt float64, terms [][3]float64) {
	clear(terms)
	for n := len(track) - 1; n >= 0; n-- {
		for axis := range 3 {
			for d := len(terms) - 1; d > 0; d-- {
				terms[d][axis] = terms[d][axis]*dt + terms[d-1][axis]
			}
			terms[0][axis] = terms[0][axis]*dt + track[n][axis]
		}
	}
}

// expandAbout moves a track's series to another time on the tracks' clock.
func (e *engine) expandAbout(star int32, t float64) {
	track := e.tracks.Of(star)
	nordsieck.Shift(track, t-track[backend.TimeTerm][3])
	track[backend.TimeTerm][3] = t
}

// motionAt returns a star's position and velocity at a time on the tracks' clock.
func (e *engine) motionAt(star int32, t float64) (motion [2][3]float64) {
	track := e.tracks.Of(star)
	predict(track, t-track[backend.TimeTerm][3], motion[:])
	return motion
}

func (e *engine) writePoints(t float64, dst *nbody.Particles) {
	for star, body := range e.bodies {
		motion := e.motionAt(int32(star), t)
		dst.Pos.Set(int(body), motion[0])
		dst.Vel.Set(int(body), motion[1])
	}
}

func (e *engine) stateAt(t float64, dst *nbody.Particles) error {
	e.writePoints(t, dst)
	return e.groups.Resolve(t, dst)
}

// failure blames a star that can find no step, and its nearest companion.
func (e *engine) failure(star int32, t, runTime float64) error {
	f := &method.Failure{
		Time: runTime, IDs: []int64{e.ids[e.bodies[star]]}, Problem: "the time step collapsed",
		Advice: "set gravity.softening above 0, or a shorter integrator.max_step",
	}
	own := e.motionAt(star, t)[0]
	if sum := own[0] + own[1] + own[2]; math.IsNaN(sum - sum) {
		f.Problem, f.Advice = "the state turned non-finite", "lower integrator.eta or raise gravity.softening"
	}
	nearest := math.Inf(1)
	for other := range int32(e.tracks.Massive) {
		if d := distance2(own, e.motionAt(other, t)[0]); other != star && !e.passenger(other) && d < nearest {
			nearest, f.IDs = d, append(f.IDs[:1], e.ids[e.bodies[other]])
		}
	}
	return f
}

func distance2(a, b [3]float64) float64 {
	d := vec.Sub(a, b)
	return vec.Dot(d, d)
}

// Interactions implements method.Integrator.
func (e *engine) Interactions() int64 { return e.work.Pairs + e.work.ListedPairs }

// Counts implements method.Counter.
func (e *engine) Counts() map[string]int64 {
	counts := map[string]int64{"block_steps": e.work.Blocks, "star_steps": e.work.Steps}
	if e.work.RegularSteps > 0 {
		counts["regular_steps"], counts["neighbour_pairs"] = e.work.RegularSteps, e.work.ListedPairs
	}
	return e.groups.AddCounts(counts)
}

// sync reports whether there is more to save or load. A run that has not started has no state of its own.
func (e *engine) sync(c *state.Codec) bool {
	c.Sync("started", &e.started)
	if !e.started {
		return false
	}
	e.scales.Sync(c)
	if c.Holds("max_step") {
		c.Sync("max_step", &e.maxStep)
	}
	e.setCriteria()
	state.SyncAs[workRecord](c, "work", &e.work)
	c.Sync("bodies", &e.bodies)
	c.Sync("tracks", &e.tracks.Series)
	if e.groups.Sync(c); c.Loading() && c.Err() == nil {
		e.findSlots()
	}
	return true
}
