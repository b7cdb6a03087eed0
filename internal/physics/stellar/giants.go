package stellar

import "math"

// baseLuminosity is that at the base of the giant branch (HPT 10).
func (m *Model) baseLuminosity(mass float64) float64 {
	a := &m.a
	return (a[27]*pow(mass, a[31]) + a[28]*pow(mass, 9.301992)) / (a[29] + a[30]*pow(mass, 4.637345) + pow(mass, a[32]))
}

// giantRadius is HPT 46.
func (m *Model) giantRadius(mass, luminosity float64) float64 {
	b := &m.b
	return min(b[4]/pow(mass, b[5]), b[6]/pow(mass, b[7])) * (pow(luminosity, b[1]) + b[2]*pow(luminosity, b[3]))
}

// asymptoticRadius is HPT 74.
func (m *Model) asymptoticRadius(mass, luminosity float64) float64 {
	b, light, heavy := &m.b, min(mass, m.flashMass-0.2), max(mass, m.flashMass)
	share := clamp(5*(mass-light), 0, 1)
	scale := mix(b[56]+b[57]*light, min(b[51]/pow(heavy, b[52]), b[53]/pow(heavy, b[54])), share)
	return scale * (pow(luminosity, b[1]) + b[2]*pow(luminosity, b[3]*mix(1, b[55], share)))
}

// finalHeliumCore is the core at the base of the asymptotic branch (HPT 66).
func (m *Model) finalHeliumCore(mass float64) float64 {
	return math.Sqrt(math.Sqrt(m.b[36]*pow(mass, m.b[37]) + m.b[38]))
}

// quietCore is a core that is not degenerate, given its value at flashMass (HPT 44).
func (m *Model) quietCore(mass, atFlash float64) float64 {
	const c1, c2 = 9.20925e-5, 5.402216
	fourth := square(square(atFlash)) + c1*(pow(mass, c2)-pow(m.flashMass, c2))
	return min(0.95*m.finalHeliumCore(mass), math.Sqrt(math.Sqrt(fourth)))
}

// baseCore is the core at the end of the Hertzsprung gap (HPT 28).
func (m *Model) baseCore(mass float64) float64 {
	switch {
	case mass <= m.flashMass:
		law := m.giantLaw(mass)
		return law.core(m.baseLuminosity(mass))
	case mass <= m.branchMass:
		return m.quietCore(mass, m.flash.baseCore)
	}
	return m.ignitionCore(mass)
}

// ignitionCore is the core at the ignition of helium.
func (m *Model) ignitionCore(mass float64) float64 {
	if mass <= m.flashMass {
		law := m.giantLaw(mass)
		return law.core(m.ignitionLuminosity(mass))
	}
	return m.quietCore(mass, m.flash.ignitionCore)
}

// shapeGap is HPT 25-30.
func (m *Model) shapeGap(s *Star) {
	mass, tau := s.Track, s.Progress
	_, turnoff, base := m.hydrogenTimes(mass)
	s.lasts(base - turnoff)
	luminosity := m.gapEndLuminosity(mass)
	s.hayashi = m.giantRadius(s.fitMass(), luminosity)
	radius := s.hayashi
	if mass > m.branchMass {
		radius, _ = m.ignitionRadius(s)
		if m.blueFraction(mass) == 0 {
			radius = m.asymptoticRadius(s.fitMass(), luminosity)
		}
	}
	s.Luminosity, s.Radius = mixLog(m.turnoffLuminosity(mass), luminosity, tau), mixLog(m.turnoffRadius(mass), radius, tau)
	power := pow(mass, 5.25)
	s.Core = max(s.Core, m.baseCore(mass)*mix((1.586+power)/(2.434+1.02*power), 1, tau))
}

func (m *Model) gapEndLuminosity(mass float64) float64 {
	if mass > m.branchMass {
		return m.ignitionLuminosity(mass)
	}
	return m.baseLuminosity(mass)
}

// shapeGiant is HPT 37-46.
func (m *Model) shapeGiant(s *Star) {
	mass, law := s.Track, m.giantLaw(s.Track)
	rate := pow(10, max(-4.8, min(-5.7+0.8*mass, -4.1+0.14*mass)))
	s.Core = law.burn(s, law.fuelAt(m.baseLuminosity(mass)), law.fuel(law.core(m.ignitionLuminosity(mass))), rate)
	if mass > m.flashMass {
		s.Core = mix(m.baseCore(mass), m.ignitionCore(mass), s.Progress)
	}
	s.Radius = m.giantRadius(s.fitMass(), s.Luminosity)
	s.hayashi = s.Radius
}

// asymptoticBranch is the course of a star's two last giant stages.
type asymptoticBranch struct {
	shellLaw
	track    float64
	helium   float64 // the core at the base
	dredged  float64 // the core after the second dredge-up, where pulses start (HPT 69)
	limit    float64 // the carbon-oxygen core that collapses or explodes (HPT 75)
	captures bool    // it does so by electron capture
	returned float64 // the share of its growth that pulses dredge up (HPT 73)

	start, turn  float64 // the fuel at the ends of the early branch
	pulsing, end float64 // and at those of the thermal pulses
}

// asymptoticBranch returns that of a star, which remembers it.
func (m *Model) asymptoticBranch(s *Star) *asymptoticBranch {
	mass := s.Track
	if s.branch != nil && s.branch.track == mass {
		return s.branch
	}
	b := &asymptoticBranch{shellLaw: m.giantLaw(mass), track: mass, helium: m.finalHeliumCore(mass), returned: min(0.9, 0.3+0.001*cube(mass)*mass*mass)}
	b.start, b.dredged = b.fuelAt(m.asymptoticLuminosity(mass)), b.helium
	if b.helium >= 0.8 && b.helium < 2.25 {
		b.dredged = 0.44*b.helium + 0.448
	}
	growth := 1.02
	if m.Original {
		growth = 1.05
	}
	b.limit = max(collapsingCore(b.helium), growth*b.coreWith(b.start))
	if !m.Original && b.helium >= carbonIgnition && b.helium <= 2.25 {
		b.limit, b.captures = 1.372, true
	}
	b.turn = b.fuel(min(b.dredged, b.limit))
	b.end = b.fuel(b.dredged + max(0, b.limit-b.dredged)/(1-b.returned))
	// A star that reaches the branch with its core beyond the dredge-up is already into its pulses.
	b.pulsing = max(b.end, b.turn-max(0, b.turn-b.start)*doubleShell/heliumShell)
	s.branch = b
	return b
}

// timeUntil returns the time from the base of the branch until the core would reach
// some mass without dredge-up, or until it collapses.
func (b *asymptoticBranch) timeUntil(core float64) float64 {
	if b.limit <= b.dredged {
		return (b.start - b.turn) / heliumShell
	}
	return (b.start-b.turn)/heliumShell + (b.turn-max(b.end, b.fuel(core)))/doubleShell
}

func (m *Model) shapeAsymptotic(s *Star) {
	b := m.asymptoticBranch(s)
	if s.Type == EarlyAsymptotic {
		s.Core, s.carbon = b.helium, b.burn(s, b.start, b.turn, heliumShell)
	} else {
		s.Core = mix(b.burn(s, b.pulsing, b.end, doubleShell), b.dredged, b.returned)
	}
	s.Radius = m.asymptoticRadius(s.fitMass(), s.Luminosity)
	s.hayashi = s.Radius
}
