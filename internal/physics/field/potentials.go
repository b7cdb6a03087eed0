package field

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// potential is symmetric about the z axis and the plane z = 0. Both methods take
// R² = x² + y² and z².
type potential interface {
	at(planar2, z2 float64) float64

	// pull returns the factors in the acceleration −(planar·x, planar·y, vertical·z).
	pull(planar2, z2 series) (planar, vertical series)
}

// plummer is −GM/√(r² + b²); a point mass has b = 0.
type plummer struct{ gm, b float64 }

func (p plummer) at(planar2, z2 float64) float64 { return -p.gm / math.Sqrt(planar2+z2+p.b*p.b) }

func (p plummer) pull(planar2, z2 series) (planar, vertical series) {
	pull := planar2.plus(z2).shifted(p.b * p.b).inverseCubed().scaled(p.gm)
	return pull, pull
}

// logarithmic is ½v² ln(R² + z²/q² + core²).
type logarithmic struct{ speed, core, q float64 }

func (l logarithmic) at(planar2, z2 float64) float64 {
	return l.speed * l.speed / 2 * math.Log(planar2+z2/(l.q*l.q)+l.core*l.core)
}

func (l logarithmic) pull(planar2, z2 series) (planar, vertical series) {
	squash := 1 / (l.q * l.q)
	planar = planar2.plus(z2.scaled(squash)).shifted(l.core * l.core).inverse().scaled(l.speed * l.speed)
	return planar, planar.scaled(squash)
}

// hernquist is −GM/(r + a) (Hernquist 1990).
type hernquist struct{ gm, a float64 }

func (h hernquist) at(planar2, z2 float64) float64 { return -h.gm / (math.Sqrt(planar2+z2) + h.a) }

func (h hernquist) pull(planar2, z2 series) (planar, vertical series) {
	r := planar2.plus(z2).sqrt()
	if r.c0 == 0 {
		return series{}, series{} // no direction is preferred at the tip of a cusp
	}
	outer := r.shifted(h.a)
	pull := r.times(outer).times(outer).inverse().scaled(h.gm)
	return pull, pull
}

// nfw is −GM ln(1 + r/a)/r with M = 4πρ₀a³ (Navarro, Frenk & White 1996).
type nfw struct{ gm, a float64 }

func (n nfw) at(planar2, z2 float64) float64 {
	r := math.Sqrt(planar2 + z2)
	if r == 0 {
		return -n.gm / n.a
	}
	return -n.gm * math.Log1p(r/n.a) / r
}

func (n nfw) pull(planar2, z2 series) (planar, vertical series) {
	r2 := planar2.plus(z2)
	if r2.c0 == 0 {
		return series{}, series{}
	}
	pull := nfwMass(r2.sqrt().scaled(1 / n.a)).times(r2.inverseCubed()).scaled(n.gm)
	return pull, pull
}

// nfwMass returns ln(1 + x) − x/(1 + x), the mass within x scale radii.
func nfwMass(x series) series {
	s := 1 / (1 + x.c0)
	u := x.c0 * s
	mass := math.Log1p(x.c0) - u
	if u < 0.1 { // the two terms cancel, so sum u²/2 + u³/3 + ...
		mass = 0
		for k := 18.0; k >= 2; k-- {
			mass = mass*u + 1/k
		}
		mass *= u * u
	}
	return x.through(series{mass, u * s, (s - u) * s * s / 2, (u - 2*s) * s * s * s / 3})
}

// disc is −GM/√(R² + (a + √(z² + b²))²) (Miyamoto & Nagai 1975).
type disc struct{ gm, a, b float64 }

func (d disc) at(planar2, z2 float64) float64 {
	height := d.a + math.Sqrt(z2+d.b*d.b)
	return -d.gm / math.Sqrt(planar2+height*height)
}

func (d disc) pull(planar2, z2 series) (planar, vertical series) {
	thickness := z2.shifted(d.b * d.b).sqrt()
	height := thickness.shifted(d.a)
	planar = planar2.plus(height.times(height)).inverseCubed().scaled(d.gm)
	return planar, planar.times(height).times(thickness.inverse())
}

// cutOff is a sphere with the density r^−1.8·exp(−r²/a²), the bulge of Bovy (2015).
type cutOff struct{ gm, a float64 }

// cutOffPower is (3 − 1.8)/2: the mass within r is the incomplete gamma function of it and r²/a².
const cutOffPower = 0.6

func (c cutOff) at(planar2, z2 float64) float64 {
	r2 := planar2 + z2
	x := r2 / (c.a * c.a)
	outer := mathext.GammaIncRegComp(cutOffPower-0.5, x) * math.Gamma(cutOffPower-0.5) / math.Gamma(cutOffPower) / c.a
	if r2 == 0 {
		return -c.gm * outer
	}
	return -c.gm * (mathext.GammaIncReg(cutOffPower, x)/math.Sqrt(r2) + outer)
}

func (c cutOff) pull(planar2, z2 series) (planar, vertical series) {
	r2 := planar2.plus(z2)
	if r2.c0 == 0 {
		return series{}, series{}
	}
	x := r2.scaled(1 / (c.a * c.a))
	const gamma = 1.489192248812817 // Γ(cutOffPower)
	slope, bend := math.Exp((cutOffPower-1)*math.Log(x.c0)-x.c0)/gamma, (cutOffPower-1)/x.c0-1
	mass := series{mathext.GammaIncReg(cutOffPower, x.c0), slope, slope * bend / 2, slope * (bend*bend - (cutOffPower-1)/(x.c0*x.c0)) / 6}
	pull := x.through(mass).times(r2.inverseCubed()).scaled(c.gm)
	return pull, pull
}
