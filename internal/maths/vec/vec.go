// Package vec is arithmetic on 3-vectors held as arrays, and on slices of numbers.
package vec

import "math"

// Dot returns a·b.
func Dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// Norm returns |a|.
func Norm(a [3]float64) float64 { return math.Sqrt(Dot(a, a)) }

// Add returns a + b.
func Add(a, b [3]float64) [3]float64 { return [3]float64{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

// Sub returns a − b.
func Sub(a, b [3]float64) [3]float64 { return [3]float64{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

// Scale returns s·a.
func Scale(s float64, a [3]float64) [3]float64 { return [3]float64{s * a[0], s * a[1], s * a[2]} }

// Cross returns a × b.
func Cross(a, b [3]float64) [3]float64 {
	return [3]float64{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// Combine returns s·a + t·b.
func Combine(s float64, a [3]float64, t float64, b [3]float64) [3]float64 {
	return [3]float64{s*a[0] + t*b[0], s*a[1] + t*b[1], s*a[2] + t*b[2]}
}

// PreciseCross returns a × b, with all its digits even when a and b are nearly parallel.
func PreciseCross(a, b [3]float64) [3]float64 {
	return [3]float64{minor(a[1], b[2], a[2], b[1]), minor(a[2], b[0], a[0], b[2]), minor(a[0], b[1], a[1], b[0])}
}

// minor returns ab − cd by Kahan's method.
func minor(a, b, c, d float64) float64 {
	cd := float64(c * d)
	return math.FMA(a, b, -cd) - math.FMA(c, d, -cd)
}
