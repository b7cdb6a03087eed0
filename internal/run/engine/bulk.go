package engine

import (
	"math"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
)

const (
	// fastAbove is the speed, over that of its stars, from which a cluster gets a guide of its own.
	fastAbove = 3

	samplesPerLeg    = 48
	firstSampleShare = 0.125 // of the usual interval, since a leg's first has the lower order
)

// bulkMotion is the operator that finds the part of the energy's drift that lies in the
// orbits of whole clusters. An error δP of momentum changes the energy by V·δP, which
// depends on the frame and says nothing of the stars' motion among each other.
//
// The run is divided into legs. In each, every cluster has a guide, and the drift is the
// change of their orbital energy less the integral of its true rate. That is sampled at
// times of the operator's own, so output does not affect it. It changes no body.
type bulkMotion struct {
	s     *Simulation
	Begun bool
	Drift float64 // at the last sample
	Scale float64 // the largest energy of the orbits so far

	Guides  []guide  // at the last sample
	Energy  float64  // theirs, then
	Samples []sample // the last two of this leg
	Left    int      // samples in this leg

	// Step is the interval to Next, a power of two. It is 0 when no sample is needed.
	Step float64
	Next Instant
}

func (b *bulkMotion) due(*Instant) (Instant, bool) {
	if !b.Begun { // after a checkpoint that has no record of it
		return b.s.asked, true
	}
	return b.Next, b.Step > 0
}

func (b *bulkMotion) reset() error { return b.beginLeg() }

func (b *bulkMotion) sync(c *state.Codec) {
	if c.Holds("bulk_motion") {
		state.SyncAs[bulkMotionRecord](c, "bulk_motion", b)
	} else {
		*b = bulkMotion{s: b.s}
	}
}

func (*bulkMotion) count(map[string]int64) {}

func (b *bulkMotion) act() (Outcome, error) {
	defer b.s.timeAnalysis(time.Now())
	if err := b.takeSample(); err != nil {
		return Working, err
	}
	if b.Left--; b.Left <= 0 {
		return Working, b.beginLeg()
	}
	b.schedule(min(2*b.Step, b.longestStep()))
	return Working, nil
}

func (b *bulkMotion) field() *external.Field { return external.Of(b.s.gravity.Field) }

// arrived returns the operator as a sample after this arrival would leave it.
func (b *bulkMotion) arrived() (bulkMotion, error) {
	next, now := *b, b.s.now.Natural
	if len(b.Guides) == 0 {
		return next, nil
	}
	next.Guides = b.guidesNow()
	sum, err := b.orbital(next.Guides)
	samples := append(slices.Clone(b.Samples), sample{now, sum.Rate, sum.Change})
	next.Drift += sum.Energy - b.Energy - lastIntegral(samples)
	next.Energy, next.Samples = sum.Energy, samples[len(samples)-2:]
	return next, err
}

func (b *bulkMotion) takeSample() (err error) {
	*b, err = b.arrived()
	return err
}

func (b *bulkMotion) guidesNow() []guide {
	guides, from := slices.Clone(b.Guides), b.Samples[len(b.Samples)-1].Time
	for k, g := range guides {
		guides[k] = g.moved(b.field(), from, b.s.now.Natural-from)
	}
	return guides
}

// orbital sums over the guides. Several clusters also pull on each other.
func (b *bulkMotion) orbital(guides []guide) (sum orbital, err error) {
	p, now := b.s.state, b.s.now.Natural
	if len(guides) == 1 {
		return guides[0].orbitalOf(b.field(), now, p, particles.WithMass(p)), nil
	}
	for k, g := range guides {
		sum = sum.plus(1, g.orbitalOf(b.field(), now, p, g.Members))
		for _, other := range guides[:k] {
			force, change, err := b.s.gravity.Pull(p, g.Members, other.Members)
			if err != nil {
				return sum, err
			}
			v := vec.Sub(g.Vel, other.Vel)
			a := vec.Scale(2, vec.Sub(freeFall(b.field(), now, g.Pos, g.Vel)[2], freeFall(b.field(), now, other.Pos, other.Vel)[2]))
			sum = sum.plus(1, orbital{0, vec.Dot(v, force), vec.Dot(v, change) + vec.Dot(a, force)})
		}
	}
	return sum, nil
}

// beginLeg gives the clusters new guides after an arrival.
func (b *bulkMotion) beginLeg() error {
	s, p := b.s, b.s.state
	*b = bulkMotion{s: s, Begun: true, Drift: b.Drift, Scale: b.Scale, Step: b.Step}
	if particles.Massive(p) < 2 || !canRestart(s.integrator) { // further forces may change the momentum
		b.Step = 0
		return nil
	}
	parts := analysis.Parts(p, fastAbove)
	if b.seat(parts); len(b.Guides) > 0 {
		sum, err := b.orbital(b.Guides)
		if err != nil {
			return err
		}
		b.Energy, b.Samples = sum.Energy, []sample{{s.now.Natural, sum.Rate, sum.Change}}
	}
	step := b.longestStep()
	if math.IsInf(step, 0) {
		// No rate is left to sample. But clusters that have met, or met the field's centre, may move on.
		if b.Step == 0 && b.field() != nil {
			b.Step = math.Abs(s.span) / 64
		}
		b.schedule(2 * b.Step)
		return nil
	}
	b.Left = samplesPerLeg
	if len(parts) > 1 { // the leg must end before any two can meet
		gap := math.Inf(1)
		for _, part := range parts {
			gap = min(gap, part.Gap)
		}
		b.Left = int(min(samplesPerLeg, 3+gap/(4*step*b.closingSpeed())))
	}
	b.schedule(firstSampleShare * step)
	return nil
}

