package engine

import (
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/stellar"
)

// starUpdate gathers into one edit what happens to stars by some moment.
type starUpdate struct {
	*partners
	now, surveyed float64 // Myr since the start
	tick          float64 // in Myr
	massShare     float64 // that a star may lose between updates
	beforeStart   bool    // the stars are being given their starting age

	done             []bool
	edit             Edit
	changed, removed []int // the indices of the edit's bodies
	events           [][3]string
	stellarTotals
	mergers    int64
	kickEnergy float64 // that kicks have brought
}

// stellarTotals count what evolution has done.
type stellarTotals struct {
	MassLost              float64
	Supernovae, Envelopes int64
}

func (p *Plan) newStarUpdate(b Bodies, groups []method.Group, now float64) *starUpdate {
	u := &starUpdate{
		partners: newPartners(p.stars.table(b), groups, p.gravity.Softening),
		now:      now, tick: *p.Config.Stellar.Every * p.stars.myr, massShare: 0.01, done: make([]bool, b.Len()),
	}
	if b.Len() < manyBodies { // each orbit matters, and feels each loss as a jolt
		u.massShare = 0.001
	}
	return u
}

// update brings a star up to date, with its partner.
func (u *starUpdate) update(i int) {
	if u.done[i] || !u.isStar(i) {
		return
	}
	j := u.partner(i)
	if j < 0 || u.done[j] {
		s := u.star(i)
		nova := u.Advance(&s, u.now-u.updated(i))
		u.noteSupernova(i, &s, nova, vec.Add(vec.Scale(u.kms, u.Vel.At(i)), nova.Kick))
		u.storeSingle(i, &s, stellar.Motion{Vel: nova.Kick})
		return
	}
	// Until they are known to have had this orbit, the two evolve apart.
	since := min(u.now, max(u.pairedSince(i, j), u.updated(i), u.updated(j)))
	b, given := u.binary(i, j)
	for k, body := range [2]int{i, j} {
		s := b.Stars[k]
		if nova := u.Advance(&s, since-u.updated(body)); nova.Happened() {
			since = max(u.updated(i), u.updated(j)) // the orbit must feel it
			b, _ = u.binary(i, j)
			break
		}
		b.Axis *= (b.Stars[0].Mass + b.Stars[1].Mass) / (s.Mass + b.Stars[1-k].Mass)
		b.Stars[k] = s
	}
	u.AdvanceBinary(b, u.now-since)
	u.storeBinary(i, j, b, given)
}

// pairedSince returns the time from which two stars are known to have had their orbit.
func (u *starUpdate) pairedSince(i, j int) float64 {
	switch {
	case u.beforeStart || math.IsNaN(u.clock.Of(i)[1]) && math.IsNaN(u.clock.Of(j)[1]): // they came as a pair
		return math.Inf(-1)
	case !u.wasWith(i, j):
		return u.now
	case u.disturbed(i, j):
		return u.surveyed
	}
	return u.pair.Of(i)[3]
}

// binary returns two stars as they were last updated, in their present orbit.
func (u *starUpdate) binary(i, j int) (*stellar.Binary, [2]stellar.Motion) {
	given := [2]stellar.Motion{1: u.relative(i, j)}
	b, bodies := stellar.Pair([2]stellar.Star{u.star(i), u.star(j)}, given), [2]int{i, j}
	b.Overflowing, b.DrawPhases = u.wasWith(i, j) && u.clock.Of(i)[2] == 1, u.beforeStart
	b.Log = func(event stellar.Event) {
		k := event.Star
		u.noteBinary(event.Kind, bodies[k], bodies[1-k], b, k)
		u.noteSupernova(bodies[k], &b.Stars[k], event.Supernova, vec.Add(vec.Scale(u.kms, u.Vel.At(i)), b.Motions()[k].Vel))
	}
	return b, given
}

// collide merges two stars that touch, unless a common envelope leaves a binary.
func (u *starUpdate) collide(i, j int) {
	b, given := u.binary(i, j)
	u.Collide(b)
	u.storeBinary(i, j, b, given)
}

// survey plans anew for a star whose partner or orbit is not the one of its last plan.
func (u *starUpdate) survey(i int) {
	if u.done[i] || !u.isStar(i) {
		return
	}
	j, unplanned := u.partner(i), math.IsNaN(u.clock.Of(i)[1])
	plan := func(i int, wait stellar.Forecast, from, overflowing float64, pair []float64) {
		u.done[i] = true
		u.change(i, Change{Attributes: map[string][]float64{starClock: {u.updated(i), u.dueTick(from, wait), overflowing}, starPair: pair}})
	}
	switch {
	case j >= 0 && !u.done[j] && (unplanned || !u.wasWith(i, j) || u.disturbed(i, j)):
		since := max(u.pairedSince(i, j), u.updated(i), u.updated(j))
		b, _ := u.binary(i, j)
		wait := u.ForecastBinary(*b, u.massShare)
		for _, body := range [2]int{i, j} {
			// A star's own next update still stands, since the forecast began with its old state.
			if due := u.clock.Of(body)[1] * u.tick; due < since+wait.Wait {
				wait = stellar.Forecast{Wait: due - since - u.tick/2, Event: true}
			}
		}
		plan(i, wait, since, flag(b.Overflowing), []float64{float64(u.ID[j]), b.Axis, b.Ecc, since})
		plan(j, wait, since, flag(b.Overflowing), []float64{float64(u.ID[i]), b.Axis, b.Ecc, since})
	case j < 0 && unplanned:
		plan(i, u.Forecast(u.star(i), u.massShare), u.updated(i), 0, unpaired())
	}
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

func unpaired() []float64 { return []float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()} }

