package main

import (
	"math"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// The formulas in single precision. To save products, their results are too large by a
// constant factor, which is taken out afterwards in double precision.

// singleInverses returns 3/r², and two numbers whose product is factor·GM/r³. GM may be nil.
func singleInverses(k *simd.Kernel, r2, gm *simd.Value) (thrice, left, right *simd.Value, factor float64) {
	timesGM := func(x *simd.Value) *simd.Value {
		if gm == nil {
			return x
		}
		return k.Mul(gm, x)
	}
	if !k.Wide {
		// The divider would be idle otherwise, and saves refining an estimate of only 11 bits.
		thrice = k.Div(k.Const(3), r2)
		return thrice, timesGM(thrice), k.Sqrt(thrice), math.Sqrt(27)
	}
	// With h = 1 − r²y², 2/r³ = y³·(2 + 3h) and 3/r² = y²·(3 + 3h); h² is below rounding.
	y, triple := k.RoughInverseSqrt(r2), k.Mul(r2, k.Const(3))
	y2 := k.Mul(y, y)
	series := k.MulSub(triple, y2, k.Const(5))
	return k.MulAdd(y2, series, y2), k.Mul(timesGM(y), y2), series, 2
}

// addSingle is add for two terms. It returns the factor.
func (f *forceSeries) addSingle(from source, test *neighbourTest) float64 {
	// As the second operands, the sources need no loads of their own.
	pos, gm := from(0)
	vel, weight := from(1)
	x := f.Minus(f.star[0], pos)
	r2 := f.Dot(x, x, f.softening2)
	thrice, left, right, factor := singleInverses(f.Kernel, r2, gm)
	if !f.Wide { // which frees a register
		left, right = f.Mul(left, right), nil
	}
	margin := test.margin(r2, weight)
	v := f.Minus(f.star[1], vel)
	xv := f.Dot(x, v, nil)
	s1 := f.Mul(thrice, xv)
	w := f.MulWhere(test.distant(margin, xv), left, right)
	for axis := range v {
		v[axis] = f.MulSub(s1, x[axis], v[axis])
	}
	for axis := range v {
		f.Accumulate(f.sums[1][axis], w, v[axis])
		f.Accumulate(f.sums[0][axis], w, x[axis])
	}
	return -factor
}

// maskBits is the room for the bits of each row of a singleKernel.
const maskBits = 1024

// singlePairs sums a term over the pairs that are not close, and sets a bit for each of
// them. The term's scale is the product of two numbers.
func (m *mutual) singlePairs(term func(r int, column body, x simd.Vector, r2 *simd.Value) (direction simd.Vector, left, right *simd.Value)) {
	limits := [rows]*simd.Value{m.input(7), m.input(15)}
	m.antisymmetric(func(r int, column body) (simd.Vector, *simd.Value) {
		x, r2 := m.separation(r, column)
		distant := m.Above(r2, limits[r])
		m.StoreBits(m.masks, r*maskBits/m.Lanes(), distant)
		direction, left, right := term(r, column, x, r2)
		return direction, m.MulWhere(distant, left, right)
	})
}

func accelerationSingle(m *mutual) {
	m.singlePairs(func(_ int, _ body, x simd.Vector, r2 *simd.Value) (direction simd.Vector, left, right *simd.Value) {
		if !m.Wide {
			y, y2 := m.Inverses(r2)
			m.factor = 1
			return x, y2, y
		}
		// With h = 1 − r²y², 2/3r³ = y³·(2/3 + h).
		const fiveThirds = float64(float32(5.0 / 3))
		y := m.RoughInverseSqrt(r2)
		y2 := m.Mul(y, y)
		m.factor = fiveThirds - 1
		return x, m.Mul(y2, y), m.MulSub(r2, y2, m.Const(fiveThirds))
	})
}

func gradientSingle(m *mutual) {
	m.singlePairs(func(r int, column body, x simd.Vector, r2 *simd.Value) (direction simd.Vector, left, right *simd.Value) {
		var thrice *simd.Value
		thrice, left, right, m.factor = singleInverses(m.Kernel, r2, nil)
		a := m.Minus(column.extra, m.row[r].extra)
		radial := m.Mul(m.Dot(x, a, nil), thrice)
		return m.Vector(func(axis int) *simd.Value { return m.MulSub(radial, x[axis], a[axis]) }), left, right
	})
}
