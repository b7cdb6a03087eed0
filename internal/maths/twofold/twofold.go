// Package twofold is double-double arithmetic (Dekker 1971): about 32 digits
// from a pair of floats, without allocation.
package twofold

import "math"

// Number is the unevaluated sum Hi + Lo, with Hi the nearest float to it.
type Number struct{ Hi, Lo float64 }

// Of returns x as a Number.
func Of(x float64) Number { return Number{Hi: x} }

// Sum returns a + b exactly.
func Sum(a, b float64) Number {
	sum := a + b
	part := sum - a
	return Number{sum, (a - (sum - part)) + (b - part)}
}

// Product returns a·b exactly.
func Product(a, b float64) Number {
	product := float64(a * b) // the conversion forbids fusing it into a later sum
	return Number{product, math.FMA(a, b, -product)}
}

// Dot returns a·b.
func Dot(a, b [3]float64) Number {
	return Product(a[0], b[0]).Add(Product(a[1], b[1])).Add(Product(a[2], b[2]))
}

// Add returns x + y.
func (x Number) Add(y Number) Number {
	sum := Sum(x.Hi, y.Hi)
	return Sum(sum.Hi, sum.Lo+(x.Lo+y.Lo))
}

// Sub returns x − y.
func (x Number) Sub(y Number) Number { return x.Add(Number{-y.Hi, -y.Lo}) }

// Mul returns x·y.
func (x Number) Mul(y Number) Number {
	product := Product(x.Hi, y.Hi)
	return Sum(product.Hi, product.Lo+(x.Hi*y.Lo+x.Lo*y.Hi))
}

// Div returns x/y.
func (x Number) Div(y Number) Number {
	quotient := x.Hi / y.Hi
	return Sum(quotient, x.Sub(y.Mul(Of(quotient))).Hi/y.Hi)
}

// Sqrt returns the square root of x > 0.
func (x Number) Sqrt() Number {
	root := math.Sqrt(x.Hi)
	return Sum(root, x.Sub(Product(root, root)).Hi/(2*root))
}
