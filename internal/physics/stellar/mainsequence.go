package stellar

import "math"

// zeroAgeLuminosity is equation 1 of Tout et al. (1996).
func (m *Model) zeroAgeLuminosity(mass float64) float64 {
	c, root, m3 := m.zeroAge[:7], math.Sqrt(mass), cube(mass)
	m5 := m3 * mass * mass
	return m5 * (c[0]*root + c[1]*m3*m3) / (c[2] + m3 + m5*polynomial(mass, c[3], 0, c[4], c[5], c[6]*root))
}

// zeroAgeRadius is their equation 2.
func (m *Model) zeroAgeRadius(mass float64) float64 {
	c, root, m2 := m.zeroAge[7:], math.Sqrt(mass), mass*mass
	m8 := square(m2 * m2)
	m18 := m8 * m8 * m2
	return (m2*root*(c[0]+c[1]*m2*m2) + c[2]*m8*m2*mass + m18*mass*(c[3]+c[4]*root)) /
		(c[5] + c[6]*m2 + root*(c[7]*m8+m18*(1+c[8]*mass)))
}

// hydrogenTimes returns the ages at the hook, at the end of the main sequence and at
// the end of the Hertzsprung gap (HPT 4-7).
func (m *Model) hydrogenTimes(mass float64) (hook, turnoff, base float64) {
	a, z, m2 := &m.a, m.Metallicity, mass*mass
	m7 := cube(m2) * mass
	base = (a[1] + m2*m2*(a[2]+a[3]*mass*math.Sqrt(mass)) + m7) / (a[4]*m2 + a[5]*m7)
	hook = base * max(0.5, 1-0.01*max(a[6]/pow(mass, a[7]), a[8]+a[9]/pow(mass, a[10])))
	least := max(0.95, 0.95-(z-0.01)*10/3, min(0.99, 0.98-(z-0.001)*100/7))
	return hook, max(hook, least*base), base
}

// turnoffLuminosity is HPT 8.
func (m *Model) turnoffLuminosity(mass float64) float64 {
	a, m3 := &m.a, cube(mass)
	return (m3*(a[11]+a[12]*mass) + a[13]*pow(mass, a[16]+1.8)) / (a[14] + a[15]*m3*mass*mass + pow(mass, a[16]))
}

// turnoffRadius is HPT 9.
func (m *Model) turnoffRadius(mass float64) float64 {
	a := &m.a
	light := func(x float64) float64 { return (a[18] + a[19]*pow(x, a[21])) / (a[20] + pow(x, a[22])) }
	heavy := func(x float64) float64 {
		return (-0.08672073*cube(x) + pow(x, a[26])*(a[23]+a[24]*x*math.Sqrt(x))) / (a[25] + cube(x)*x*x)
	}
	switch {
	case mass <= a[17]:
		return max(light(mass), 1.5*m.zeroAgeRadius(mass))
	case mass >= a[17]+0.1:
		return heavy(mass)
	}
	return mix(light(a[17]), heavy(a[17]+0.1), 10*(mass-a[17]))
}

// shapeMainSequence is HPT 11-15 and 24.
func (m *Model) shapeMainSequence(s *Star) {
	mass, tau := s.Track, s.Progress
	hook, turnoff, _ := m.hydrogenTimes(mass)
	s.lasts(turnoff)
	rise, fall := min(1, tau*turnoff/hook), clamp(100*(tau*turnoff/hook-0.99), 0, 1)

	eta := 10.0
	if m.Metallicity <= 0.0009 {
		eta = ramp(mass, knot{1, 10}, knot{1.1, 20})
	}
	tau2, tau3 := tau*tau, cube(tau)
	bend := m.luminosityAlpha(mass)*(tau-tau2) + m.luminosityBeta(mass)*(pow(tau, eta)-tau2) - m.luminosityHook(mass)*(square(rise)-square(fall))
	s.Luminosity = mixLog(m.zeroAgeLuminosity(mass), m.turnoffLuminosity(mass), tau2) * exp(math.Ln10*bend)

	tau10 := cube(tau3) * tau
	bend = m.radiusAlpha(mass)*(tau-tau3) + m.radiusBeta(mass)*(tau10-tau3) + m.radiusGamma(mass)*(square(square(tau10))-tau3) -
		m.radiusHook(mass)*(cube(rise)-cube(fall))
	s.Radius = mixLog(m.zeroAgeRadius(mass), m.turnoffRadius(mass), tau3) * exp(math.Ln10*bend)

	s.Type, s.Core = MainSequence, 0
	if mass < m.hookMass-0.3 {
		s.Type = ConvectiveDwarf
		s.Radius = max(s.Radius, 0.0258*pow(1+m.hydrogen(), 5.0/3)/math.Cbrt(mass))
	}
}

