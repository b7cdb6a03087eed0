package universal

import (
	"math"
	"math/big"
)

// The reference is the textbook solution in 400 bits, where cancellation is harmless.
const bits = 400

func number(x float64) *big.Float    { return new(big.Float).SetPrec(bits).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

func rounded(x *big.Float) float64 {
	value, _ := x.Float64()
	return value
}

func exactDot(a, b [3]float64) *big.Float {
	sum := number(0)
	for k := range a {
		sum = add(sum, mul(number(a[k]), number(b[k])))
	}
	return sum
}

// exactFunctions sums the series at a small anomaly and then doubles it.
func exactFunctions(beta, s *big.Float) (g [4]*big.Float) {
	halvings := max(0, mul(beta, mul(s, s)).MantExp(nil)/2+8)
	s = new(big.Float).SetMantExp(s, -halvings)
	z := mul(beta, mul(s, s))
	c2, c3 := number(1), number(1)
	for n := 30.0; n > 2; n -= 2 {
		c2 = sub(number(1), quo(mul(z, c2), number(n*(n-1))))
		c3 = sub(number(1), quo(mul(z, c3), number(n*(n+1))))
	}
	g[2], g[3] = quo(mul(mul(s, s), c2), number(2)), quo(mul(mul(s, mul(s, s)), c3), number(6))
	for ; ; halvings-- {
		g[0], g[1] = sub(number(1), mul(beta, g[2])), sub(s, mul(beta, g[3]))
		if halvings == 0 {
			return g
		}
		g[2], g[3], s = mul(number(2), mul(g[1], g[1])), mul(number(2), add(g[3], mul(g[1], g[2]))), add(s, s)
	}
}

type solution struct{ pos, vel, dPos, dVel, deflection [3]float64 }

func exactSolution(mass float64, pos, vel [3]float64, elapsed float64) (exact solution) {
	mu, dt := number(mass), number(elapsed)
	r0, eta := new(big.Float).Sqrt(exactDot(pos, pos)), exactDot(pos, vel)
	beta := sub(quo(add(mu, mu), r0), exactDot(vel, vel))
	sum := func(a, b, c *big.Float) *big.Float { return add(add(mul(r0, a), mul(eta, b)), mul(mu, c)) }
	short := func(s float64) bool {
		g := exactFunctions(beta, number(s))
		return new(big.Float).Abs(sum(g[1], g[2], g[3])).Cmp(number(math.Abs(elapsed))) < 0
	}
	lo, hi := 0.0, math.Copysign(min(math.Abs(elapsed)/rounded(r0), 1/math.Sqrt(math.Abs(rounded(beta)))), elapsed)
	for short(hi) {
		lo, hi = hi, 2*hi
	}
	for range 52 {
		if middle := (lo + hi) / 2; short(middle) {
			lo = middle
		} else {
			hi = middle
		}
	}
	s := number(hi)
	var g [4]*big.Float
	for range 5 {
		g = exactFunctions(beta, s)
		s = sub(s, quo(sub(sum(g[1], g[2], g[3]), dt), sum(g[0], g[1], g[2])))
	}
	r := sum(g[0], g[1], g[2])
	for k := range 3 {
		x, v := number(pos[k]), number(vel[k])
		deflection := mul(number(-mass), add(quo(mul(g[2], x), r0), mul(g[3], v)))
		dx, dv := add(deflection, mul(dt, v)), mul(quo(number(-mass), r), add(quo(mul(g[1], x), r0), mul(g[2], v)))
		exact.pos[k], exact.vel[k] = rounded(add(x, dx)), rounded(add(v, dv))
		exact.dPos[k], exact.dVel[k], exact.deflection[k] = rounded(dx), rounded(dv), rounded(deflection)
	}
	return exact
}
