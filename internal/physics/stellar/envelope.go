package stellar

import "math"

// coreGyration is the moment of inertia of a dense core over M R².
const coreGyration = 0.21

// envelope is the outer part of a star, as tides and magnetic braking see it.
type envelope struct {
	mass, depth float64 // of the convective zone
	gyration    float64 // the moment of inertia of all outside the core, over its M R²
}

// envelopeOf uses the fits that Hurley's programs have in place of HTP 36-38. They
// blend a radiative star with a convective giant, by its nearness to the Hayashi line.
func (m *Model) envelopeOf(s *Star) envelope {
	if s.Type.IsRemnant() {
		return envelope{gyration: coreGyration}
	}
	e, hayashi := m.giantEnvelope(s), s.hayashi
	if s.Type <= MainSequence {
		hayashi = m.giantRadius(s.Track, m.gapEndLuminosity(s.Track))
	}
	if s.Radius < hayashi {
		near, weight := m.nearness(s, s.Luminosity, s.Radius/hayashi), 1.0
		e.mass, e.depth = e.mass*pow(near, 5), e.depth*pow(near, 1.25)
		if s.Type <= MainSequence && near > 0 {
			// A dwarf starts with a zone that depends on its mass, and heads for that of the turnoff.
			x := clamp((0.1-math.Log10(s.Track))/0.55, 0, 1)
			mass, depth := 0.18*x+0.82*pow(x, 5), 0.4*pow(x, 0.25)+0.6*pow(x, 10)
			weight = pow(s.Progress, 2+8*x)
			if final := m.nearness(s, m.turnoffLuminosity(s.Track), m.turnoffRadius(s.Track)/hayashi); final > 0 {
				e.mass = mass + weight*e.mass*(1-mass/(0.5*pow(final, 5)))
				e.depth = depth + weight*e.depth*(1-depth/(0.65*pow(final, 1.25)))
			} else {
				e.mass, e.depth = 0, 0
			}
		}
		e.gyration = mix(m.radiativeGyration(s), e.gyration, weight*cube(near))
	}
	return envelope{max(0, e.mass*(s.Mass-s.Core)), max(0, e.depth*(s.Radius-s.coreRadius)), max(e.gyration, 1e-3)}
}

// nearness runs from 0, for a surface too hot to convect, to 1 on the Hayashi line.
// The size is the radius over a giant's.
func (m *Model) nearness(s *Star, luminosity, size float64) float64 {
	ratio := math.Sqrt(size) // of the temperatures
	if s.Type <= Gap {
		ratio *= math.Sqrt(math.Sqrt(m.gapEndLuminosity(s.Track) / luminosity))
	}
	onset := clamp(0.68+0.4*math.Log10(s.Track), 0.68, 0.81)
	return clamp((ratio-onset)/(1-onset), 0, 1)
}

// giantEnvelope is that on the Hayashi line, with the mass and the depth as shares.
func (m *Model) giantEnvelope(s *Star) envelope {
	logTrack := math.Log10(s.Track)
	e := envelope{1, 1, min(0.15, 0.147+0.03*logTrack, 0.162-0.04*logTrack)}
	scale := s.Mass * math.Sqrt(s.Mass)
	switch {
	case s.Type <= Gap:
		e.mass, e.depth = 0.5, 0.65
	case s.Type <= PulsingAsymptotic:
		base := m.gapEndLuminosity(s.Track)
		level := polynomial(math.Log10(s.Mass), 0.208, 0.125, -0.035)
		bright := square((s.Luminosity - base) * (1 + 0.1*scale) / (1e4 * scale))
		join := (level-0.033*math.Log10(base))/e.gyration - 1
		e.gyration = (level - 0.033*math.Log10(s.Luminosity) + 0.4*bright) / max(0.1, 1+join*base/s.Luminosity+bright)
		if top := min(3*base, m.ignitionLuminosity(s.Track)); s.Type == Giant && top > base {
			left := square(clamp((top-s.Luminosity)/(top-base), 0, 1))
			e.mass, e.depth = 1-0.5*left, 1-0.35*left
		}
	case s.Type == HeliumGiant:
		bright := 0.4 * square(max(0, s.Luminosity/(3e4*scale)-0.5))
		e.gyration = (e.gyration + bright) / (1 + bright)
	}
	return e
}

func (m *Model) radiativeGyration(s *Star) float64 {
	switch {
	case s.Type == HeliumStar:
		return 0.08 - 0.03*s.Progress
	case s.Type > HeliumStar:
		return 0.08 * heliumRadius(s.fitMass()) / s.Radius
	}
	logTrack, swelling := math.Log10(s.Track), s.Radius/m.zeroAgeRadius(s.Track)
	first := min(0.21, max(0.09-0.27*logTrack, 0.037+0.033*logTrack)) - 0.055*square(max(0, logTrack-1.3))
	return (first-0.025)*pow(swelling, clamp(5*logTrack-2.5, -2.5, -1.5)) + 0.025*pow(swelling, -0.1)
}

// inertia is HTP 35, for a surface at some radius.
func (e envelope) inertia(s *Star, radius float64) float64 {
	return e.gyration*max(0, s.Mass-s.Core)*radius*radius + coreGyration*s.Core*square(s.coreRadius)
}

// firstSpin returns the angular momentum that a star was born with (HPT 107, 108).
// Those that have lost their hydrogen are taken to turn slowly.
func (m *Model) firstSpin(s *Star) float64 {
	if s.Type >= HeliumStar {
		return leastSpin
	}
	young := m.Born(s.Track)
	speed := 330 * pow(young.Mass, 3.3) / (15 + pow(young.Mass, 3.45))
	return m.envelopeOf(&young).inertia(&young, young.Radius) * speed * radiiPerYear / young.Radius
}
