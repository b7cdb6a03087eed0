package field

import "math"

// series is a function of time as its first four Taylor coefficients. The
// compiler keeps a struct in registers, and would keep an array in memory.
type series struct{ c0, c1, c2, c3 float64 }

func (a series) plus(b series) series {
	return series{a.c0 + b.c0, a.c1 + b.c1, a.c2 + b.c2, a.c3 + b.c3}
}

func (a series) shifted(c float64) series { return series{a.c0 + c, a.c1, a.c2, a.c3} }

func (a series) scaled(c float64) series { return series{c * a.c0, c * a.c1, c * a.c2, c * a.c3} }

func (a series) times(b series) series {
	return series{
		a.c0 * b.c0,
		a.c0*b.c1 + a.c1*b.c0,
		a.c0*b.c2 + a.c1*b.c1 + a.c2*b.c0,
		a.c0*b.c3 + a.c1*b.c2 + a.c2*b.c1 + a.c3*b.c0,
	}
}

// through returns f(a(t)), given f's own Taylor coefficients about a.c0.
func (a series) through(f series) series {
	return series{f.c0, f.c1 * a.c1, f.c1*a.c2 + f.c2*a.c1*a.c1, f.c1*a.c3 + (2*f.c2*a.c2+f.c3*a.c1*a.c1)*a.c1}
}

// power returns aᵖ, given its value at t = 0.
func (a series) power(p, value float64) series {
	inverse := 1 / a.c0
	first := value * p * inverse
	second := first * (p - 1) / 2 * inverse
	return a.through(series{value, first, second, second * (p - 2) / 3 * inverse})
}

func (a series) sqrt() series { return a.power(0.5, math.Sqrt(a.c0)) }

func (a series) inverse() series { return a.power(-1, 1/a.c0) }

// inverseCubed returns 1/r³ for a = r².
func (a series) inverseCubed() series { return a.power(-1.5, 1/(a.c0*math.Sqrt(a.c0))) }