// seat makes the guides. There is none while a cluster lies about the field's centre,
// where it has no orbit to speak of.
func (b *bulkMotion) seat(parts []analysis.Part) {
	field, energy := b.field(), 0.0
	for _, part := range parts {
		centre := part.Centre
		if field != nil {
			var reach float64
			centre, reach = part.Heart(b.s.state)
			a := 2 * vec.Norm(freeFall(field, b.s.now.Natural, centre.Pos, centre.Vel)[2])
			if len(parts) == 1 && !b.orbits(centre, reach) {
				return
			}
			energy += part.Centre.Mass * a * vec.Norm(centre.Pos) / 2
		}
		energy += part.Centre.Mass * vec.Dot(centre.Vel, centre.Vel) / 2
		b.Guides = append(b.Guides, guide{centre.Pos, centre.Vel, part.Members})
	}
	if b.Scale = max(b.Scale, energy); len(parts) == 1 {
		b.Guides[0].Members = nil
	}
}

// orbits reports whether the field is much the same across a cluster's inner part.
func (b *bulkMotion) orbits(centre particles.Point, reach float64) bool {
	var acc [2][3]float64
	tide := 0.0
	for axis := range 3 {
		path := [2][3]float64{centre.Pos}
		path[1][axis] = reach
		b.field().Frozen(b.s.now.Natural, path[:], acc[:])
		tide = max(tide, vec.Norm(acc[1]))
	}
	return vec.Norm(acc[0]) >= 4*tide
}

// longestStep returns the interval that resolves the rate, or +Inf if that is zero.
func (b *bulkMotion) longestStep() float64 {
	step, p, field, now := math.Inf(1), b.s.state, b.field(), b.s.now.Natural
	if field != nil && len(b.Guides) > 0 {
		for _, g := range b.Guides {
			step = min(step, g.longestStep(field, now, p, math.Abs(b.s.span)))
		}
	}
	for k, g := range b.Guides {
		for _, other := range b.Guides[:k] {
			step = min(step, vec.Norm(vec.Sub(g.Pos, other.Pos))/b.closingSpeed()/(4*samplesPerRadian))
		}
	}
	return step
}

func (b *bulkMotion) closingSpeed() (speed float64) {
	for k, g := range b.Guides {
		for _, other := range b.Guides[:k] {
			speed = max(speed, vec.Norm(vec.Sub(g.Vel, other.Vel)))
		}
	}
	return speed
}

// schedule puts the next sample on the grid of block steps, where it is cheapest.
func (b *bulkMotion) schedule(step float64) {
	clock := b.s.Clock
	if b.Step = 0; !(step > 0) {
		return
	}
	b.Step = method.FloorPowerOfTwo(max(step, math.Abs(b.s.span)*0x1p-30))
	soon := clock.AtNatural(b.s.now.Natural + clock.direction*b.Step/4)
	b.Next = clock.Next(soon, clock.user(b.Step))
}

// beforeEdit prepares for an edit of some bodies. The function that it returns takes
// those bodies' indices afterwards, and keeps the edit's own effect out of the drift.
func (b *bulkMotion) beforeEdit(touched []int) (func(touched []int) error, error) {
	s := b.s
	if len(b.Guides) > 1 || 2*len(touched) > particles.Massive(s.state) {
		return func([]int) error { return b.beginLeg() }, b.takeSample()
	}
	if len(b.Guides) == 0 {
		return func([]int) error { return nil }, nil
	}
	g, now := b.guidesNow()[0], s.now.Natural
	before := g.orbitalOf(b.field(), now, s.state, touched)
	radian := samplesPerRadian * b.Step
	spread := g.spreadOf(s.state, touched, radian)
	return func(touched []int) error {
		// The earlier samples become those of a cluster that had always been as it is now.
		jump := g.orbitalOf(b.field(), now, s.state, touched).plus(-1, before)
		ago := 0.0
		for k := range b.Samples {
			at := &b.Samples[k]
			ago = now - at.Time
			at.Rate, at.Change = at.Rate+jump.Rate-ago*jump.Change, at.Change+jump.Change
		}
		b.Energy += jump.Energy - ago*(jump.Rate-ago*jump.Change/2)
		if b.field() == nil || math.Abs(g.spreadOf(s.state, touched, radian)-spread) < 1e-3*s.ledger.ClusterScale {
			return nil
		}
		// The rate's higher derivatives have jumped too, as after a kick.
		err := b.takeSample()
		b.Samples = b.Samples[len(b.Samples)-1:]
		b.schedule(firstSampleShare * min(b.Step/firstSampleShare, b.longestStep()))
		return err
	}, nil
}
