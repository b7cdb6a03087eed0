package relativity

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Hole is a black hole. Its spin is cJ/GM², at most 1 long.
type Hole struct {
	Mass float64
	Spin [3]float64
}

// Merger is two holes about to merge.
type Merger struct {
	Holes           [2]Hole
	Normal, InPlane [3]float64 // unit vectors: along the orbit's angular momentum, and across it
	Phase           float64    // of the spins at the plunge, which sets the kick out of the plane
}

// Remnant returns the hole that is left, and its recoil over the speed of light, from fits to numerical relativity.
func (m Merger) Remnant() (remnant Hole, kick [3]float64) {
	if m.Holes[1].Mass > m.Holes[0].Mass {
		m.Holes[0], m.Holes[1] = m.Holes[1], m.Holes[0]
	}
	heavy, light := m.Holes[0], m.Holes[1]
	q := light.Mass / heavy.Mass
	eta := q / ((1 + q) * (1 + q))
	total := vec.Scale(1/((1+q)*(1+q)), vec.Combine(1, heavy.Spin, q*q, light.Spin))
	along := vec.Dot(total, m.Normal)

	// Barausse, Morozova & Rezzolla (2012).
	energy, _ := innermostOrbit(along)
	radiated := eta*(1-energy) + 4*eta*eta*(4*0.04827+16*0.01707*along*(along+1)+energy-1)

	// Hofmann, Barausse & Rezzolla (2016), with the six coefficients of n_M = 1, n_J = 2.
	effective := along + 0.41616*eta*vec.Dot(vec.Add(heavy.Spin, light.Spin), m.Normal)
	energy, orbital := innermostOrbit(effective)
	const k10 = 3.79245
	k00 := 16 * (0.68646 - k10/64 - math.Sqrt(3)/2) // so that equal holes without spin give 0.68646
	orbital += -2*along*(energy-1) + eta*(k00-effective*(1.2019+1.20764*effective)) + eta*eta*(k10+effective*(1.18385+4.90494*effective))
	spin := vec.Combine(1, total, eta*math.Abs(orbital), m.Normal)

	difference := vec.Scale(1/(1+q), vec.Combine(1, heavy.Spin, -q, light.Spin))
	return Hole{(heavy.Mass + light.Mass) * (1 - radiated), vec.Scale(1/max(1, vec.Norm(spin)), spin)}, m.kick(q, eta, total, difference)
}

// kick adds the recoil from unequal masses (González et al. 2007) to that from the spins
// (Lousto & Zlochower 2013), as collected by Gerosa & Kesden (2016). The constants are in km/s.
func (m Merger) kick(q, eta float64, total, difference [3]float64) [3]float64 {
	split := func(v [3]float64) (along, across float64) {
		return vec.Dot(v, m.Normal), vec.Norm(vec.Cross(v, m.Normal))
	}
	chi, chiAcross := split(total)
	delta, deltaAcross := split(difference)
	byMass, bySpin := 12000*(1-q)/(1+q)*(1-0.93*eta), 6900*delta
	out := 16 * math.Cos(m.Phase) * (deltaAcross*(3677.76+2*chi*(2481.21+2*chi*(1792.45+2*chi*1506.52))) + 2*chiAcross*delta*(1140+2*2481*chi))
	sin, cos := math.Sincos(145 * math.Pi / 180)
	inPlane := vec.Combine(byMass+bySpin*cos, m.InPlane, bySpin*sin, vec.Cross(m.Normal, m.InPlane))
	return vec.Scale(eta*eta/lightSpeed, vec.Combine(1, inPlane, out, m.Normal))
}

// innermostOrbit returns the specific energy and angular momentum of the last stable
// circular orbit about a hole with this spin along it (Bardeen, Press & Teukolsky 1972).
func innermostOrbit(spin float64) (energy, momentum float64) {
	spin = min(max(spin, -1), 1)
	z1 := 1 + math.Cbrt(1-spin*spin)*(math.Cbrt(1+spin)+math.Cbrt(1-spin))
	z2 := math.Sqrt(3*spin*spin + z1*z1)
	r := 3 + z2 - math.Copysign(math.Sqrt(max(3-z1, 0)*(3+z1+2*z2)), spin)
	return math.Sqrt(1 - 2/(3*r)), 2 / (3 * math.Sqrt(3)) * (1 + 2*math.Sqrt(3*r-2))
}
