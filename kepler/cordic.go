package kepler

import (
	"math"
	"sync"

	"github.com/firn-nbody/firn/internal/maths/twofold"
)

// CORDIC is a variant of Zechmeister's (2018) solver of Kepler's equation. It
// builds the anomaly from tabulated rotations, so it gives the cosine and sine too,
// calls no transcendental function, and costs the same at every eccentricity.
//
// Its errors are absolute. They grow towards e = 1 and M = 0, where the equation
// itself cancels, to 1e-8 for OneSided and 1e-5 for the others.
type CORDIC int

// The variants of the CORDIC solver.
const (
	OneSided   CORDIC = iota // 55 rotations, each taken only if it falls short; errors near 1e-15
	TwoSided                 // 29 rotations, each towards the root; errors near 1e-8
	WithNewton               // 29 one-sided rotations and a Newton step; near 1e-15
	WithHalley               // 19 one-sided rotations and a Halley step; near 1e-15
)

// point is an anomaly with its cosine and sine, circular or hyperbolic.
type point struct{ angle, cos, sin float64 }

// rotation is a step from one point to another.
type rotation struct{ angle, cosLessOne, sin float64 }

// rotationTables holds π/2ⁿ and the hyperbolic 4·ln 2/2ⁿ (equations 7 and 22).
var rotationTables = sync.OnceValue(func() *[2][55]rotation {
	var tables [2][55]rotation
	for n := range tables[0] {
		tables[0][n], tables[1][n] = rotationBy(1, math.Ldexp(math.Pi, -n-1)), rotationBy(-1, math.Ldexp(4*math.Ln2, -n-1))
	}
	return &tables
})

// rotationBy sums the series in 32 digits, since the tables' errors add up.
func rotationBy(sign, angle float64) rotation {
	one := twofold.Of(1)
	cos, sin, square := one, one, twofold.Product(sign*angle, angle)
	for n := 30.0; n > 0; n -= 2 {
		cos = one.Sub(cos.Mul(square).Div(twofold.Of(n * (n - 1))))
		sin = one.Sub(sin.Mul(square).Div(twofold.Of(n * (n + 1))))
	}
	return rotation{angle, cos.Sub(one).Hi, sin.Mul(twofold.Of(angle)).Hi}
}

// Elliptic solves M = E − e·sin E. The results are NaN unless 0 ≤ e ≤ 1 and M is finite.
func (c CORDIC) Elliptic(e, mean float64) (anomaly, cos, sin float64) {
	reduced := math.Remainder(mean, 2*math.Pi)
	if !(e >= 0 && e <= 1) || math.IsNaN(reduced) {
		return math.NaN(), math.NaN(), math.NaN()
	}
	// The angle is counted from M, which keeps it and its rounding small.
	at := c.solve(equation{1, e, 0}, point{-math.Abs(reduced), 1, 0}, &rotationTables()[0])
	side := math.Copysign(1, reduced)
	return mean + side*at.angle, at.cos, side * at.sin
}

// Hyperbolic solves M = e·sinh H − H. The results are NaN unless e ≥ 1 and both are finite.
func (c CORDIC) Hyperbolic(e, mean float64) (anomaly, cosh, sinh float64) {
	if !(e >= 1 && e <= math.MaxFloat64 && math.Abs(mean) <= math.MaxFloat64) {
		return math.NaN(), math.NaN(), math.NaN()
	}
	// A multiple of ln 2 below the root has powers of two for its functions (equations 24 to 27).
	_, m := math.Frexp(mean / e)
	m = max(m, 0)
	up, down := math.Ldexp(0.5, m), math.Ldexp(0.5, -m)
	start := point{float64(m) * math.Ln2, up + down, up - down}
	at, side := c.solve(equation{-1, e, math.Abs(mean)}, start, &rotationTables()[1]), math.Copysign(1, mean)
	return side * at.angle, at.cos, side * at.sin
}

// equation is Kepler's, on an ellipse (sign 1) or a hyperbola (−1).
type equation struct{ sign, e, mean float64 }

// shortfall is positive below the root.
func (q equation) shortfall(at point) float64 { return q.mean - q.sign*(at.angle-q.e*at.sin) }

// turn is equation 12 or 23, written as an increment so that it rounds once.
func (q equation) turn(at point, by rotation) point {
	return point{
		at.angle + by.angle,
		at.cos + (at.cos*by.cosLessOne - q.sign*by.sin*at.sin),
		at.sin + (at.sin*by.cosLessOne + by.sin*at.cos),
	}
}

func (c CORDIC) solve(q equation, at point, table *[55]rotation) point {
	switch c {
	case TwoSided:
		for _, by := range table[:29] {
			if q.shortfall(at) < 0 {
				by.angle, by.sin = -by.angle, -by.sin
			}
			at = q.turn(at, by)
		}
		return at
	case WithNewton:
		return q.finish(q.approach(at, table[:29]), 0, table[28].angle)
	case WithHalley:
		return q.finish(q.approach(at, table[:19]), 0.5, table[18].angle)
	}
	return q.approach(at, table[:])
}

// approach takes each rotation that stays below the root (equation 13).
func (q equation) approach(at point, table []rotation) point {
	for _, by := range table {
		if next := q.turn(at, by); q.shortfall(next) > 0 {
			at = next
		}
	}
	return at
}

// finish takes a Newton step, or with curvature ½ a Halley step (equations 14 to
// 19). The root lies within reach, which bounds the step where the slope vanishes.
func (q equation) finish(at point, curvature, reach float64) point {
	shortfall, slope := q.shortfall(at), q.sign*(1-q.e*at.cos)
	if shortfall == 0 {
		return at
	}
	step := shortfall / (slope + curvature*q.e*at.sin/slope*shortfall)
	if !(math.Abs(step) < 2*reach) {
		step = reach / 2
	}
	return q.turn(at, rotation{step, -q.sign * step * step / 2, step})
}
