package stellar

import "math"

// belowFlash bends a luminosity c M^d, so that it has the given value at flashMass.
func (m *Model) belowFlash(mass, c, d, atFlash float64) float64 {
	return c * pow(mass, d) / (1 + (c*pow(m.flashMass, d)/atFlash-1)*m.nearFlash(mass))
}

func (m *Model) nearFlash(mass float64) float64 { return exp(15 * (mass - m.flashMass)) }

// ignitionLuminosity is HPT 49.
func (m *Model) ignitionLuminosity(mass float64) float64 {
	b := &m.b
	if mass < m.flashMass {
		return m.belowFlash(mass, b[9], b[10], m.flash.ignition)
	}
	return (b[11] + b[12]*pow(mass, 3.8)) / (b[13] + mass*mass)
}

// asymptoticLuminosity is that at the base of the asymptotic branch (HPT 56).
func (m *Model) asymptoticLuminosity(mass float64) float64 {
	b := &m.b
	if mass < m.flashMass {
		return m.belowFlash(mass, b[29], b[30], m.flash.asymptotic)
	}
	return (b[31] + b[32]*pow(mass, b[33]+1.8)) / (b[34] + pow(mass, b[33]))
}

// faintestLuminosity is the least of a star of intermediate mass that burns helium (HPT 51).
func (m *Model) faintestLuminosity(mass float64) float64 {
	b := &m.b
	c := b[17]/pow(m.branchMass, 0.1) + (b[16]*b[17]-b[14])/pow(m.branchMass, b[15]+0.1)
	return m.ignitionLuminosity(mass) * (b[14] + c*pow(mass, b[15]+0.1)) / (b[16] + pow(mass, b[15]))
}

// envelopeShare is HPT 52: 0 for a bare core, and 1 at flashMass.
func (m *Model) envelopeShare(mass, core float64) float64 {
	return max(1e-12, (mass-core)/(m.flashMass-core))
}

// horizontalLuminosity is that on the zero-age horizontal branch (HPT 53).
func (m *Model) horizontalLuminosity(mass, core float64) float64 {
	b, mu, bare := &m.b, m.envelopeShare(mass, core), heliumLuminosity(core)
	bend := b[18]/(m.flash.faintest-bare) - 1
	return bare + (1+b[20])/(1+b[20]*pow(mu, 1.647903))*b[18]*pow(mu, b[19])/(1+bend*m.nearFlash(mass))
}

// horizontalRadius is HPT 54.
func (m *Model) horizontalRadius(mass, core float64) float64 {
	b, mu := &m.b, m.envelopeShare(mass, core)
	share := (1 + b[21]) * pow(mu, b[22]) / (1 + b[21]*pow(mu, b[23]))
	return mix(heliumRadius(core), m.giantRadius(mass, m.horizontalLuminosity(mass, core)), share)
}

// loopRadius is the least radius in a blue loop (HPT 55).
func (m *Model) loopRadius(mass float64) float64 {
	b := &m.b
	power := pow(mass, b[28])
	return (b[24]*mass + pow(b[25]*mass, b[26])*power) / (b[27] + power)
}

// ignitionRadius returns the radius at which a star above branchMass ignites helium
// (HPT 50), and the least that follows.
func (m *Model) ignitionRadius(s *Star) (radius, least float64) {
	luminosity := m.ignitionLuminosity(s.Track)
	least = min(m.loopRadius(s.Track), m.asymptoticRadius(s.fitMass(), luminosity))
	if s.Track >= 12 {
		return least, least
	}
	share := math.Log(s.Track/12) / math.Log(m.branchMass/12)
	return mixLog(least, m.giantRadius(s.fitMass(), luminosity), share), least
}

// burningTime is the duration of core helium burning (HPT 57).
func (m *Model) burningTime(mass, core float64) float64 {
	if mass > m.flashMass {
		return m.quietBurningTime(mass)
	}
	b, mu := &m.b, max(1e-12, (m.flashMass-mass)/(m.flashMass-core))
	return mix(b[39], heliumLifetime(core), pow(mu, b[40])) * mix(1, m.flash.burning/b[39], m.nearFlash(mass))
}