// luminosityHook is HPT 16.
func (m *Model) luminosityHook(mass float64) float64 {
	if mass <= m.hookMass {
		return 0
	}
	a := &m.a
	x := max(mass, a[33])
	return min(a[34]/pow(x, a[35]), a[36]/pow(x, a[37])) * pow(min(1, (mass-m.hookMass)/(a[33]-m.hookMass)), 0.4)
}

// radiusHook is HPT 17.
func (m *Model) radiusHook(mass float64) float64 {
	a := &m.a
	if mass <= a[42] {
		return a[43] * math.Sqrt(max(0, mass-m.hookMass)/(a[42]-m.hookMass))
	}
	x := max(mass, 2)
	fit := (a[38]+a[39]*pow(x, 3.5))/(a[40]*cube(x)+pow(x, a[41])) - 1
	return mix(a[43], fit, pow(min(1, (mass-a[42])/(2-a[42])), a[44]))
}

// luminosityAlpha is HPT 19.
func (m *Model) luminosityAlpha(mass float64) float64 {
	a, x := &m.a, max(mass, 2)
	fit := (a[45] + a[46]*pow(x, a[48])) / (pow(x, 0.4) + a[47]*pow(x, 1.9))
	return ramp(mass, knot{0.5, a[49]}, knot{0.7, 0.3}, knot{a[52], a[50]}, knot{a[53], a[51]}, knot{2, fit})
}

// luminosityBeta is HPT 20.
func (m *Model) luminosityBeta(mass float64) float64 {
	a := &m.a
	fit := func(x float64) float64 { return max(0, a[54]-a[55]*pow(x, a[56])) }
	beta := fit(mass)
	if mass > a[57] && beta > 0 {
		return ramp(mass, knot{a[57], fit(a[57])}, knot{a[57] + 0.1, 0})
	}
	return beta
}

func (m *Model) radiusAlphaFit(mass float64) float64 {
	return m.a[58] * pow(mass, m.a[60]) / (m.a[59] + pow(mass, m.a[61]))
}

// radiusAlpha is HPT 21.
func (m *Model) radiusAlpha(mass float64) float64 {
	a := &m.a
	if mass > a[66] {
		return m.radiusAlphaFit(min(mass, a[67])) + a[65]*max(0, mass-a[67])
	}
	return ramp(mass, knot{0.5, a[62]}, knot{0.65, a[63]}, knot{a[68], a[64]}, knot{a[66], m.radiusAlphaFit(a[66])})
}

// radiusBeta is HPT 22.
func (m *Model) radiusBeta(mass float64) float64 {
	a, x := &m.a, clamp(mass, 2, 16)
	fit := a[69]*cube(x)*math.Sqrt(x)/(a[70]+pow(x, a[71])) + a[73]*max(0, mass-16)
	return ramp(mass, knot{1, 1.06}, knot{a[74], a[72]}, knot{2, fit}) - 1
}

// radiusGamma is HPT 23.
func (m *Model) radiusGamma(mass float64) float64 {
	a := &m.a
	gamma := max(0, a[76]+a[77]*pow(math.Abs(min(mass, 1)-a[78]), a[79]))
	if mass > 1 && a[75] > 1 {
		gamma = mix(gamma, a[80], pow(min(1, (mass-1)/(a[75]-1)), a[81]))
	}
	return ramp(mass, knot{a[75], gamma}, knot{a[75] + 0.1, 0})
}
