package stellar

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Binary is two stars that are, or were, in orbit about each other.
type Binary struct {
	Stars       [2]Star
	Orbit            // while Paired
	Paired      bool // neither merged nor disrupted
	Merged      bool
	Overflowing bool    // a star fills its Roche lobe
	Age         float64 // the time for which the binary has been evolved

	// DrawPhases puts supernovae at random phases, where nothing follows the true one.
	DrawPhases bool

	// Log, unless nil, is called after each event.
	Log func(Event)

	pose
	motions [2]Motion // once they are not Paired
	step    float64   // the length to try next, or 0
	checked bool      // no event is pending
}

// Event is something that happens to a binary.
type Event struct {
	Kind      string
	Star      int // the one that changes, gives mass or survives
	Supernova Supernova
}

// The kinds of event.
const (
	TypeChange     = "type_change"
	OverflowStart  = "rlof_start"
	OverflowEnd    = "rlof_end"
	CommonEnvelope = "common_envelope"
	Contact        = "contact"
	Merger         = "merger"
	EnvelopeMerger = "envelope_merger" // a common envelope that leaves one star
	Disrupted      = "disrupted"
)

// NewBinary returns a binary on its own, with an orbit in the x-y plane.
func NewBinary(stars [2]Star, orbit Orbit) *Binary {
	return &Binary{Stars: stars, Orbit: orbit, Paired: true, DrawPhases: true, pose: pose{outward: [3]float64{1, 0, 0}, onward: [3]float64{0, 1, 0}}}
}

// Pair returns the binary of two moving stars. Unless it is bound, it can only Collide.
func Pair(stars [2]Star, motions [2]Motion) *Binary {
	b := &Binary{Stars: stars, Paired: true, motions: motions}
	b.capture()
	return b
}

func (b *Binary) mass() float64 { return b.Stars[0].Mass + b.Stars[1].Mass }

func (b *Binary) log(kind string, star int) { b.logEvent(Event{Kind: kind, Star: star}) }

func (b *Binary) logEvent(event Event) {
	if b.Log != nil {
		b.Log(event)
	}
}

func (b *Binary) lobe(k int) float64 { return b.Axis * rocheLobe(b.Stars[k].Mass, b.Stars[1-k].Mass) }

// overflow returns ln(R/RL) of a star.
func (b *Binary) overflow(k int) float64 { return math.Log(b.Stars[k].Radius / b.lobe(k)) }

// donor returns the star that is nearer to filling its lobe.
func (b *Binary) donor() int {
	if b.overflow(1) > b.overflow(0) {
		return 1
	}
	return 0
}

// Surface returns a star's radius, which its Roche lobe confines.
func (b *Binary) Surface(k int) float64 {
	s := &b.Stars[k]
	if !b.Paired {
		return s.Radius
	}
	return min(s.Radius, max(b.lobe(k), s.coreRadius))
}

// AdvanceBinary evolves a binary for some time, which may be 0.
func (m *Model) AdvanceBinary(b *Binary, time float64) {
	m.resolve(b)
	for time > 0 {
		time -= m.StepBinary(b, time)
	}
}

// StepBinary evolves a binary for no longer than limit, and stops at any event.
func (m *Model) StepBinary(b *Binary, limit float64) (dt float64) {
	if !b.checked {
		m.resolve(b)
	}
	if !b.Paired {
		return m.stepApart(b, limit)
	}
	before := b.Stars
	dt = m.stepOrbit(b, limit)
	b.Age += dt
	for k := range before {
		if b.Stars[k].Type != before[k].Type { // within a stage
			b.log(TypeChange, k)
		}
	}
	m.resolve(b)
	return dt
}

// stepApart takes the shorter of the two stars' own steps.
func (m *Model) stepApart(b *Binary, limit float64) (dt float64) {
	dt = limit
	for _, s := range b.Stars {
		dt, _ = m.Step(&s, dt)
	}
	b.Age += dt
	for k := range b.Stars {
		s := &b.Stars[k]
		before := s.Type
		var nova Supernova
		if dt == 0 {
			nova = m.settle(s)
		} else {
			nova = m.Advance(s, dt)
		}
		b.motions[k].Vel = vec.Add(b.motions[k].Vel, nova.Kick)
		if s.Type != before {
			b.logEvent(Event{TypeChange, k, nova})
		}
	}
	return dt
}

// resolve carries out all that happens at once: changes of type, contact and unstable overflow.
func (m *Model) resolve(b *Binary) {
	b.checked = true
	for {
		m.settleBoth(b)
		if !b.Paired {
			b.Overflowing = false
			return
		}
		k := b.donor()
		if overflowing := b.overflow(k) > 0; overflowing != b.Overflowing {
			kind := OverflowEnd
			if overflowing {
				kind = OverflowStart
			}
			b.Overflowing = overflowing
			b.log(kind, k)
		}
		switch {
		case b.Overflowing && b.unstable(k):
			m.engulf(b, k)
		case b.overflow(1-k) > 0 || b.Pericentre() < b.Surface(0)+b.Surface(1):
			b.log(Contact, k)
			m.engulf(b, k)
		default:
			return
		}
	}
}

// Collide makes the two stars one, unless an orbit survives the envelope of a giant.
func (m *Model) Collide(b *Binary) {
	m.engulf(b, 0)
	m.resolve(b)
}

// settleBoth lets each star change its type, and the orbit answer a supernova.
func (m *Model) settleBoth(b *Binary) {
	for k := range b.Stars {
		after := b.Stars[k]
		nova := m.settle(&after)
		if after.Type == b.Stars[k].Type {
			b.Stars[k] = after
			continue
		}
		event := Event{TypeChange, k, nova}
		if nova.Happened() {
			event.Kind = b.explode(k, &after, nova.Kick)
		}
		b.Stars[k], b.step = after, 0
		b.logEvent(event)
	}
}

// explode replaces a star by its remnant where it stands, and returns the kind of event.
func (b *Binary) explode(k int, remnant *Star, kick [3]float64) string {
	if b.Paired && b.DrawPhases {
		b.drawPhase(remnant)
	}
	b.motions = b.Motions()
	b.Stars[k], b.motions[k].Vel = *remnant, vec.Add(b.motions[k].Vel, kick)
	if !b.Paired {
		return TypeChange
	}
	b.capture()
	b.Paired = remnant.Type != Nothing && b.Bound()
	if b.Paired {
		return TypeChange
	}
	return Disrupted
}
