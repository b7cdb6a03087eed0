package expr

import (
	"math"
	"math/big"
)

// The elementary functions that math/big lacks. They return an infinity outside
// their domain, and carry guard bits beyond the precision of the argument.
const (
	guardBits = 96

	// largestExponent bounds the arguments of exp, sin and cos to 2²⁴.
	largestExponent = 24
)

func bigValue(op operation, a, b *big.Float) *big.Float {
	x := new(big.Float).SetPrec(a.Prec() + guardBits).Set(a)
	switch op {
	case opPow:
		return bigPow(x, b)
	case opExp:
		return bigExp(x)
	case opLog:
		return bigLog(x)
	}
	sin, cos := bigSinCos(x)
	if op == opSin {
		return sin
	}
	return cos
}

func undefined() *big.Float { return new(big.Float).SetInf(false) }

func like(x *big.Float, value float64) *big.Float {
	return new(big.Float).SetPrec(x.Prec()).SetFloat64(value)
}

// halve returns x over a power of two that brings it below 2⁻⁸, and that power.
func halve(x *big.Float) (small *big.Float, halvings int) {
	halvings = max(x.MantExp(nil)+8, 0)
	return new(big.Float).SetMantExp(x, -halvings), halvings
}

// exponentialTerms passes xᵏ/k! to use, until the terms vanish beside x.
func exponentialTerms(x *big.Float, use func(k int, term *big.Float)) {
	least := min(x.MantExp(nil), 0) - int(x.Prec())
	for k, term := 0, like(x, 1); term.Sign() != 0 && term.MantExp(nil) >= least; k++ {
		use(k, term)
		term.Quo(term.Mul(term, x), big.NewFloat(float64(k+1)))
	}
}

func bigExp(x *big.Float) *big.Float {
	if x.IsInf() || x.MantExp(nil) > largestExponent {
		if x.Sign() < 0 {
			return like(x, 0)
		}
		return undefined()
	}
	small, halvings := halve(x)
	sum := like(x, 0)
	exponentialTerms(small, func(_ int, term *big.Float) { sum.Add(sum, term) })
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

func bigSinCos(x *big.Float) (sin, cos *big.Float) {
	if x.MantExp(nil) > largestExponent {
		return undefined(), undefined()
	}
	small, halvings := halve(x)
	sin, cos = like(x, 0), like(x, 0)
	exponentialTerms(small, func(k int, term *big.Float) {
		if sum := [...]*big.Float{cos, sin}[k%2]; k%4 < 2 {
			sum.Add(sum, term)
		} else {
			sum.Sub(sum, term)
		}
	})
	for range halvings {
		product, square := like(x, 0).Mul(sin, cos), like(x, 0).Mul(sin, sin)
		cos.Sub(cos.Mul(cos, cos), square)
		sin.Add(product, product)
	}
	return sin, cos
}

// bigLog improves the double-precision value by Halley's iteration, which triples the digits.
func bigLog(x *big.Float) *big.Float {
	if x.Sign() <= 0 {
		return undefined()
	}
	var fraction big.Float
	exponent := x.MantExp(&fraction)
	mantissa, _ := fraction.Float64()
	y := like(x, math.Log(mantissa)+float64(exponent)*math.Ln2)
	for good := uint(20); good < x.Prec(); good *= 3 {
		e := bigExp(y)
		step := like(x, 0).Sub(x, e)
		step.Quo(step, e.Add(e, x))
		y.Add(y, step.Add(step, step))
	}
	return y
}

func bigPow(base, exponent *big.Float) *big.Float {
	halves, accuracy := new(big.Float).SetMantExp(exponent, 1).Int64()
	if accuracy != big.Exact || max(halves, -halves) > 64 {
		if base.Sign() == 0 && exponent.Sign() > 0 {
			return base
		}
		if base.Sign() <= 0 {
			return undefined()
		}
		logarithm := bigLog(base)
		return bigExp(logarithm.Mul(logarithm, exponent))
	}
	result := like(base, 1)
	if halves%2 != 0 {
		result.Sqrt(base)
	}
	for range max(halves, -halves) / 2 {
		result.Mul(result, base)
	}
	if halves < 0 {
		result.Quo(like(base, 1), result)
	}
	return result
}

// bigPi iterates x + sin x, which triples the digits.
func bigPi(bits uint) *big.Float {
	x := new(big.Float).SetPrec(bits + guardBits).SetFloat64(math.Pi)
	for good := uint(48); good < x.Prec(); good *= 3 {
		sin, _ := bigSinCos(x)
		x.Add(x, sin)
	}
	return x
}
