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

func (a series) minus(b series) series { return a.plus(b.scaled(-1)) }

func (a series) over(b series) series { return a.times(b.inverse()) }

func (a series) exp() series {
	e := math.Exp(a.c0)
	return a.through(series{e, e, e / 2, e / 6})
}

func (a series) log() series {
	s := 1 / a.c0
	return a.through(series{math.Log(a.c0), s, -s * s / 2, s * s * s / 3})
}

func (a series) sincos() (sin, cos series) {
	s, c := math.Sincos(a.c0)
	return a.through(series{s, c, -s / 2, -c / 6}), a.through(series{c, -s, -c / 2, s / 6})
}

// azimuth returns the angle of the point (x, y), from its rate (x·ẏ − y·ẋ)/R².
func azimuth(x, y series) series {
	rate := x.times(y.rate()).minus(y.times(x.rate())).over(x.times(x).plus(y.times(y)))
	return series{math.Atan2(y.c0, x.c0), rate.c0, rate.c1 / 2, rate.c2 / 3}
}

// rate is the derivative, which has one term fewer.
func (a series) rate() series { return series{a.c1, 2 * a.c2, 3 * a.c3, 0} }

// polynomial has the coefficients of the powers up to the fifth.
type polynomial [6]float64

// about returns the series of p about x.
func (p *polynomial) about(x float64) (s series) {
	for k := len(p) - 1; k >= 0; k-- {
		s = series{s.c0*x + p[k], s.c1*x + s.c0, s.c2*x + s.c1, s.c3*x + s.c2}
	}
	return s
}

// vector is a series for each axis.
type vector struct{ x, y, z series }

func vectorOf(path [][3]float64) vector {
	return vector{component(path, 0), component(path, 1), component(path, 2)}
}

func (a vector) plus(b vector) vector { return vector{a.x.plus(b.x), a.y.plus(b.y), a.z.plus(b.z)} }

func (a vector) minus(b vector) vector { return vector{a.x.minus(b.x), a.y.minus(b.y), a.z.minus(b.z)} }

func (a vector) times(s series) vector { return vector{a.x.times(s), a.y.times(s), a.z.times(s)} }

func (a vector) dot(b vector) series { return a.x.times(b.x).plus(a.y.times(b.y)).plus(a.z.times(b.z)) }

func (a vector) rate() vector { return vector{a.x.rate(), a.y.rate(), a.z.rate()} }

// turned turns a vector about the z axis.
func (a vector) turned(sin, cos series) vector {
	return vector{a.x.times(cos).minus(a.y.times(sin)), a.x.times(sin).plus(a.y.times(cos)), a.z}
}

func (a vector) value() [3]float64 { return [3]float64{a.x.c0, a.y.c0, a.z.c0} }

func (a vector) store(acc [][3]float64) {
	store(acc, 0, a.x)
	store(acc, 1, a.y)
	store(acc, 2, a.z)
}
