package engine

import (
	"maps"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/physics/stellar"
)

// The energy accounts of stellar evolution.
const (
	MassLossAccount = "mass_loss" // winds and ejecta, and all that evolution does to binaries
	KickAccount     = "kicks"
)

// surveyTicks is the number of ticks between searches for new and disturbed binaries.
const surveyTicks = 32

// evolution is the operator that evolves stars and binaries. Each has a tick at which it
// is next due, and those that are due together make one edit.
type evolution struct {
	s        *Simulation
	Surveyed float64 // the tick of the last survey
	stellarTotals

	// The first tick at which a star is due, for the clocks that start at this address.
	first   float64
	firstOf *float64
}

// myrAt returns the Myr from the start to an instant.
func (p *Plan) myrAt(t Instant) float64 {
	if p.stars == nil {
		return 0
	}
	return (t.User - p.Clock.start) * p.stars.myr
}

func (e *evolution) nextTick() float64 {
	// Attributes are replaced and never written to, so the address tells whether they have changed.
	if clock := e.s.origin.Attributes.Named(starClock); &clock.Values[0] != e.firstOf {
		e.first, e.firstOf = math.Inf(1), &clock.Values[0]
		for i, mass := range e.s.origin.Mass {
			if due := clock.Of(i)[1]; due < e.first && mass > 0 {
				e.first = due
			}
		}
	}
	return min(e.first, e.Surveyed+surveyTicks)
}

func (e *evolution) due(*Instant) (Instant, bool) {
	if e.s.stars == nil {
		return Instant{}, false
	}
	return e.s.Clock.tick(e.nextTick(), *e.s.Config.Stellar.Every), true
}

// reset makes the first plans, at the start.
func (e *evolution) reset() error {
	if e.s.stars == nil || e.s.myrAt(e.s.now) > 0 {
		return nil
	}
	u := e.begin()
	for i := range u.Len() {
		u.survey(i)
	}
	return e.finish(u, MassLossAccount)
}

func (e *evolution) sync(c *state.Codec) {
	if e.s.stars != nil {
		state.SyncAs[evolutionRecord](c, "evolution", e)
	}
}

// withStarsDue returns an edit in which a star that gets a new mass from elsewhere keeps the
// share of its life that it has spent by now, and is due at the next tick.
func (s *Simulation) withStarsDue(edit Edit, index map[int64]int) Edit {
	foreign := func(c Change) bool { return c.Mass != nil && *c.Mass > 0 && c.Attributes[starClock] == nil }
	if s.stars == nil || !slices.ContainsFunc(edit.Change, foreign) {
		return edit
	}
	u := operatorOf[*evolution](s).begin()
	edit.Change = slices.Clone(edit.Change)
	for k, c := range edit.Change {
		i := index[c.ID]
		if !foreign(c) || *c.Mass == u.Mass[i] || !u.isStar(i) {
			continue
		}
		star, aged := u.star(i), u.star(i)
		if nova := u.Advance(&aged, u.now-u.updated(i)); !nova.Happened() {
			star = aged
		}
		star.Mass = *c.Mass * u.msun
		u.Shape(&star)
		attributes := u.describe(&star, star.Radius, radiusOf(u.Attributes).Name)
		attributes[starClock] = []float64{u.now, u.dueTick(u.now, stellar.Forecast{}), 0}
		maps.Copy(attributes, c.Attributes)
		edit.Change[k].Attributes = attributes
	}
	return edit
}

// evolutionRecord is part of the checkpoint format, and never changes.
type evolutionRecord struct {
	Surveyed, MassLost    float64
	Supernovae, Envelopes int64
}

func (e *evolution) count(counts map[string]int64) {
	if e.s.stars != nil {
		counts["supernovae"], counts["common_envelopes"] = e.Supernovae, e.Envelopes
	}
}

func (e *evolution) act() (Outcome, error) {
	tick, u := e.nextTick(), e.begin()
	for i := range u.Len() {
		if u.clock.Of(i)[1] <= tick {
			u.update(i)
		}
	}
	if tick == e.Surveyed+surveyTicks {
		e.Surveyed = tick
		for i := range u.Len() {
			u.survey(i)
		}
	}
	return Working, e.finish(u, MassLossAccount)
}

// collide handles a contact, and reports whether it was one of two stars.
func (e *evolution) collide(i, j int) (stars bool, err error) {
	if e.s.stars == nil {
		return false, nil
	}
	u := e.begin()
	if !u.isStar(i) || !u.isStar(j) {
		return false, nil
	}
	u.collide(i, j)
	return true, e.finish(u, MergerAccount)
}

func (e *evolution) begin() *starUpdate {
	s := e.s
	u := s.newStarUpdate(s.bodies(), s.groups(), s.myrAt(s.now))
	u.surveyed, u.stellarTotals = e.Surveyed*u.tick, e.stellarTotals
	return u
}

// finish carries out an update, and books its energy under an account, but for the kicks.
func (e *evolution) finish(u *starUpdate, account string) error {
	s := e.s
	if len(u.edit.Change)+len(u.edit.Remove) == 0 {
		return nil
	}
	if _, err := s.apply(account, u.edit); err != nil {
		return err
	}
	if u.kickEnergy != 0 {
		s.ledger.book(account, u.kickEnergy)
		s.ledger.book(KickAccount, -u.kickEnergy)
	}
	e.stellarTotals = u.stellarTotals
	operatorOf[*mergers](s).merged += u.mergers
	for _, event := range u.events {
		s.logEvent(event[0], event[1], event[2])
	}
	return nil
}
