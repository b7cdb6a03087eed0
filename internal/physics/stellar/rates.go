package stellar

import "math"

// leastSpin keeps a spin apart from 0, which stands for one that is not known.
const leastSpin = 1e-10

// rates are the changes of a binary in a year.
type rates struct {
	momentum float64 // of the logarithm of the orbit's angular momentum, but for what the spins take
	ecc      float64 // of the logarithm of the eccentricity
	stars    [2]starRates
}

// starRates are those of one star. Its spin S follows
// dS/dt = fromWind + fromOrbit − (drag + braking) S + locking (locked − S).
type starRates struct {
	mass     float64
	accreted float64 // the part of that which comes through the Roche lobe

	fromWind, fromOrbit float64
	drag, braking       float64
	locking, locked     float64
	breakup             float64 // the greatest spin

	surface, inertia, frequency float64
	envelope                    envelope
}

// angularMomentum returns that of the orbit, in Msun Rsun²/yr.
func (b *Binary) angularMomentum() float64 {
	return b.Stars[0].Mass * b.Stars[1].Mass * math.Sqrt(yearlyG*b.Axis*(1-b.Ecc*b.Ecc)/b.mass())
}

func (m *Model) rates(b *Binary) (r rates) {
	for k := range b.Stars {
		s, own := &b.Stars[k], &r.stars[k]
		own.surface, own.envelope = b.Surface(k), m.envelopeOf(s)
		own.inertia = own.envelope.inertia(s, own.surface)
		own.breakup = own.inertia * math.Sqrt(yearlyG*s.Mass/cube(own.surface))
		own.frequency = min(s.Spin, own.breakup) / own.inertia
		if s.Mass > 0.35 { // magnetic braking, HTP 50
			own.braking = 5.83e-16 * own.envelope.mass / s.Mass * cube(own.surface) * square(own.frequency) / own.inertia
		}
	}
	for k := range b.Stars {
		m.addWind(&r, b, k)
		r.addTide(b, k)
	}
	if k := b.donor(); b.overflow(k) > 0 {
		m.addTransfer(&r, b, k)
	}
	if !m.NoRadiation { // HTP 48, 49
		e2 := b.Ecc * b.Ecc
		decay := 8.315e-10 * b.Stars[0].Mass * b.Stars[1].Mass * b.mass() / (square(b.Axis*b.Axis*(1-e2)) * math.Sqrt(1-e2))
		r.momentum -= decay * (1 + 7.0/8*e2)
		r.ecc -= decay * (19.0/6 + 121.0/96*e2)
	}
	return r
}

// leaving returns the share of the orbit's angular momentum in one solar mass of a star.
func (b *Binary) leaving(k int) float64 { return b.Stars[1-k].Mass / (b.Stars[k].Mass * b.mass()) }

// addWind adds a star's wind, and what its companion catches (HTP 6-21).
func (m *Model) addWind(r *rates, b *Binary, k int) {
	s, companion, own, other := &b.Stars[k], &b.Stars[1-k], &r.stars[k], &r.stars[1-k]
	lost := m.wind(s, own.surface)
	speed2 := s.Mass / (4 * own.surface) // over G, with β = 1/8
	passing := 1 + b.mass()/(b.Axis*speed2)
	caught := lost * min(0.8, 0.75*square(companion.Mass/(speed2*b.Axis))/(passing*math.Sqrt(passing*(1-b.Ecc*b.Ecc))))
	own.mass -= lost
	other.mass += caught
	r.momentum -= lost*b.leaving(k) + caught/b.mass()
	r.ecc -= caught * (0.5/companion.Mass + 1/b.mass())
	shell := 2.0 / 3 * square(own.surface)
	own.drag += lost * shell / own.inertia
	other.fromWind += caught * shell * own.frequency
}

// addTide adds the equilibrium tide on a star (Hut 1981; HTP 25, 26, 34).
func (r *rates) addTide(b *Binary, k int) {
	s, own := &b.Stars[k], &r.stars[k]
	// The bulge is raised at pericentre, where a star may be near its lobe however wide the orbit.
	if s.Type >= NeutronStar || own.surface < 0.01*b.lobe(k)*(1-b.Ecc) {
		return
	}
	q, size, n := b.Stars[1-k].Mass/s.Mass, own.surface/b.Axis, b.frequency(b.mass())
	damping, gyration := own.tidalDamping(s, q, b.Axis, n)
	strength := damping * q * cube(size*size)
	e2 := b.Ecc * b.Ecc
	f2, f3 := polynomial(e2, 1, 15.0/2, 45.0/8, 5.0/16), polynomial(e2, 1, 15.0/4, 15.0/8, 5.0/64)
	f4, f5 := polynomial(e2, 1, 3.0/2, 1.0/8), polynomial(e2, 1, 3, 3.0/8)
	root3 := (1 - e2) * math.Sqrt(1-e2)
	own.locking = 3 * q * strength * f5 / (gyration * cube(root3))
	own.locked = own.inertia * n * f2 / (f5 * root3)
	r.ecc -= 27 * strength * (1 + q) * size * size / (cube(root3) * square(1-e2)) * (f3 - 11.0/18*root3*f4*own.frequency/n)
}

// tidalDamping returns k/T per year, and the squared radius of gyration that goes with it.
func (own *starRates) tidalDamping(s *Star, q, axis, frequency float64) (damping, gyration float64) {
	e := own.envelope
	switch {
	case s.Type.IsRemnant(): // HTP 47
		return 7.33e-9 * pow(s.Luminosity/s.Mass, 5.0/7) * q / (1 + q) * square(axis/own.surface), coreGyration
	case s.Type == MainSequence && s.Mass >= 1.25, s.Type == HeliumBurning, s.Type == HeliumStar:
		// Radiative damping: HTP 42 and 43, with the square root that the paper lacks.
		return 1.9782e4 * own.surface * math.Sqrt(s.Mass/axis) / (axis * axis) * pow(1+q, 5.0/6) * 1.592e-9 * pow(s.Mass, 2.84), e.gyration
	}
	depth := min(e.depth, own.surface-s.coreRadius)
	if e.mass <= 0 || depth <= 0 {
		return 0, 1
	}
	turnover := 0.4311 * math.Cbrt(e.mass*depth*(own.surface-depth/2)/(3*s.Luminosity)) // HTP 30-33
	fast := min(1, square(math.Pi/(turnover*(frequency-own.frequency))))
	return 2.0 / 21 * fast * e.mass / (turnover * s.Mass), e.gyration * (1 - s.Core/s.Mass)
}

// spinAfter solves the equation of the spin over some years, which is stable however
// quick the tide. It also returns the angular momentum that the orbit has given.
func (own *starRates) spinAfter(spin, years float64) (after, taken float64) {
	decay := own.drag + own.braking + own.locking
	source := own.fromWind + own.fromOrbit + own.locking*own.locked
	x := decay * years
	first, second := 1-x/2, 0.5-x/6 // (1 − e⁻ˣ)/x, and (1 − first)/x
	if x > 1e-4 {
		first = -math.Expm1(-x) / x
		second = (1 - first) / x
	}
	after = spin*(1-x*first) + source*years*first
	mean := spin*first + source*years*second
	taken = after - spin + ((own.drag+own.braking)*mean-own.fromWind)*years
	if excess := after - own.breakup; excess > 0 {
		// A disc hands back to the orbit what the star cannot hold.
		after, taken = own.breakup, taken-min(excess, max(0, own.fromOrbit*years))
	}
	return max(after, leastSpin), taken
}
