package simd

import "github.com/mmcloughlin/avo/operand"

// RoughInverseSqrt returns 1/√s to 14 bits on AVX-512, and to 8 on NEON. AVX2 has no
// estimate with the range of a double.
func (k *Kernel) RoughInverseSqrt(s *Value) *Value { return k.Unary(k.typed("VRSQRT14"), s) }

// InverseSqrt returns 1/√s to about one unit in the last place. On AVX2 and AVX-512 it
// is for double precision.
func (k *Kernel) InverseSqrt(s *Value) *Value {
	second := []float64{3.0 / 8, 0.5}
	switch {
	case k.Wide:
		return k.refine(s, k.RoughInverseSqrt(s), []float64{5.0 / 16, 3.0 / 8, 0.5})
	case !k.SpareDivider:
		return k.Div(k.Const(1), k.Sqrt(s))
	case k.NEON && k.Single:
		return k.refine(s, k.RoughInverseSqrt(s), second)
	case k.NEON:
		return k.refine(s, k.refine(s, k.RoughInverseSqrt(s), second), second)
	}
	// Halving the exponent as an integer gives the root to 3.5%; the series leave 4e-7 and 2e-19.
	half := k.record(func(a *allocator, result *Value) {
		source := a.inRegister(s)
		a.instruction("VPSRLQ", operand.U8(1), source, a.result(result, s))
	}, s)
	y := k.Binary("VPSUBQ", k.pattern(0x5fe6eb50c7b537a9), half)
	return k.refine(s, k.refine(s, y, []float64{35.0 / 128, 5.0 / 16, 3.0 / 8, 0.5}), second)
}

// refine multiplies an estimate y of 1/√s by the series of (1 − h)^(−1/2) in h = 1 − s·y².
// The coefficients run from the highest power down to the first.
func (k *Kernel) refine(s, y *Value, coefficients []float64) *Value {
	h, series := k.MulSub(k.Mul(s, y), y, k.Const(1)), k.Const(coefficients[0])
	for _, c := range coefficients[1:] {
		series = k.MulAdd(h, series, k.Const(c))
	}
	return k.MulAdd(k.Mul(y, h), series, y)
}

// Inverses returns 1/√s and 1/s.
func (k *Kernel) Inverses(s *Value) (y, y2 *Value) {
	if k.Wide || k.SpareDivider {
		y = k.InverseSqrt(s)
		return y, k.Mul(y, y)
	}
	y2 = k.Div(k.Const(1), s)
	if k.Single {
		return k.Sqrt(y2), y2
	}
	return k.Mul(k.Sqrt(s), y2), y2 // the root need not wait for the quotient
}
