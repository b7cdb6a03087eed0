package stellar

import "math"

// Type is a kind of star, with the numbers of HPT.
type Type int

// The types.
const (
	ConvectiveDwarf Type = iota // on the main sequence, below about 0.7 Msun
	MainSequence
	Gap
	Giant
	HeliumBurning
	EarlyAsymptotic
	PulsingAsymptotic
	HeliumStar
	HeliumGap
	HeliumGiant
	HeliumWhiteDwarf
	CarbonWhiteDwarf
	NeonWhiteDwarf
	NeutronStar
	BlackHole
	Nothing
)

// IsRemnant reports whether burning has ended.
func (t Type) IsRemnant() bool { return t >= HeliumWhiteDwarf }

// IsWhiteDwarf reports whether it is one of the three kinds.
func (t Type) IsWhiteDwarf() bool { return t.IsRemnant() && t < NeutronStar }

// IsGiant reports whether the star has a dense core inside an envelope.
func (t Type) IsGiant() bool { return t >= Gap && t != HeliumStar && !t.IsRemnant() }

// Star is the state of a star, and what follows from it.
type Star struct {
	Type Type
	Mass float64

	// Track is the initial mass whose fits the star follows. Mass loss and transfer change it.
	Track float64

	// Progress is the share of the present stage that is spent, or a remnant's age in Myr.
	// The two types of the main sequence are one stage, and so are the two of helium giants.
	Progress float64

	Core float64 // helium to type 5, then carbon and oxygen; all of a remnant
	Spin float64 // angular momentum in Msun Rsun²/yr, which only binaries follow; 0 until then
	Seed [2]uint64

	// Shape sets the rest.
	Luminosity, Radius float64
	coreRadius         float64
	carbon             float64 // the core inside the helium core, on the early asymptotic branch
	hayashi            float64 // the radius that it would have as a convective giant
	duration           float64 // of the stage
	timescale          float64 // of changes in it

	branch *asymptoticBranch // never written to once set
	step   float64           // the length to try next, or 0
}

// Born returns a star at zero age.
func (m *Model) Born(mass float64) Star {
	s := Star{Type: MainSequence, Mass: mass, Track: mass}
	m.Shape(&s)
	return s
}

// Temperature returns the effective temperature in K, or 0 for a star that has no surface.
func (s *Star) Temperature() float64 {
	if s.Type >= BlackHole {
		return 0
	}
	return 5772 * math.Sqrt(math.Sqrt(s.Luminosity)/s.Radius)
}

func (s *Star) lasts(duration float64) { s.duration, s.timescale = duration, duration }

// lightestStar is the mass to which a companion can whittle a star before they merge.
const lightestStar = 0.005

// fitMass returns the mass, within the range where the fits behave.
func (s *Star) fitMass() float64 { return clamp(s.Mass, lightestStar, MaxMass) }

// greatestCore returns the core at which no envelope is left to burn (HPT 89).
func (s *Star) greatestCore() float64 {
	if s.Type == HeliumGap || s.Type == HeliumGiant {
		return min(s.Mass, 1.45*s.Mass-0.31)
	}
	return s.Mass
}

// envelope returns the mass that a star can lose before it changes its type.
func (s *Star) envelope() float64 {
	if s.Type.IsGiant() {
		return s.greatestCore() - s.Core
	}
	return s.Mass
}

// Shape works out a star's luminosity and size from its state.
func (m *Model) Shape(s *Star) {
	s.coreRadius = 0
	switch s.Type {
	case ConvectiveDwarf, MainSequence:
		s.Track = s.fitMass()
		m.shapeMainSequence(s)
	case Gap:
		m.shapeGap(s)
	case Giant:
		m.shapeGiant(s)
	case HeliumBurning:
		m.shapeHeliumBurning(s)
	case EarlyAsymptotic, PulsingAsymptotic:
		m.shapeAsymptotic(s)
	case HeliumStar:
		s.Track, s.Core = s.fitMass(), 0
		s.lasts(heliumLifetime(s.Track))
		s.Luminosity, s.Radius = heliumDwarf(s.Track, s.Progress)
		s.hayashi = heliumRadius(s.Track)
	case HeliumGap, HeliumGiant:
		shapeHeliumGiant(s)
	default:
		m.shapeRemnant(s)
	}
	if s.Type.IsGiant() {
		m.showCore(s)
	}
}

// thickness is μ of HPT 97 and 98. Below 1, the core shows through the envelope.
func (s *Star) thickness() float64 {
	if s.Type > HeliumStar {
		return 5 * max(0, 1-s.Core/max(s.greatestCore(), s.Core))
	}
	return max(0, 1-s.Core/s.Mass) * clamp(math.Sqrt(7e4/s.Luminosity), 1.2, 5)
}

// showCore moves a giant with a thin envelope towards its bare core (HPT 99-105).
func (m *Model) showCore(s *Star) {
	luminosity, radius, degenerate := m.bareCore(s)
	if mu := s.thickness(); mu < 1 {
		weight := func(width float64) float64 {
			width *= max(1, 2.5/s.Mass)
			x := cube(mu / width)
			return (1 + cube(width)) * x / (1 + x)
		}
		s.Luminosity = mixLog(luminosity, s.Luminosity, weight(0.002))
		if s.Radius > radius && mu > 0 {
			s.Radius = mixLog(radius, s.Radius, weight(0.006)*pow(mu, 0.1/math.Log(s.Radius/radius)))
		} else {
			s.Radius = radius
		}
	}
	if degenerate {
		radius *= 5 // it is hot
	}
	s.coreRadius = min(radius, s.Radius)
}

// bareCore describes the star that a giant would be without its envelope.
func (m *Model) bareCore(s *Star) (luminosity, radius float64, degenerate bool) {
	switch {
	case s.Type <= Giant && s.Track <= m.flashMass:
		return m.cooling(HeliumWhiteDwarf, s.Core, 0), whiteDwarfRadius(s.Core), true
	case s.Type <= Giant:
		luminosity, radius = heliumDwarf(s.Core, 0)
	case s.Type == HeliumBurning:
		luminosity, radius = heliumDwarf(s.Core, s.Progress)
	case s.Type == EarlyAsymptotic:
		// It leaves the helium main sequence over a third of the time that remains.
		law, branch := heliumLaw(s.Core), m.asymptoticBranch(s)
		turnoff, _ := heliumDwarf(s.Core, 1)
		share := min(1, 3*s.Progress*s.duration/max(branch.timeUntil(s.Mass), 1e-12))
		luminosity = mixLog(turnoff, law.luminosity(s.carbon), share)
		gap, hayashi := heliumGiantRadii(s.Core, luminosity, turnoff)
		radius = min(gap, hayashi)
	default:
		return m.cooling(CarbonWhiteDwarf, s.Core, 0), whiteDwarfRadius(s.Core), true
	}
	return luminosity, radius, false
}
