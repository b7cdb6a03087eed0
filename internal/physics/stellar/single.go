package stellar

import "math"

// yearsPerMyr converts the rates, which the papers give per year.
const yearsPerMyr = 1e6

// maxHalvings bounds the search for a step, since some fits jump.
const maxHalvings = 24

// Advance evolves a single star for some time. A star explodes at most once.
func (m *Model) Advance(s *Star, time float64) (nova Supernova) {
	for time > 0 {
		dt, last := m.Step(s, time)
		if last.Happened() {
			nova = last
		}
		time -= dt
	}
	return nova
}

// Step evolves a single star for no longer than limit, and stops where its type changes.
//
// Only the mass needs integrating, since all else is a formula. The midpoint rule
// does that, with a step over which the wind is nearly linear.
func (m *Model) Step(s *Star, limit float64) (dt float64, nova Supernova) {
	if s.remaining() <= 0 || s.envelope() <= bare*s.Mass && s.Type.IsGiant() {
		return 0, m.settle(s)
	}
	if s.Type.IsRemnant() {
		dt = min(limit, m.longestStep(s, 0))
		m.age(s, dt, s.Mass)
		return dt, m.settle(s)
	}
	first := yearsPerMyr * m.wind(s, s.Radius)
	dt = min(limit, m.longestStep(s, first))
	if s.step > 0 {
		dt = min(dt, s.step)
	}
	tolerance := 3e-4 * s.Mass
	if m.Detailed {
		tolerance /= 30
	}
	var next Star
	for try := 0; ; try++ {
		middle := *s
		m.age(&middle, s.progressIn(dt/2), s.Mass-first*dt/2)
		rate := yearsPerMyr * m.wind(&middle, middle.Radius)
		next = *s
		m.age(&next, s.progressOver(dt, &middle), max(s.Mass-rate*dt, s.Mass/2))
		last := yearsPerMyr * m.wind(&next, next.Radius)
		share := shareWithEnvelope(s, &next)
		roughness := math.Sqrt(dt * max(math.Abs(first+last-2*rate), math.Abs(rate-first)/4) / tolerance)
		if m.Detailed {
			roughness = max(roughness, Distance(s, &next)/0.02)
		}
		if try == maxHalvings || share == 1 && roughness <= 1 {
			next.step = dt * clamp(0.8/roughness, 1, 8)
			break
		}
		if roughness > 1 {
			share = min(share, 0.5)
		}
		dt *= share
	}
	*s = next
	return dt, m.settle(s)
}

// progressOver returns the progress in a step with the given middle. A step that was
// meant to end the stage does so, although mass loss has lengthened the stage a little.
func (s *Star) progressOver(dt float64, middle *Star) float64 {
	progress := middle.progressIn(dt)
	if dt >= s.remaining() && progress > 1-s.Progress-1e-6 {
		return 1
	}
	return progress
}

// longestStep bounds a step by the stage, and by a loss of mass in Msun/Myr.
func (m *Model) longestStep(s *Star, loss float64) float64 {
	share := 0.25
	switch {
	case s.Type >= BlackHole, s.Type.IsRemnant() && !m.Detailed:
		share = math.Inf(1)
	case m.Detailed:
		share = 0.01
	}
	dt := min(s.remaining(), share*s.timescale)
	if loss > 0 {
		dt = min(dt, 0.02*s.Mass/loss, 1.5*s.envelope()/loss)
	}
	return dt
}

// shareWithEnvelope returns the part of a step before the envelope is gone.
func shareWithEnvelope(from, to *Star) float64 {
	if to.envelope() >= -bare*to.Mass {
		return 1
	}
	return from.envelope() / (from.envelope() - to.envelope())
}

// Distance returns how far apart two stars look: the greater change of ln L and of ln R.
func Distance(a, b *Star) float64 {
	return max(math.Abs(math.Log(b.Luminosity/a.Luminosity)), math.Abs(math.Log(b.Radius/a.Radius)))
}