func (m *Model) quietBurningTime(mass float64) float64 {
	b, m5 := &m.b, cube(mass)*mass*mass
	_, _, base := m.hydrogenTimes(mass)
	return base * (b[41]*pow(mass, b[42]) + b[43]*m5) / (b[44] + m5)
}

// blueFraction is the share of that time that a star above flashMass is blue (HPT 58).
func (m *Model) blueFraction(mass float64) float64 {
	const power = 0.4805428
	b, x, atFlash := &m.b, mass/m.branchMass, m.flashMass/m.branchMass
	var fraction float64
	if x <= 1 {
		fraction = b[45]*pow(x, power) + (1-b[45]*pow(atFlash, power))*pow(max(1e-12, math.Log(x)/math.Log(atFlash)), b[46])
	} else {
		fraction = m.loopScale * m.blueShare(mass)
	}
	if fraction < 1e-10 {
		return 0
	}
	return min(fraction, 1)
}

func (m *Model) blueShare(mass float64) float64 {
	depth := 1 - m.loopRadius(mass)/m.asymptoticRadius(mass, m.ignitionLuminosity(mass))
	return pow(mass, m.b[48]) * pow(max(depth, 1e-12), m.b[49])
}

// blueLoop is the part of core helium burning that a star spends off the giant branches.
type blueLoop struct {
	from, to           float64 // in the stage's progress
	luminosity, radius float64 // at its start
	least              float64 // radius
}

func (m *Model) blueLoop(s *Star, ignitionCore float64) blueLoop {
	mass := s.Track
	loop := blueLoop{to: 1}
	switch {
	case mass <= m.flashMass:
		loop.luminosity, loop.radius = m.horizontalLuminosity(mass, ignitionCore), m.horizontalRadius(s.fitMass(), s.Core)
		loop.least = m.giantRadius(s.fitMass(), loop.luminosity) * pow(m.flash.blueRadius, mass/m.flashMass)
	case mass <= m.branchMass:
		loop.from, loop.luminosity = 1-m.blueFraction(mass), m.faintestLuminosity(mass)
		loop.radius, loop.least = m.giantRadius(s.fitMass(), loop.luminosity), m.loopRadius(s.fitMass())
	default:
		loop.to, loop.luminosity = m.blueFraction(mass), m.ignitionLuminosity(mass)
		loop.radius, loop.least = m.ignitionRadius(s)
	}
	return loop
}

// shapeHeliumBurning is HPT 59-67.
func (m *Model) shapeHeliumBurning(s *Star) {
	tau, core := s.Progress, m.ignitionCore(s.Track)
	s.lasts(m.burningTime(s.Track, core))
	s.Core = mix(core, m.finalHeliumCore(s.Track), tau)
	loop := m.blueLoop(s, core)
	if tau < loop.from || loop.from == 1 {
		s.Luminosity = mixLog(loop.luminosity, m.ignitionLuminosity(s.Track), cube(1-tau/loop.from))
		s.Radius = m.giantRadius(s.fitMass(), s.Luminosity)
		s.hayashi = s.Radius
		return
	}
	final, xi := m.asymptoticLuminosity(s.Track), clamp(loop.least/loop.radius, 0.4, 2.5)
	luminosityAt := func(t float64) float64 { return mixLog(loop.luminosity, final, pow((t-loop.from)/(1-loop.from), xi)) }
	s.Luminosity = luminosityAt(tau)
	if tau > loop.to || loop.to == 0 {
		s.Radius = m.asymptoticRadius(s.fitMass(), s.Luminosity)
		s.hayashi = s.Radius
		return
	}
	last, least := m.asymptoticRadius(s.fitMass(), luminosityAt(loop.to)), min(loop.least, loop.radius)
	share := (tau - loop.from) / (loop.to - loop.from)
	rho := mix(-math.Cbrt(math.Log(loop.radius/least)), math.Cbrt(max(0, math.Log(last/least))), share)
	s.Radius = least * exp(cube(math.Abs(rho)))
	s.hayashi = mix(m.giantRadius(s.fitMass(), loop.luminosity), last, share)
}
