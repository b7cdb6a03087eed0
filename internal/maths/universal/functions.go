// Package universal solves the two-body problem in the universal anomaly s,
// with ds = dt/r, which treats every conic alike. Nothing here allocates.
package universal

import "math"

// G holds the functions Gₖ(β, s) = sᵏ cₖ(βs²), where cₖ is Stumpff's function.
// Each is the derivative of the next with respect to s, and G₀′ = −βG₁.
type G struct{ G0, G1, G2, G3 float64 }

// seriesLimit is the |βs²| above which the closed forms no longer cancel.
const seriesLimit = 4

// Functions evaluates G₀ to G₃.
func Functions(beta, s float64) G {
	z := beta * s * s
	if math.Abs(z) < seriesLimit {
		c2, c3 := series(z)
		g2, g3 := s*s*c2, s*s*s*c3
		return G{1 - beta*g2, s - beta*g3, g2, g3}
	}
	root := math.Sqrt(math.Abs(beta))
	if beta > 0 {
		sin, cos := math.Sincos(root * s / 2)
		g1 := 2 * sin * cos / root
		return G{(cos - sin) * (cos + sin), g1, 2 * sin * sin / beta, (s - g1) / beta}
	}
	exp := math.Exp(root * math.Abs(s))
	g0, g1 := (exp+1/exp)/2, math.Copysign((exp-1/exp)/(2*root), s)
	return G{g0, g1, (1 - g0) / beta, (s - g1) / beta}
}

// series sums c₂ and c₃ for |z| < seriesLimit.
func series(z float64) (c2, c3 float64) {
	const (
		f10 = 3628800.0
		f14 = f10 * 11 * 12 * 13 * 14
		f18 = f14 * 15 * 16 * 17 * 18
		f22 = f18 * 19 * 20 * 21 * 22
	)
	c2, c3 = 1/f14, 1/(f14*15)
	if math.Abs(z) > 0.1 {
		c2 -= z * (17*18/f18 - z*(1/f18-z*(21*22/f22-z*(1/f22-z*(1/(f22*23*24))))))
		c3 -= z * (18/f18 - z*(1/(f18*19)-z*(22/f22-z*(1/(f22*23)))))
	}
	c2 = 1.0/2 - z*(1.0/24-z*(1.0/720-z*(1.0/40320-z*(1/f10-z*(13*14/f14-z*c2)))))
	c3 = 1.0/6 - z*(1.0/120-z*(1.0/5040-z*(10/f10-z*(1/(f10*11)-z*(14/f14-z*c3)))))
	return c2, c3
}

// Stumpff returns cₖ(z) = Σ (−z)ⁿ/(k + 2n)! for a small k ≥ 0. Derivatives with
// respect to β need c₄ and c₅: ∂Gₖ/∂β = (k·Gₖ₊₂ − s·Gₖ₊₁)/2.
func Stumpff(k int, z float64) float64 {
	if k <= 3 {
		g := Functions(z, 1)
		return [4]float64{g.G0, g.G1, g.G2, g.G3}[k]
	}
	first := 1.0 // 1/k!
	for n := 2; n <= k; n++ {
		first /= float64(n)
	}
	if span := float64(k * (k - 1)); !(math.Abs(z) < span) {
		return (first*span - Stumpff(k-2, z)) / z
	}
	sum := 1.0
	for n := k + 32; n > k; n -= 2 {
		sum = 1 - z*sum/float64(n*(n-1))
	}
	return first * sum
}

// shifted returns the functions at s + ds, for a ds whose cube is negligible.
func (g G) shifted(beta, ds float64) G {
	half := ds / 2
	return G{
		g.G0 - beta*ds*(g.G1+half*g.G0),
		g.G1 + ds*(g.G0-half*beta*g.G1),
		g.G2 + ds*(g.G1+half*g.G0),
		g.G3 + ds*(g.G2+half*g.G1),
	}
}
