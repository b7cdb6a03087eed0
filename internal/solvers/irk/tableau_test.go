package irk

import (
	"math"
	"math/big"
	"testing"
)

func exactSum(values ...float64) *big.Rat {
	sum := new(big.Rat)
	for _, value := range values {
		sum.Add(sum, new(big.Rat).SetFloat64(value))
	}
	return sum
}

func TestRoundedCoefficientsAreExactlySymplectic(t *testing.T) {
	for s := 1; s <= MaxStages; s++ {
		m := tableaux[s-1]()
		for i := range s {
			for j := range s {
				if exactSum(m.mu[i][j], m.mu[j][i], -1).Sign() != 0 {
					t.Errorf("%d stages: μ(%d,%d) breaks the condition", s, i, j)
				}
				if exactSum(m.eta[j][i], m.c[j], -m.eta[i][j], -m.c[i]).Sign() != 0 {
					t.Errorf("%d stages: η(%d,%d) breaks the condition", s, i, j)
				}
				if m.mu[i][j] != m.mu[s-1-j][s-1-i] || m.b[i] != m.b[s-1-i] {
					t.Errorf("%d stages: μ(%d,%d) is not time-symmetric", s, i, j)
				}
			}
		}
	}
}

// Each set of coefficients must integrate the powers of t that its stages resolve.
func TestCoefficientsIntegratePolynomials(t *testing.T) {
	for s := 1; s <= MaxStages; s++ {
		m := tableaux[s-1]()
		check := func(name string, row func(j int) float64, shift float64, power int, want, tolerance float64) {
			sum := 0.0
			for j := range s {
				sum += row(j) * m.b[j] * math.Pow(m.c[j]-shift, float64(power))
			}
			if math.Abs(sum-want) > tolerance {
				t.Errorf("%d stages: %s integrates t^%d to %v, want %v", s, name, power, sum, want)
			}
		}
		for k := range 2 * s {
			check("b", func(int) float64 { return 1 }, 0, k, 1/float64(k+1), 1e-15)
		}
		for i := range s {
			for k := range s {
				once := math.Pow(m.c[i], float64(k+1)) / float64(k+1)
				check("μ", func(j int) float64 { return m.mu[j][i] }, 0, k, once, 1e-15)
				check("the guess of μ", func(j int) float64 { return m.muGuess[j][i] }, 1, k, once, 1e-11)
				if twice := once * m.c[i] / float64(k+2); k < s-1 {
					check("η", func(j int) float64 { return m.eta[j][i] }, 0, k, twice, 1e-15)
					check("the guess of η", func(j int) float64 { return m.etaGuess[j][i] }, 1, k, twice, 1e-11)
				}
			}
		}
	}
}
