// Package irk holds Gauss-Legendre collocation at constant step, after Antoñana,
// Makazaga & Murua, with coefficients that are exactly symplectic after rounding.
// The stages are found by fixed-point iteration, all eight at once in the lanes of
// the vector unit, or by a structured Newton iteration for stiff equations.
package irk

import (
	"math"
	"math/big"
	"sync"
)

// MaxStages is the number of stages that fill the lanes.
const MaxStages = 8

// lanes holds one number for each stage. Lanes past the last stage are zero in a tableau.
type lanes = [MaxStages]float64

// matrix holds a coefficient of stage i for increment j at [j][i]. The last row
// holds the coefficients of a rate that is common to all stages.
type matrix = [MaxStages + 1]lanes

// tableau is a Gauss method in the forms whose symplecticity needs no products.
type tableau struct {
	stages int
	b, c   lanes
	mu     matrix // aᵢⱼ/bⱼ, with μᵢⱼ + μⱼᵢ = 1
	eta    matrix // the Nyström form, with ηᵢⱼ + cⱼ = ηⱼᵢ + cᵢ

	// The same for the increments of the previous step, which give the first guess.
	muGuess, etaGuess matrix
}

// tableaux holds the methods by stages less one, each derived when first needed.
var tableaux = func() (all [MaxStages]func() *tableau) {
	for i := range all {
		all[i] = sync.OnceValue(func() *tableau { return newTableau(i + 1) })
	}
	return all
}()

func newTableau(s int) *tableau {
	t := &tableau{stages: s}
	rule := newGaussRule(s)
	mu, muGuess := rule.integrals(0), rule.integrals(1)
	eta, etaGuess := rule.integrate(mu, mu), rule.integrate(mu, muGuess)
	for i := range s {
		t.b[i], t.c[i] = rounded(rule.weights[i]), rounded(rule.node(i))
	}
	t.eta[MaxStages], t.etaGuess[MaxStages] = t.c, t.c
	for i := range s {
		for j := range s {
			t.muGuess[j][i], t.etaGuess[j][i] = rounded(muGuess[i][j]), rounded(etaGuess[i][j])
		}
		// Each upper entry follows exactly from a rounded lower one. The paper
		// misprints the formula for η, and float64 would round it midway.
		for j := range i + 1 {
			t.mu[j][i], t.eta[j][i] = rounded(mu[i][j]), rounded(eta[i][j])
			t.mu[i][j] = 1 - t.mu[j][i]
			t.eta[i][j] = rounded(add(wide(t.eta[j][i]), sub(wide(t.c[j]), wide(t.c[i]))))
		}
	}
	return t
}

// gaussRule is a quadrature in extended precision.
type gaussRule struct {
	roots   []*big.Float // on [−1, 1]
	weights []*big.Float // on [0, 1]
}

func newGaussRule(s int) gaussRule {
	var rule gaussRule
	one := wide(1)
	for i := range s {
		x := wide(-math.Cos(math.Pi * (float64(i) + 0.75) / (float64(s) + 0.5)))
		var slope *big.Float
		for range 7 {
			p := legendre(s, x)
			slope = quo(mul(wide(float64(s)), sub(p[s-1], mul(x, p[s]))), sub(one, mul(x, x)))
			x = sub(x, quo(p[s], slope))
		}
		rule.roots = append(rule.roots, x)
		rule.weights = append(rule.weights, quo(one, mul(sub(one, mul(x, x)), mul(slope, slope))))
	}
	return rule
}

func (r gaussRule) node(i int) *big.Float { return mul(add(r.roots[i], wide(1)), wide(0.5)) }

// integrals returns, at [i][j], the integral of node j's Lagrange polynomial from
// shift to shift + cᵢ, over bⱼ. That polynomial is bⱼ Σ (2k+1) Pₖ(xⱼ) Pₖ(x).
func (r gaussRule) integrals(shift float64) [][]*big.Float {
	s := len(r.roots)
	result := make([][]*big.Float, s)
	for j := range s {
		atNode := legendre(s, r.roots[j])
		for i := range s {
			atLimit, sum := legendre(s, add(r.roots[i], wide(2*shift))), r.node(i)
			for k := 1; k < s; k++ {
				sum = add(sum, mul(wide(0.5), mul(atNode[k], sub(atLimit[k+1], atLimit[k-1]))))
			}
			result[i] = append(result[i], sum)
		}
	}
	return result
}

// integrate returns Σₖ μᵢₖ bₖ innerₖⱼ: the positions that go with the velocities of inner.
func (r gaussRule) integrate(mu, inner [][]*big.Float) [][]*big.Float {
	result := make([][]*big.Float, len(mu))
	for i := range mu {
		for j := range mu {
			sum := wide(0)
			for k, weight := range r.weights {
				sum = add(sum, mul(mul(mu[i][k], weight), inner[k][j]))
			}
			result[i] = append(result[i], sum)
		}
	}
	return result
}

// legendre returns P₀(x) to Pₙ(x).
func legendre(n int, x *big.Float) []*big.Float {
	p := []*big.Float{wide(1), x}
	for k := 1; k < n; k++ {
		rising := sub(mul(wide(float64(2*k+1)), mul(x, p[k])), mul(wide(float64(k)), p[k-1]))
		p = append(p, quo(rising, wide(float64(k+1))))
	}
	return p
}

func wide(x float64) *big.Float      { return new(big.Float).SetPrec(128).SetFloat64(x) }
func add(x, y *big.Float) *big.Float { return new(big.Float).Add(x, y) }
func sub(x, y *big.Float) *big.Float { return new(big.Float).Sub(x, y) }
func mul(x, y *big.Float) *big.Float { return new(big.Float).Mul(x, y) }
func quo(x, y *big.Float) *big.Float { return new(big.Float).Quo(x, y) }

func rounded(x *big.Float) float64 {
	value, _ := x.Float64()
	return value
}
