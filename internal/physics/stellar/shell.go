package stellar

// The growth of a core, in Msun per Lsun and Myr, under a helium shell and under both shells (HPT 68, 71).
const (
	heliumShell = 8e-5
	doubleShell = 1.27e-5
)

// shellLaw is the relation L = min(D Mc^p, B Mc^q) of a star that burns in a shell (HPT 37).
//
// The core grows as dMc/dt = A L, and so would diverge in a finite time. The fuel of a core
// is A times that time. It falls at the steady rate A, which makes it the clock of all
// such stages, in place of the times of HPT 39-43.
type shellLaw struct {
	d, p, b, q float64
	knee       float64 // the core at which the powers cross
	offset     float64 // joins the fuel of the two powers there
}

func newShellLaw(d, p, b, q float64) shellLaw {
	knee := pow(b/d, 1/(p-q))
	return shellLaw{d, p, b, q, knee, pow(knee, 1-q) / b * (1/(q-1) - 1/(p-1))}
}

// giantLaw is the law of stars with hydrogen envelopes.
func (m *Model) giantLaw(mass float64) shellLaw {
	light, heavy := 5.37+0.135*m.zeta, max(mass, 2.5)
	share := clamp(2*(mass-2), 0, 1)
	logD := mix(light, max(-1, 0.5*light-0.06*heavy, 0.975*light-0.18*heavy), share)
	return newShellLaw(pow(10, logD), 6-share, max(3e4, 500+1.75e4*pow(mass, 0.6)), 3-share)
}

// heliumLaw is the law of helium giants (HPT 84).
func heliumLaw(mass float64) shellLaw {
	return newShellLaw(5.5e4/(1+0.4*square(mass*mass)), 5, 4.1e4, 3)
}

func (l *shellLaw) luminosity(core float64) float64 {
	if core <= l.knee {
		return l.d * pow(core, l.p)
	}
	return l.b * pow(core, l.q)
}

func (l *shellLaw) core(luminosity float64) float64 {
	return max(pow(luminosity/l.d, 1/l.p), pow(luminosity/l.b, 1/l.q))
}

func (l *shellLaw) fuel(core float64) float64 {
	if core <= l.knee {
		return l.firstFuel(core)
	}
	return pow(core, 1-l.q) / ((l.q - 1) * l.b)
}

// firstFuel is the fuel by the first power alone. HPT start each stage with it, even beyond the knee.
func (l *shellLaw) firstFuel(core float64) float64 {
	return l.offset + pow(core, 1-l.p)/((l.p-1)*l.d)
}

// fuelAt returns the fuel of a stage that starts at some luminosity.
func (l *shellLaw) fuelAt(luminosity float64) float64 {
	return l.firstFuel(pow(luminosity/l.d, 1/l.p))
}

// coreWith inverts fuel.
func (l *shellLaw) coreWith(fuel float64) float64 {
	core := pow((l.q-1)*l.b*fuel, 1/(1-l.q))
	if core >= l.knee {
		return core
	}
	return pow((l.p-1)*l.d*(fuel-l.offset), 1/(1-l.p))
}

// burn sets the times and the luminosity of a star in a stage that runs between two
// values of the fuel at some rate, and returns its core.
func (l *shellLaw) burn(s *Star, first, last, rate float64) (core float64) {
	last = min(first, last)
	fuel := mix(first, last, s.Progress)
	s.duration, s.timescale = (first-last)/rate, fuel/rate
	core = l.coreWith(fuel)
	s.Luminosity = l.luminosity(core)
	return core
}
