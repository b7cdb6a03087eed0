package stellar

// bare is the share of its mass below which a star's envelope counts as gone.
const bare = 1e-7

// age moves a star on within its stage, by some progress and to some mass.
func (m *Model) age(s *Star, progress, mass float64) {
	// In the gap a star still adjusts to its mass, unless its core would shrink (HPT, section 7.1).
	adjusts := s.Type == Gap && mass != s.Mass && s.Track <= m.branchMass
	s.Mass, s.Progress = mass, s.Progress+progress
	if adjusts && m.baseCore(s.fitMass()) >= s.Core {
		s.Track = s.fitMass()
	}
	if !s.Type.IsRemnant() && s.Progress > 1-1e-12 {
		s.Progress = 1
	}
	m.Shape(s)
}

// progressIn returns the progress that a star makes in some time.
func (s *Star) progressIn(dt float64) float64 {
	if s.Type.IsRemnant() {
		return dt
	}
	return dt / s.duration
}

// remaining returns the time until the stage ends, at the present mass.
func (s *Star) remaining() float64 {
	if s.Type.IsRemnant() {
		return s.duration
	}
	return (1 - s.Progress) * s.duration
}

// settle takes a star through every change of type that is due. At most one is a supernova.
func (m *Model) settle(s *Star) (nova Supernova) {
	for {
		before := s.Type
		var last Supernova
		switch {
		case s.Type.IsRemnant():
			last = m.checkSupport(s)
		case s.Type.IsGiant() && s.envelope() <= bare*s.Mass:
			last = m.strip(s)
		case s.Type == HeliumStar && s.Mass < m.flash.ignitionCore:
			s.become(HeliumWhiteDwarf)
		case s.remaining() <= 0:
			last = m.endStage(s)
		}
		if last.Happened() {
			nova = last
		}
		if s.Type == before {
			return nova
		}
		m.Shape(s)
	}
}

// endStage starts the stage that follows when a star has kept its envelope.
func (m *Model) endStage(s *Star) Supernova {
	switch s.Type {
	case ConvectiveDwarf, MainSequence:
		s.become(Gap)
	case Gap:
		s.become(Giant)
		if s.Track > m.branchMass {
			s.become(HeliumBurning)
		}
	case Giant:
		if s.Track <= m.flashMass {
			s.Track = s.fitMass() // after the flash, a star has forgotten its initial mass
		}
		s.become(HeliumBurning)
	case HeliumBurning:
		s.become(EarlyAsymptotic)
	case EarlyAsymptotic, PulsingAsymptotic:
		branch := m.asymptoticBranch(s)
		switch {
		case s.Type == EarlyAsymptotic && branch.limit > branch.dredged:
			s.become(PulsingAsymptotic)
		case branch.captures:
			return m.captureElectrons(s)
		default:
			return m.die(s, branch.helium, min(branch.limit, s.Mass))
		}
	case HeliumStar:
		s.become(HeliumGap)
	default:
		return m.die(s, s.Track, collapsingCore(s.Track))
	}
	return Supernova{}
}

// strip turns a giant that has no envelope left into its core (HPT, section 6).
func (m *Model) strip(s *Star) Supernova {
	switch {
	case s.Type <= Giant && s.Track <= m.flashMass:
		s.become(HeliumWhiteDwarf)
	case s.Type <= Giant:
		s.become(HeliumStar)
	case s.Type == HeliumBurning:
		s.Type = HeliumStar // as far through its helium as it was
	case s.Type == EarlyAsymptotic:
		s.Type, s.Track, s.Progress = HeliumGiant, s.fitMass(), heliumGiantProgress(s.fitMass(), s.carbon)
	case s.Type == PulsingAsymptotic:
		return m.die(s, m.finalHeliumCore(s.Track), s.Mass)
	default:
		return m.die(s, s.Track, min(s.Mass, collapsingCore(s.Track)))
	}
	return Supernova{}
}

// checkSupport ends a remnant that is too heavy for its type.
func (m *Model) checkSupport(s *Star) Supernova {
	detonation := chandrasekhar
	if !m.Original {
		detonation = 1.38
	}
	switch {
	case s.Type <= CarbonWhiteDwarf && s.Mass >= detonation, s.detonates():
		return destroy(s, "thermonuclear")
	case s.Type == NeonWhiteDwarf && s.Mass >= chandrasekhar:
		return m.captureElectrons(s)
	case s.Type == NeutronStar && s.Mass > m.heaviestNeutronStar():
		s.become(BlackHole)
	}
	return Supernova{}
}

// SetAge gives a star the Progress that goes with an age on the clock of SSE, which
// restarts for a helium star and for a remnant.
func (m *Model) SetAge(s *Star, age float64) {
	if s.Type.IsRemnant() {
		s.Progress, s.Track = max(0, age), s.Mass
		return
	}
	first, own := MainSequence, max(s.Type, MainSequence)
	if s.Type >= HeliumStar {
		first, own = HeliumStar, min(s.Type, HeliumGap)
	}
	for kind := first; kind <= own; kind++ {
		stage := Star{Type: kind, Mass: s.Track, Track: s.Track}
		m.Shape(&stage)
		switch {
		case kind == own && stage.duration > 0:
			s.Progress = clamp(age/stage.duration, 0, 1)
		case kind != Giant || s.Track <= m.branchMass:
			age -= stage.duration
		}
	}
}