// dueTick returns the tick of the next update. An event is met at the first tick after it.
// A gradual change is met early, at a round tick that many stars share.
func (u *starUpdate) dueTick(from float64, wait stellar.Forecast) float64 {
	first, tick := math.Floor(u.now/u.tick+1e-6)+1, (from+wait.Wait)/u.tick
	switch {
	case wait.Event || math.IsInf(tick, 1):
		return max(first, math.Ceil(tick))
	case tick < first+1:
		return first
	}
	stride := method.FloorPowerOfTwo(max(1, (tick-first)/2))
	return stride * math.Floor(tick/stride)
}

func (u *starUpdate) change(i int, c Change) {
	c.ID = u.ID[i]
	u.edit.Change, u.changed = append(u.edit.Change, c), append(u.changed, i)
}

func (u *starUpdate) storeSingle(i int, s *stellar.Star, shift stellar.Motion) {
	if c := u.store(i, s, s.Radius, shift); c != nil {
		c.Attributes[starClock], c.Attributes[starPair] = []float64{u.now, u.dueTick(u.now, u.Forecast(*s, u.massShare)), 0}, unpaired()
	}
}

func (u *starUpdate) storeBinary(i, j int, b *stellar.Binary, given [2]stellar.Motion) {
	bodies, motions := [2]int{i, j}, b.Motions()
	var due float64
	if b.Paired {
		due = u.dueTick(u.now, u.ForecastBinary(*b, u.massShare))
	}
	for k, body := range bodies {
		shift := stellar.Motion{Pos: vec.Sub(motions[k].Pos, given[k].Pos), Vel: vec.Sub(motions[k].Vel, given[k].Vel)}
		if !b.Paired {
			u.storeSingle(body, &b.Stars[k], shift)
			continue
		}
		c := u.store(body, &b.Stars[k], b.Surface(k), shift)
		c.Attributes[starClock] = []float64{u.now, due, flag(b.Overflowing)}
		c.Attributes[starPair] = []float64{float64(u.ID[bodies[1-k]]), b.Axis, b.Ecc, u.now}
	}
}

// store adds a star's new state to the edit, and returns its change; or nil if it is gone.
func (u *starUpdate) store(i int, s *stellar.Star, surface float64, shift stellar.Motion) *Change {
	u.done[i] = true
	mass := u.Mass[i]
	if s.Mass != mass*u.msun {
		mass = s.Mass / u.msun
	}
	u.MassLost += u.Mass[i] - mass
	// The last body stays without mass, so that the run can reach its end.
	if s.Type == stellar.Nothing && (u.beforeStart || len(u.removed) < u.Len()-1) {
		u.edit.Remove, u.removed = append(u.edit.Remove, u.ID[i]), append(u.removed, i)
		return nil
	}
	u.change(i, Change{
		Mass: &mass, Pos: new(vec.Add(u.Pos.At(i), vec.Scale(1/u.rsun, shift.Pos))), Vel: new(vec.Add(u.Vel.At(i), vec.Scale(1/u.kms, shift.Vel))),
		Attributes: u.describe(s, surface, radiusOf(u.Attributes).Name),
	})
	return &u.edit.Change[len(u.edit.Change)-1]
}

// noteSupernova records one, if it happened, for a remnant that has some velocity in km/s.
func (u *starUpdate) noteSupernova(i int, remnant *stellar.Star, nova stellar.Supernova, velocity [3]float64) {
	if !nova.Happened() {
		return
	}
	u.Supernovae++
	u.kickEnergy += remnant.Mass / u.msun * (vec.Dot(velocity, nova.Kick) - vec.Dot(nova.Kick, nova.Kick)/2) / (u.kms * u.kms)
	u.events = append(u.events, [3]string{"supernova", fmt.Sprint(u.ID[i]), fmt.Sprintf("cause=%s type=%d mass_before=%.9g mass=%.9g fallback=%.4g kick=%.9g",
		nova.Cause, remnant.Type, nova.MassBefore/u.msun, remnant.Mass/u.msun, nova.Fallback, vec.Norm(nova.Kick)/u.kms)})
}

// noteBinary records an event of a binary whose star k is body i.
func (u *starUpdate) noteBinary(kind string, i, j int, b *stellar.Binary, k int) {
	ids, own, other := fmt.Sprint(u.ID[i], u.ID[j]), &b.Stars[k], &b.Stars[1-k]
	detail := fmt.Sprintf("type1=%d type2=%d mass1=%.9g mass2=%.9g", own.Type, other.Type, own.Mass/u.msun, other.Mass/u.msun)
	if b.Paired {
		detail += fmt.Sprintf(" a=%.9g e=%.6g", b.Axis/u.rsun, b.Ecc)
	}
	switch kind {
	case stellar.CommonEnvelope, stellar.EnvelopeMerger:
		u.Envelopes++
		u.events = append(u.events, [3]string{stellar.CommonEnvelope, ids, detail})
	case stellar.OverflowStart, stellar.OverflowEnd, stellar.Disrupted:
		u.events = append(u.events, [3]string{kind, ids, detail})
	}
	if kind == stellar.Merger || kind == stellar.EnvelopeMerger {
		u.mergers++
		u.events = append(u.events, [3]string{"merger", ids, fmt.Sprintf("survivor=%d mass=%v radius=%.9g speed=%.9g type=%d",
			u.ID[i], own.Mass/u.msun, own.Radius/u.rsun, vec.Norm(u.relative(i, j).Vel)/u.kms, own.Type)})
	}
}
