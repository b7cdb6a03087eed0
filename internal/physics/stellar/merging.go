package stellar

import "math"

// productType is table 2 of HTP: the type that two stars make, before its mass is considered.
func productType(a, b Type) Type {
	low, high := min(a, b), max(a, b)
	if high >= NeutronStar {
		return high
	}
	// Each row starts at the diagonal.
	return [...][]Type{
		{1, 1, 2, 3, 4, 5, 6, 4, 6, 6, 3, 6, 6},
		{1, 2, 3, 4, 5, 6, 4, 6, 6, 3, 6, 6},
		{3, 3, 4, 4, 5, 4, 4, 4, 3, 5, 5},
		{3, 4, 4, 5, 4, 4, 4, 3, 5, 5},
		{4, 4, 4, 4, 4, 4, 4, 4, 4},
		{4, 4, 4, 4, 4, 4, 4, 4},
		{6, 4, 6, 6, 5, 6, 6},
		{7, 8, 9, 7, 9, 9},
		{8, 9, 7, 9, 9},
		{9, 7, 9, 9},
		{15, 9, 9},
		{11, 12},
		{12},
	}[low][high-low]
}

// dense returns the mass and the radius of the part of a star that spirals in through an envelope.
func (s *Star) dense() (mass, radius float64) {
	if s.Type.IsGiant() {
		return s.Core, s.coreRadius
	}
	return s.Mass, s.Radius
}

// engulf ends a contact or an unstable overflow from star k. If either star is a giant,
// the orbit shrinks to expel a common envelope (HTP 69-73). Otherwise they merge.
func (m *Model) engulf(b *Binary, k int) {
	b.step = 0
	if !b.Stars[k].Type.IsGiant() {
		k = 1 - k
	}
	if !b.Stars[k].Type.IsGiant() {
		m.merge(b, Merger, b.mass())
		return
	}
	var cores, radii [2]float64
	binding := 0.0 // energies are over −G
	for i := range b.Stars {
		s := &b.Stars[i]
		cores[i], radii[i] = s.dense()
		binding += s.Mass * (s.Mass - cores[i]) / (m.Lambda * s.Radius)
	}
	product := cores[0] * cores[1] / 2
	closest := max(radii[0]/rocheLobe(cores[0], cores[1]), radii[1]/rocheLobe(cores[1], cores[0]))
	before := product / b.Axis
	after := before + binding/m.Alpha
	switch {
	case after <= 0: // too fast for the envelope alone to capture
		m.merge(b, Merger, b.mass())
	case product/after < closest:
		m.merge(b, EnvelopeMerger, m.massAfterEnvelope(b, 1-m.Alpha*max(0, product/closest-before)/max(binding, 1e-300)))
	default:
		// The orbit keeps its semi-latus rectum until it is a circle.
		b.Orbit = Orbit{product / after, math.Sqrt(clamp(1-b.Axis*(1-b.Ecc*b.Ecc)*after/product, 0, 1-1e-12))}
		m.expel(b, k)
	}
}

// expel leaves the two cores of a common envelope in the orbit that has been set.
func (m *Model) expel(b *Binary, k int) {
	for i := range b.Stars {
		s := &b.Stars[i]
		if !s.Type.IsGiant() {
			continue
		}
		s.Mass, s.Spin = s.Core, leastSpin
		// A core that lives on is settled at once. One that explodes does so in the new orbit.
		stripped := *s
		if nova := m.settle(&stripped); !nova.Happened() {
			*s = stripped
		}
	}
	b.log(CommonEnvelope, k)
}

// massAfterEnvelope returns the mass of two merged cores with an envelope that has
// kept some share of its binding energy (HTP 74-77).
func (m *Model) massAfterEnvelope(b *Binary, share float64) float64 {
	total, cores, least := b.mass(), b.Stars[0].Core+b.Stars[1].Core, 0.0
	for i := range b.Stars {
		dense, _ := b.Stars[i].dense()
		least += dense
	}
	x := polynomial(m.zeta, 0.3040581, 0.08049509, 0.08967485, 0.08780198, 0.0221917) // giants have R ∝ M^−x (HPT 47)
	binding := func(mass float64) float64 { return pow(mass, 1+x) * (mass - cores) }
	return min(total, invert(binding, share*binding(total), least, total))
}

