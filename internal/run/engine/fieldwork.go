package engine

import (
	"math"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
)

// FieldAccount holds minus the work of a field that changes.
const FieldAccount = "field"

// fieldWork is the operator that integrates that work, ∫ Σ m·∂Φ/∂t dt, from samples at
// times of its own. It also restarts the integrator at each of the field's breaks.
type fieldWork struct {
	s       *Simulation
	Samples []sample // the last two; empty while the field is static
	Step    float64
	Next    Instant
}

func (w *fieldWork) sync(c *state.Codec) {
	if c.Holds("field_work") {
		state.SyncAs[fieldWorkRecord](c, "field_work", w)
	}
}

func (*fieldWork) count(map[string]int64) {}

// border returns the end of the field that the integrator has: a break, or the end of a table.
func (w *fieldWork) border() (Instant, bool) {
	s, direction := w.s, w.s.Clock.direction
	end := direction * min(direction*s.fields.NextBreak(s.origin.Time.Natural), direction*s.fields.Expiry())
	return s.Clock.AtNatural(end), !math.IsInf(end, 0)
}

func (w *fieldWork) due(*Instant) (Instant, bool) {
	border, bordered := w.border()
	if len(w.Samples) > 0 && (!bordered || w.s.Clock.Before(w.Next, border)) {
		return w.Next, true
	}
	return border, bordered
}

func (w *fieldWork) reset() error {
	s := w.s
	if _, bordered := w.border(); bordered && !canRestart(s.integrator) {
		return setting.Bad("field", "cannot grow, decay or follow a table with method %s and these settings", s.Config.Method.Name)
	}
	w.close()
	w.begin()
	return nil
}

func (w *fieldWork) act() (Outcome, error) {
	s := w.s
	began := time.Now()
	miss := w.close()
	s.timeAnalysis(began)
	if border, bordered := w.border(); bordered && !s.Clock.Before(s.now, border) {
		return Working, w.cross()
	}
	// The pull of gas that moves with the cluster is in both integrals, times the orbit's speed.
	if bulk := operatorOf[*bulkMotion](s); s.gravity.Gas != nil && len(bulk.Guides) > 0 && bulk.Samples[len(bulk.Samples)-1].Time != s.now.Natural {
		if err := bulk.takeSample(); err != nil {
			return Working, err
		}
	}
	tolerance := 1e-11 * s.ledger.ClusterScale
	if s.Len() >= manyBodies {
		tolerance *= 1000
	}
	if longest := w.longestStep(); miss > tolerance {
		w.schedule(min(max(w.Step/2, longest/1024), longest))
	} else if miss < tolerance/64 {
		w.schedule(min(2*w.Step, longest))
	} else {
		w.schedule(min(w.Step, longest))
	}
	return Working, nil
}

// cross goes on with the field as it is after a break, and books any jump of the energy.
func (w *fieldWork) cross() error {
	s, bulk := w.s, operatorOf[*bulkMotion](w.s)
	if err := s.fields.Covers(s.now.Natural); err != nil {
		return s.Config.Locate(err)
	}
	all := make([]int32, s.Len())
	for i := range all {
		all[i] = int32(i)
	}
	before, err := s.energyOf(all)
	if err != nil {
		return err
	}
	tracerError := s.tracerError()
	if err := bulk.takeSample(); err != nil {
		return err
	}
	if err := s.restart(s.bodies()); err != nil {
		return err
	}
	if err := s.arriveAgain(); err != nil {
		return err
	}
	after, err := s.energyOf(all)
	if err != nil {
		return err
	}
	s.ledger.book(FieldAccount, before-after)
	s.watchTracers(tracerError)
	w.begin()
	return bulk.beginLeg()
}

// begin starts the samples anew after an arrival, with a short step.
func (w *fieldWork) begin() {
	w.Samples, w.Step = nil, 0
	if external.Of(w.s.gravity.Field).Changes() && particles.Massive(w.s.state) > 0 {
		w.schedule(w.longestStep() / 1024)
		w.Samples = []sample{w.measure()}
	}
}

// afterEdit follows close and an edit, which has made the earlier samples void.
func (w *fieldWork) afterEdit() {
	if len(w.Samples) == 0 {
		w.begin()
		return
	}
	w.Samples = []sample{w.measure()}
}

func (w *fieldWork) longestStep() float64 {
	s := w.s
	step := min(s.fields.Spacing(s.now.Natural), s.crossingTime()/4)
	if s.span != 0 {
		step = min(step, math.Abs(s.span)/16)
	}
	field := external.Of(s.gravity.Field)
	return min(step, fallTime(freeFall(field, s.now.Natural, s.state.Pos.At(0), s.state.Vel.At(0))), setting.Largest)
}

// crossingTime is that of the cluster at the start, and infinite for a lone body.
func (s *Simulation) crossingTime() float64 {
	if particles.Massive(s.state) < 2 {
		return math.Inf(1)
	}
	mass := 0.0
	for _, m := range s.state.Mass {
		mass += m
	}
	return s.ledger.Size * math.Sqrt(s.ledger.Size/(s.gravity.G*mass))
}

func (w *fieldWork) schedule(step float64) {
	clock, now := w.s.Clock, w.s.now.Natural
	w.Step = method.FloorPowerOfTwo(max(step, 0x1p-40*(math.Abs(now)+math.Abs(w.s.span)), setting.Smallest))
	w.Next = clock.Next(clock.AtNatural(now+clock.direction*w.Step/4), clock.user(w.Step))
}

// measure returns the power after an arrival, and its rate of change.
func (w *fieldWork) measure() sample {
	p, now := w.s.state, w.s.now.Natural
	powerAt := w.s.fields.Power(w.s.origin.Time.Natural, w.Step/128)
	var powers, changes twofold.Total
	for i, m := range p.Mass[:particles.Massive(p)] {
		power, change := powerAt(now, p.Pos.At(i), p.Vel.At(i))
		powers.Add(m * power)
		changes.Add(m * change)
	}
	return sample{now, powers.Value(), changes.Value()}
}

// pending returns the work from the last sample to an arrival, and the samples with that one.
func (w *fieldWork) pending() (work float64, samples []sample) {
	if len(w.Samples) == 0 || w.Samples[len(w.Samples)-1].Time == w.s.now.Natural {
		return 0, nil
	}
	samples = append(slices.Clone(w.Samples), w.measure())
	return lastIntegral(samples), samples
}

// close books the pending work. It returns what a rule of lower order would have missed.
func (w *fieldWork) close() (miss float64) {
	work, samples := w.pending()
	if samples == nil {
		return 0
	}
	w.s.ledger.book(FieldAccount, -work)
	w.Samples, w.s.measured = samples[len(samples)-2:], nil
	return math.Abs(work - lastIntegral(w.Samples))
}
