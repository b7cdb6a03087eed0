package stellar

import (
	"math"
	"math/rand/v2"
)

const (
	chandrasekhar     = 1.44
	carbonIgnition    = 1.6 // the helium core above which carbon burns without a detonation
	neutronStarRadius = 1.4e-5
	captureDispersion = 3 // of the kicks from electron capture
)

// Supernova describes an explosion or a collapse. Its zero value stands for none.
type Supernova struct {
	Cause      string  // core_collapse, electron_capture, pair_instability or thermonuclear
	MassBefore float64 // of the star
	Fallback   float64 // the share of the envelope that the remnant takes back
	Kick       [3]float64
}

// Happened reports whether there was one.
func (n *Supernova) Happened() bool { return n.Cause != "" }

func whiteDwarfRadius(mass float64) float64 {
	x := square(math.Cbrt(chandrasekhar / mass))
	return clamp(0.0115*math.Sqrt(max(0, x-1/x)), neutronStarRadius, 0.1) // HPT 91
}

// cooling is a white dwarf's luminosity: HPT 90, or that of Hurley and Shara (2003).
func (m *Model) cooling(kind Type, mass, age float64) float64 {
	weight := 16.0
	if kind == HeliumWhiteDwarf {
		weight = 4
	}
	scale, t := mass*pow(m.Metallicity, 0.4), age+0.1
	if m.Original {
		return 635 * scale / pow(weight*t, 1.4)
	}
	return 300 * scale / pow(weight*t, 1.18) / pow(max(1, t/9000.1), 5.3)
}

// shapeRemnant is HPT 90-96.
func (m *Model) shapeRemnant(s *Star) {
	switch s.Type {
	case NeutronStar:
		s.Luminosity, s.Radius = 0.02*pow(s.Mass, 0.67)/square(max(s.Progress, 0.1)), neutronStarRadius
	case BlackHole:
		s.Luminosity, s.Radius = 1e-10, 4.24e-6*s.Mass
	case Nothing:
		s.Mass, s.Luminosity, s.Radius = 0, 1e-10, 1e-10
	default:
		s.Luminosity, s.Radius = m.cooling(s.Type, s.Mass, s.Progress), whiteDwarfRadius(s.Mass)
	}
	s.Core, s.coreRadius = s.Mass, s.Radius
	s.duration, s.timescale = math.Inf(1), 4*(s.Progress+0.1)
}

// collapsingCore is the carbon-oxygen core at which a helium core's life ends (HPT 75).
func collapsingCore(helium float64) float64 { return max(chandrasekhar, 0.773*helium-0.35) }

func (m *Model) heaviestNeutronStar() float64 {
	if m.Original {
		return 1.8
	}
	return 2.5
}

// become starts a stage.
func (s *Star) become(kind Type) {
	s.Type, s.Progress, s.step = kind, 0, 0
	if kind.IsRemnant() {
		s.Track, s.Spin = s.Mass, 0
	}
}

// die ends the life of a star with the given cores.
func (m *Model) die(s *Star, helium, carbon float64) Supernova {
	switch {
	case carbon < chandrasekhar && helium < carbonIgnition:
		s.become(CarbonWhiteDwarf)
		return Supernova{}
	case carbon < chandrasekhar:
		s.become(NeonWhiteDwarf)
		return Supernova{}
	case helium < carbonIgnition:
		return destroy(s, "thermonuclear")
	case m.Original:
		return m.collapse(s, Supernova{Cause: "core_collapse"}, 1.17+0.09*carbon, m.Dispersion) // HPT 92
	case helium > 65 && helium <= 135: // Belczynski et al. (2016)
		return destroy(s, "pair_instability")
	case helium >= 45 && helium <= 65:
		return m.collapse(s, Supernova{Cause: "pair_instability", Fallback: 1}, 40.5, 0)
	}
	proto, fallback := m.fallback(s.Mass, carbon)
	mass := m.gravitationalMass(mix(proto, s.Mass, fallback))
	return m.collapse(s, Supernova{Cause: "core_collapse", Fallback: fallback}, mass, m.Dispersion*(1-fallback))
}

// fallback returns the mass of the first compact object, and the share of the rest
// that falls onto it (Fryer et al. 2012).
func (m *Model) fallback(mass, carbon float64) (proto, share float64) {
	proto = 1
	if m.Delayed {
		proto = 1.2
		for _, step := range []knot{{3.5, 1.3}, {6, 1.4}, {11, 1.6}} {
			if carbon >= step.x {
				proto = step.y
			}
		}
	}
	rest := mass - proto
	switch {
	case carbon < 2.5:
		share = 0.2 / rest
	case m.Delayed && carbon < 3.5:
		share = (0.5*carbon - 1.05) / rest
	case m.Delayed && carbon < 11:
		share = 1 - (11-carbon)*(0.133-0.093/rest)
	case carbon < 6:
		share = (0.286*carbon - 0.514) / rest
	case carbon >= 7 && carbon < 11:
		share = 1 - (11-carbon)*(0.25-1.275/rest)
	default:
		share = 1
	}
	return proto, clamp(share, 0, 1)
}

// gravitationalMass takes away what neutrinos carry off: 0.075 M² from a neutron star
// of mass M, and a tenth from a black hole.
func (m *Model) gravitationalMass(baryons float64) float64 {
	neutron, limit := (math.Sqrt(1+0.3*baryons)-1)/0.15, m.heaviestNeutronStar()
	if neutron <= limit {
		return neutron
	}
	return baryons * ramp(neutron, knot{limit, 1 / (1 + 0.075*limit)}, knot{limit + 1, 0.9})
}

func (m *Model) captureElectrons(s *Star) Supernova {
	nova := Supernova{Cause: "electron_capture"}
	if m.Original {
		return m.collapse(s, nova, 1.3, m.Dispersion)
	}
	return m.collapse(s, nova, 1.26, min(m.Dispersion, captureDispersion))
}

// collapse leaves a neutron star or a black hole. Its kick depends on the star's seed alone.
func (m *Model) collapse(s *Star, nova Supernova, mass, dispersion float64) Supernova {
	nova.MassBefore, s.Mass = s.Mass, min(mass, s.Mass)
	s.become(NeutronStar)
	if s.Mass > m.heaviestNeutronStar() {
		s.Type = BlackHole
	}
	if dispersion > 0 && (s.Type == NeutronStar || !m.Original) {
		random := s.random(kickStream)
		for k := range nova.Kick {
			nova.Kick[k] = dispersion * random.NormFloat64()
		}
	}
	return nova
}

func destroy(s *Star, cause string) Supernova {
	nova := Supernova{Cause: cause, MassBefore: s.Mass}
	s.Mass = 0
	s.become(Nothing)
	return nova
}

// The uses of a star's seed.
const (
	kickStream = iota
	phaseStream
)

// random returns a generator whose numbers are unrelated to those of neighbouring seeds.
func (s *Star) random(stream byte) *rand.Rand {
	key := [32]byte{16: stream}
	for i := range 16 {
		key[i] = byte(s.Seed[i/8] >> (8 * (i % 8)))
	}
	return rand.New(rand.NewChaCha8(key))
}
