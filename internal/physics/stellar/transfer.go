package stellar

import "math"

// unstable reports whether a star's overflow runs away (HTP, section 2.6).
func (b *Binary) unstable(k int) bool {
	s, other := &b.Stars[k], &b.Stars[1-k]
	q := s.Mass / other.Mass
	switch {
	case s.Type >= NeutronStar, !s.Type.IsGiant() && b.overflow(k) > math.Ln10, s.Mass < lightestStar:
		return true
	case s.Type.IsWhiteDwarf():
		return q > 0.628
	case s.Type == ConvectiveDwarf:
		return q > 0.695
	case s.Type == MainSequence:
		return q > 3 && other.Type <= MainSequence
	case s.Type == HeliumStar:
		return false
	case s.coreRadius >= b.lobe(k):
		return true
	case s.Type == Gap:
		return q > 4
	case s.Type == HeliumBurning:
		return q > 3
	case s.Type > HeliumStar:
		return q > 0.784
	}
	return q > 0.362+1/(3*(1-s.Core/s.Mass)) // Hjellming and Webbink (1987)
}

// thermalTime is HTP 61, in years.
func (s *Star) thermalTime() float64 {
	outer := s.Mass
	if s.Type.IsGiant() {
		outer -= s.Core
	}
	return max(1, 1e7*s.Mass*outer/(s.Radius*s.Luminosity))
}

// overflowRate is the mass that a star loses through its lobe in a year (HTP 58-63).
func (b *Binary) overflowRate(k int) float64 {
	s := &b.Stars[k]
	rate := 3e-6 * square(min(s.Mass, 5)) * cube(b.overflow(k))
	switch {
	case s.Type == Gap:
		rate *= max(0.01, 1-s.Core/s.Mass)
	case s.Type.IsRemnant():
		rate *= 1e3 * s.Mass / max(s.Radius, 1e-4)
	}
	if s.Type.IsGiant() {
		return min(rate, s.Mass/s.thermalTime())
	}
	return min(rate, s.Mass/(5.05e-5*math.Sqrt(cube(s.Radius)/s.Mass)))
}

// accretionRate returns how much of a flow a star keeps (HTP 64-68). Where HTP swell a
// white dwarf or a helium star into a giant, it burns what it can, and blows off the rest.
func (m *Model) accretionRate(s, donor *Star, flow float64) float64 {
	eddington := 2.08e-3 * s.Radius / (1 + m.hydrogen())
	switch {
	case s.Type.IsWhiteDwarf() && donor.Type < HeliumStar && flow < 1.03e-7:
		return 0.001 * min(flow, eddington) // novae expel the rest
	case s.Type.IsWhiteDwarf() && donor.Type < HeliumStar:
		return min(flow, 2.71e-7)
	case s.Type.IsRemnant():
		return min(flow, eddington)
	case s.Type == Giant, s.Type == EarlyAsymptotic, s.Type == PulsingAsymptotic:
		return flow
	}
	return min(flow, 10*s.Mass/s.thermalTime())
}

// addTransfer adds the flow from a star that overflows its lobe.
func (m *Model) addTransfer(r *rates, b *Binary, k int) {
	accretor, giver, taker := &b.Stars[1-k], &r.stars[k], &r.stars[1-k]
	flow := b.overflowRate(k)
	taker.accreted = m.accretionRate(accretor, &b.Stars[k], flow)
	giver.mass -= flow
	taker.mass += taker.accreted

	// What a remnant refuses leaves from there, and otherwise it leaves from the donor.
	from := k
	if accretor.Type.IsRemnant() {
		from = 1 - k
	}
	r.momentum -= (flow - taker.accreted) * b.leaving(from)

	// The stream lands from a disc, or strikes the star with the momentum of the disc that it would form.
	q := accretor.Mass / b.Stars[k].Mass
	nearest, arm := 0.0425*b.Axis*math.Sqrt(math.Sqrt(q*(1+q))), taker.surface
	if nearest <= taker.surface {
		arm = 1.7 * nearest
	}
	taker.fromOrbit = taker.accreted * math.Sqrt(yearlyG*accretor.Mass*arm)
	giver.fromOrbit = -flow * square(giver.surface) * giver.frequency
}

// detonates reports whether a white dwarf has gathered enough helium to ignite it
// (HTP, section 2.6.6). Its Track is its mass without that helium.
func (s *Star) detonates() bool {
	return s.Type == HeliumWhiteDwarf && s.Mass >= 0.7 && s.Mass > s.Track || s.Type == CarbonWhiteDwarf && s.Mass-s.Track >= 0.15
}
