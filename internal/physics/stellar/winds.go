package stellar

import "math"

// wind returns the rate of mass loss in Msun/yr, from a surface at some radius.
func (m *Model) wind(s *Star, radius float64) float64 {
	if m.NoWinds || s.Type.IsRemnant() {
		return 0
	}
	l := s.Luminosity
	// How far the star is beyond the limit of Humphreys and Davidson, where it erupts.
	beyond := 1e-5*radius*math.Sqrt(l) - 1
	erupts := l > 6e5 && beyond > 0
	temperature := s.Temperature() * math.Sqrt(s.Radius/radius)
	switch {
	case m.Original && s.Type >= HeliumStar:
		return max(reimers(s, radius), wolfRayet(l))
	case m.Original && s.Type <= MainSequence:
		return m.luminousWind(s, radius)
	case m.Original && erupts:
		return m.coolWind(s, radius) + 0.1*cube(beyond)*(l/6e5-1)
	case m.Original:
		return m.coolWind(s, radius)
	case s.Type >= HeliumStar: // the rest follow Belczynski et al. (2010)
		return wolfRayet(l) * pow(m.Metallicity/0.02, 0.86)
	case erupts:
		return 1.5e-4
	case temperature >= 12500:
		return m.hotWind(s, temperature)
	}
	return m.coolWind(s, radius)
}

// reimers is HPT 106, with η = 0.5.
func reimers(s *Star, radius float64) float64 { return 2e-13 * s.Luminosity * radius / s.Mass }

func wolfRayet(luminosity float64) float64 { return 1e-13 * luminosity * math.Sqrt(luminosity) }

// luminousWind is that of Nieuwenhuijzen and de Jager (1990).
func (m *Model) luminousWind(s *Star, radius float64) float64 {
	if s.Luminosity <= 4000 {
		return 0
	}
	onset := min(1, (s.Luminosity-4000)/500)
	return 9.6e-15 * onset * pow(radius, 0.81) * pow(s.Luminosity, 1.24) * pow(s.Mass, 0.16) * math.Sqrt(m.Metallicity/0.02)
}

// coolWind is the strongest of the winds in section 7.1 of HPT.
func (m *Model) coolWind(s *Star, radius float64) float64 {
	rate := max(reimers(s, radius), m.luminousWind(s, radius), wolfRayet(s.Luminosity)*(1-s.thickness()))
	if s.Type == EarlyAsymptotic || s.Type == PulsingAsymptotic { // Vassiliadis and Wood (1993)
		days := min(2000, pow(10, -2.07)*pow(radius, 1.94)/pow(s.Mass, 0.9))
		rate = max(rate, min(1.36e-9*s.Luminosity, pow(10, -11.4+0.0125*(days-100*max(0, s.Mass-2.5)))))
	}
	return rate
}

// hotWind is equations 24 and 25 of Vink et al. (2001), each held level towards the jump between them.
func (m *Model) hotWind(s *Star, temperature float64) float64 {
	l, mass := math.Log10(s.Luminosity/1e5), math.Log10(s.Mass/30)
	if temperature <= 25000 {
		t := math.Log10(min(temperature, 22500) / 20000)
		return pow(10, -6.688+2.21*l-1.339*mass-1.601*math.Log10(1.3/2)+1.07*t+0.85*m.zeta)
	}
	t := math.Log10(clamp(temperature, 27500, 50000) / 40000)
	return pow(10, -6.697+2.194*l-1.313*mass-1.226*math.Log10(2.6/2)+0.933*t-10.92*t*t+0.85*m.zeta)
}