// merge leaves one star of some mass at the centre of mass, in the place of the heavier.
func (m *Model) merge(b *Binary, kind string, mass float64) {
	k := 0
	if b.Stars[1].Mass > b.Stars[0].Mass {
		k = 1
	}
	product := m.product(b.Stars, mass)
	product.Seed, product.Spin = b.Stars[k].Seed, 0
	event := Event{Kind: kind, Star: k}
	if product.Type == Nothing {
		event.Supernova = destroy(&product, "thermonuclear")
	}
	b.Stars[k], b.Stars[1-k] = product, Star{Type: Nothing}
	m.Shape(&b.Stars[0])
	m.Shape(&b.Stars[1])
	b.Paired, b.Merged, b.motions = false, true, [2]Motion{b.centre, b.centre}
	b.logEvent(event)
}

// product returns the state of the star that two others make (HTP, sections 2.7.2 and 2.7.3).
func (m *Model) product(stars [2]Star, mass float64) Star {
	young, old := &stars[0], &stars[1]
	if young.Type > old.Type {
		young, old = old, young
	}
	s := Star{Type: productType(young.Type, old.Type), Mass: mass, Track: min(mass, MaxMass)}
	core, spent := mergedCore(young, old)
	switch {
	case old.Type >= NeutronStar:
		// A star around a neutron star or a black hole is blown away.
		if !young.Type.IsRemnant() {
			s.Mass = old.Mass
		}
		s.Progress = old.Progress
	case s.Type.IsRemnant():
	case s.Type == MainSequence: // HTP 80
		s.Progress = 0.1 * (young.Progress*young.Mass + old.Progress*old.Mass) / (young.Mass + old.Mass)
	case s.Type == HeliumStar:
		s.Progress = spent
	case young.Type <= MainSequence && s.Type == old.Type: // a giant has only gained an envelope
		s = *old
		m.age(&s, 0, mass)
	default:
		m.buildAround(&s, core, spent)
	}
	return s
}

// mergedCore returns the core of a product, and the share of its helium that is burnt.
func mergedCore(young, old *Star) (core, spent float64) {
	heliumGiant := young.Type >= HeliumStar && productType(young.Type, old.Type) != HeliumStar
	for _, s := range []*Star{young, old} {
		mass, burnt := s.Core, 1.0
		switch s.Type {
		case Gap, Giant, HeliumWhiteDwarf:
			burnt = 0
		case HeliumBurning:
			burnt = s.Progress
		case HeliumStar:
			mass, burnt = s.Mass, s.Progress
		}
		if heliumGiant && (s.Type == HeliumStar || s.Type == HeliumWhiteDwarf) {
			continue // it becomes the envelope
		}
		core, spent = core+mass, spent+burnt*mass
	}
	return core, spent / max(core, 1e-300)
}

// buildAround gives a new giant the track and the progress at which it has some core
// (HTP, section 2.7.4). Where no track of its type does, it takes the neighbouring type.
func (m *Model) buildAround(s *Star, core, spent float64) {
	const lightest = 0.3
	if s.Type == HeliumBurning && core <= m.flash.ignitionCore {
		s.Type = Giant
	}
	if s.Type == Giant && core >= m.baseCore(m.branchMass) {
		s.Type, spent = HeliumBurning, 0
	}
	switch s.Type {
	case Giant:
		s.Track = invert(m.baseCore, core, lightest, m.branchMass)
	case HeliumBurning:
		coreOf := func(mass float64) float64 { return mix(m.ignitionCore(mass), m.finalHeliumCore(mass), spent) }
		s.Track, s.Progress = invert(coreOf, core, m.flashMass, MaxMass), spent
	case EarlyAsymptotic:
		s.Track = invert(m.finalHeliumCore, core, lightest, MaxMass)
	case PulsingAsymptotic:
		coreOf := func(mass float64) float64 {
			branch := m.asymptoticBranch(&Star{Track: mass})
			return min(branch.dredged, branch.limit)
		}
		s.Track = invert(coreOf, core, lightest, MaxMass)
	default:
		s.Progress = heliumGiantProgress(s.Track, core)
	}
}
