// Package stellar evolves single stars after Hurley, Pols and Tout (2000, "HPT") and
// binaries after Hurley, Tout and Pols (2002, "HTP"). Where the authors' programs
// differ from the printed formulae, it takes the programs' values, as other cluster codes do.
//
// Masses, radii and luminosities are in solar units, times in Myr and speeds in km/s.
package stellar

import "math"

// The range of the fits. They are extrapolated above 100 Msun, and a merger's
// product above MaxMass follows the track of that mass.
const (
	MinMass        = 0.08
	MaxMass        = 150
	MinMetallicity = 0.0001
	MaxMetallicity = 0.03
)

// Physics is the choice of prescriptions.
type Physics struct {
	Metallicity float64
	Original    bool    // the winds and remnants of HPT, and not those of Banerjee et al. (2020)
	Delayed     bool    // Fryer's delayed explosions, and not the rapid ones
	NoWinds     bool    // stars lose no mass until they die
	Dispersion  float64 // of each component of a full natal kick; 0 for no kicks
	Alpha       float64 // the efficiency with which an orbit expels a common envelope
	Lambda      float64 // the structure factor of an envelope's binding energy
	NoRadiation bool    // something else follows the gravitational waves of binaries
	Detailed    bool    // steps short enough to interpolate between
}

// Model holds the fits for one metallicity. It is never written to after New.
type Model struct {
	Physics
	zeta    float64
	zeroAge [16]float64
	a       [82]float64
	b       [58]float64

	// The initial masses above which the main sequence has a hook, helium ignites
	// gently, and it ignites before the giant branch (HPT 1-3).
	hookMass, flashMass, branchMass float64

	// The values at flashMass, which join the fits on its two sides.
	flash struct{ baseCore, ignitionCore, ignition, faintest, asymptotic, burning, blueRadius float64 }

	loopScale float64 // makes HPT 58 continuous at branchMass
}

// New returns the model for a metallicity in the valid range.
func New(physics Physics) *Model {
	z := physics.Metallicity
	m := &Model{Physics: physics, zeta: math.Log10(z / 0.02)}
	for n, row := range zeroAgeTable() {
		m.zeroAge[n] = polynomial(m.zeta, row...)
	}
	m.hookMass = polynomial(m.zeta, 1.0185, 0.16015, 0.0892)
	m.flashMass = polynomial(m.zeta, 1.995, 0.25, 0.087)
	m.branchMass = 16.5 * pow(z, 0.06) / (1 + pow(1e-4/z, 1.27))
	m.fillA()
	m.fillB()

	f, mass := &m.flash, m.flashMass
	f.ignition, f.asymptotic = m.ignitionLuminosity(mass), m.asymptoticLuminosity(mass)
	f.faintest, f.burning = m.faintestLuminosity(mass), m.quietBurningTime(mass)
	law := m.giantLaw(mass)
	f.baseCore, f.ignitionCore = law.core(m.baseLuminosity(mass)), law.core(f.ignition)
	f.blueRadius = m.loopRadius(mass) / m.giantRadius(mass, m.horizontalLuminosity(mass, f.baseCore))
	m.loopScale = (1 - m.b[47]) / m.blueShare(m.branchMass)
	return m
}

// fillA applies the special cases in the appendix of HPT.
func (m *Model) fillA() {
	a, z, zeta := &m.a, m.Metallicity, m.zeta
	for n, row := range tableA() {
		a[n] = polynomial(zeta, row...)
	}
	sigma := math.Log10(z)
	a[11], a[12] = a[11]*a[14], a[12]*a[14]
	a[17] = pow(10, max(0.097-0.1072*(sigma+3), clamp(0.1461+0.1237*(sigma+2), 0.097, 0.1461)))
	a[18], a[19] = a[18]*a[20], a[19]*a[20]
	a[29] = pow(a[29], a[32])
	a[33] = max(clamp(a[33], 1.25, 1.4), 0.6355-0.4192*zeta)
	a[42], a[44] = clamp(a[42], 1.1, 1.25), clamp(a[44], 0.45, 1.3)
	a[49], a[50], a[51] = max(a[49], 0.145), min(a[50], 0.306+0.053*zeta), min(a[51], 0.3625+0.062*zeta)
	a[52], a[53], a[57] = max(a[52], 0.9), max(a[53], 1), a[33]
	a[62], a[64] = max(a[62], 0.065), clamp(a[64], 0.091, 0.121)
	a[66] = max(0.8, min(0.8-2*zeta, max(a[66], min(1.6, -0.308-1.046*zeta))))
	a[68] = clamp(a[68], 0.9, 1)
	if a[68] > a[66] {
		a[68], a[64] = a[66], m.radiusAlphaFit(a[66])
	}
	a[74], a[75] = clamp(a[74], 1.4, 1.6), max(clamp(a[75], 1, 1.27), 0.6355-0.4192*zeta)
	a[76] = max(a[76], polynomial(zeta, -0.1015564, -0.2161264, -0.05182516))
	a[77] = max(min(a[77], 0), polynomial(zeta, -0.3868776, -0.5457078, -0.1463472))
	a[78] = max(0, min(a[78], 7.454+9.046*zeta))
	a[79] = min(a[79], max(2, -13.3-18.6*zeta))
	a[80], a[81] = max(a[80], 0.0585542), clamp(a[81], 0.4, 1.5)
	if z > 0.01 {
		a[52], a[53], a[72] = min(a[52], 1), min(a[53], 1.1), max(a[72], 0.95)
	}
	if z < 0.004 {
		a[63] = min(a[63], 0.055)
	}
}

func (m *Model) fillB() {
	b, z := &m.b, m.Metallicity
	for n, row := range tableB() {
		b[n] = polynomial(m.zeta, row...)
	}
	sigma, rho := math.Log10(z), m.zeta+1
	b[1] = min(b[1], 0.54)
	b[2] = min(max(pow(10, -4.6739-0.9394*sigma), 55.67*z-0.04167), 0.4771-9329.21*pow(z, 2.94))
	b[3] = pow(10, max(-0.1451, polynomial(sigma, -2.2794, -1.5175, -0.254)))
	if z > 0.004 {
		b[3] = max(b[3], 0.7307+14265.1*pow(z, 3.395))
	}
	b[11], b[13] = b[11]*b[11], b[13]*b[13]
	b[14], b[16] = pow(b[14], b[15]), pow(b[16], b[15])
	b[17] = 1 - 0.3880523*pow(max(rho, 0), 0.637176)
	b[24], b[26], b[27] = pow(b[24], b[28]), 5-0.09138012*pow(z, -0.3671407), pow(b[27], 2*b[28])
	b[31], b[34] = pow(b[31], b[33]), pow(b[34], b[33])
	b[36], b[37], b[38] = pow(b[36], 4), 4*b[37], pow(b[38], 4)
	b[40], b[41], b[44] = max(b[40], 1), pow(b[41], b[42]), pow(b[44], 5)
	b[45] = polynomial(max(rho, 0), 1, -2.47162, 5.401682, -3.247361)
	b[46] *= math.Log10(m.branchMass / m.flashMass)
	b[47] = polynomial(rho, 0, 1.127733, 0.2344416, -0.3793726)
	b[55] = min(b[55], 0.99164-743.123*pow(z, 2.83))
}

// hydrogen returns the initial mass fraction of hydrogen.
func (m *Model) hydrogen() float64 { return 0.76 - 3*m.Metallicity }
