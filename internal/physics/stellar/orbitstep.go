package stellar

import "math"

// stepOrbit takes one step of the midpoint rule, for no longer than limit.
func (m *Model) stepOrbit(b *Binary, limit float64) (dt float64) {
	for k := range b.Stars {
		if s := &b.Stars[k]; s.Spin == 0 {
			s.Spin = m.firstSpin(s)
		}
	}
	first := m.rates(b)
	dt = min(limit, m.longestOrbitStep(b, &first))
	var next Binary
	for try := 0; ; try++ {
		middle := *b
		m.move(&middle, b, &first, dt/2)
		rates := m.rates(&middle)
		next = *b
		m.move(&next, &middle, &rates, dt)
		share := min(shareWithEnvelope(&b.Stars[0], &next.Stars[0]), shareWithEnvelope(&b.Stars[1], &next.Stars[1]))
		roughness := max(m.roughness(b, &next), m.roughness(b, &middle))
		for k := range b.Stars {
			roughness = max(roughness, math.Sqrt(math.Abs(rates.stars[k].mass-first.stars[k].mass)*dt*yearsPerMyr/(1e-3*b.Stars[k].Mass)))
		}
		if try == maxHalvings || share == 1 && roughness <= 1 {
			next.step = dt * clamp(0.8/roughness, 1, 4)
			break
		}
		if !(roughness <= 1) {
			share = min(share, 0.5)
		}
		dt *= share
	}
	*b = next
	return dt
}

// longestOrbitStep bounds a step by the rates at its start.
func (m *Model) longestOrbitStep(b *Binary, r *rates) float64 {
	perYear := max(math.Abs(r.momentum)/0.01, math.Abs(r.ecc)*b.Ecc/(0.02*(1-b.Ecc)))
	dt := math.Inf(1)
	for k := range b.Stars {
		s, own := &b.Stars[k], &r.stars[k]
		perYear = max(perYear, math.Abs(own.mass)/(0.01*s.Mass))
		if own.braking > 0.1*own.locking {
			perYear = max(perYear, own.braking/0.2)
		}
		dt = min(dt, m.longestStep(s, -own.mass*yearsPerMyr))
	}
	if b.step > 0 {
		dt = min(dt, b.step)
	}
	return min(dt, 1/(perYear*yearsPerMyr))
}

// roughness is above 1 for a step that has changed too much.
func (m *Model) roughness(from, to *Binary) float64 {
	worst := max(math.Abs(math.Log(to.Axis/from.Axis))/0.04, math.Abs(to.Ecc-from.Ecc)/(0.04*(1-from.Ecc)))
	for k := range from.Stars {
		// The flow goes as the cube of the overflow, so that must change slowly.
		before, after := from.overflow(k), to.overflow(k)
		worst = max(worst, math.Abs(max(after, 0)-max(before, 0))/max(0.002, 0.15*before))
		if m.Detailed || max(before, after) > math.Log(0.05*(1-from.Ecc)) {
			worst = max(worst, math.Abs(math.Log(to.Stars[k].Radius/from.Stars[k].Radius))/0.04)
		}
	}
	return worst
}

// move applies for some time the rates of a binary in the given state.
func (m *Model) move(b, at *Binary, r *rates, dt float64) {
	years := dt * yearsPerMyr
	momentum := b.angularMomentum() * exp(r.momentum*years)
	least := momentum / 2
	for k := range b.Stars {
		s, own, other := &b.Stars[k], &r.stars[k], b.Stars[1-k].Type
		var taken float64
		s.Spin, taken = own.spinAfter(s.Spin, years)
		momentum -= taken
		progress, mass := s.progressOver(dt, &at.Stars[k]), max(s.Mass+own.mass*years, s.Mass/2)
		switch {
		case s.Type <= MainSequence && (mass < 0.35 || mass > 1.25) && progress < 1:
			// A convective core mixes in the new hydrogen, which makes the star younger.
			s.Progress *= 1 - min(0.5, own.accreted*years/mass)
		case s.Type.IsWhiteDwarf() && mass > s.Mass && (own.accreted == 0 || other < HeliumStar || other > HeliumWhiteDwarf):
			s.Track += mass - s.Mass // only helium from a stream gathers unburnt
		}
		m.age(s, progress, mass)
	}
	b.Ecc = min(b.Ecc*exp(min(r.ecc*years, 1)), (1+b.Ecc)/2)
	if b.Ecc < 1e-10 {
		b.Ecc = 0
	}
	b.Axis *= square(max(momentum, least) / b.angularMomentum())
}
