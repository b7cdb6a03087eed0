package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/physics/ictable"
)

// lowered is the model of Gieles & Zocchi (2015), f = exp(−J²/2rₐ²)·Eγ(g, W − v²/2).
type lowered struct {
	g, anisotropyRadius float64
	table               king
}

func loweredSphere(c *ictable.Cluster, table string) (sphere, error) {
	l := &lowered{g: *c.Truncation, anisotropyRadius: setting.Or(c.AnisotropyRadius, math.Inf(1))}
	if l.table = solvePoisson(*c.W0, l.density); l.table == nil {
		if c.AnisotropyRadius != nil {
			return sphere{}, setting.Bad(table+".anisotropy_radius", "= %v gives a model without an edge; raise it, or lower truncation", l.anisotropyRadius)
		}
		return sphere{}, setting.Bad(table+".truncation", "= %v gives a model without an edge at this w0; lower it", l.g)
	}
	s := l.table.sphere(l.draw, l.density)
	if c.AnisotropyRadius != nil {
		s.pitch = l.pitch
	}
	return s, nil
}

// loweredExp is Eγ(a, x) = Σ xᵃ⁺ⁿ/Γ(a + n + 1), for positive x.
func loweredExp(a, x float64) (total float64) {
	for n, term := 1.0, math.Pow(x, a)/math.Gamma(a+1); term > 1e-17*total; n++ {
		total += term
		term *= x / (a + n)
	}
	return total
}

// kummer is ₁F₁(1; b; −x), for b > 1 and x ≥ 0.
func kummer(b, x float64) (total float64) {
	if x > 50 { // the asymptotic series
		for n, term := 0.0, (b-1)/x; n < 30; n++ {
			total += term
			term *= (2 - b + n) / x
		}
		return total
	}
	for n, poisson := 0.0, math.Exp(-x); n <= x || poisson > 1e-17*total; n++ {
		total += poisson * (b - 1) / (b - 1 + n)
		poisson *= x / (n + 1)
	}
	return total
}

// density is the integral of f over the velocities.
func (l *lowered) density(w, radius float64) float64 {
	if w <= 0 {
		return 0
	}
	p2, a := square(radius/l.anisotropyRadius), l.g+1.5
	return (loweredExp(a, w) + p2*math.Pow(w, a)*kummer(a+1, p2*w)/math.Gamma(a+1)) / (1 + p2)
}

// draw inverts a table of the speeds, since rejection would stall where orbits are nearly radial.
func (l *lowered) draw(rng *rand.Rand) (radius, speed float64) {
	const bins = 64
	at := l.table.enclosing(1 - rng.Float64())
	w, p2 := max(at.w, 0), square(at.radius/l.anisotropyRadius)
	var weights [bins]float64
	total := 0.0
	for i := range weights {
		q := (float64(i) + 0.5) / bins
		k := w * q * q
		total += q * q * loweredExp(l.g, w-k) * kummer(1.5, p2*k) // the last is the mean over directions
		weights[i] = total
	}
	bin, chosen := 0, total*rng.Float64()
	for bin < bins-1 && weights[bin] < chosen {
		bin++
	}
	return at.radius, math.Sqrt(2*w) * (float64(bin) + rng.Float64()) / bins
}

// pitch draws c with the density exp(−s(1 − c²)), by rejection from exp(−s(1 − |c|)).
func (l *lowered) pitch(rng *rand.Rand, radius, speed float64) float64 {
	s := max(square(radius*speed/l.anisotropyRadius)/2, 1e-100)
	for {
		cos := max(0, 1+math.Log1p(rng.Float64()*math.Expm1(-s))/s)
		if rng.Float64() < math.Exp(-s*cos*(1-cos)) {
			return math.Copysign(cos, rng.Float64()-0.5)
		}
	}
}

func square(x float64) float64 { return x * x }
