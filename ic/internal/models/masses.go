package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/physics/ictable"
)

// segment is one piece of a mass function: dN/dm = factor·m^-alpha from lo to hi.
type segment struct{ lo, hi, alpha, factor float64 }

// moment returns the integral of mᵏ dN.
func (s segment) moment(k float64) float64 {
	power, span := 1+k-s.alpha, math.Log(s.hi/s.lo)
	if power == 0 {
		return s.factor * span
	}
	return s.factor * math.Pow(s.lo, power) * math.Expm1(power*span) / power
}

// quantile returns the mass below which lies the fraction u of the segment's stars.
func (s segment) quantile(u float64) float64 {
	power, span := 1-s.alpha, math.Log(s.hi/s.lo)
	if power == 0 {
		return s.lo * math.Exp(u*span)
	}
	return min(s.hi, s.lo*math.Exp(math.Log1p(u*math.Expm1(power*span))/power))
}

type massFunction []segment

func massFunctionOf(m *ictable.Masses) massFunction {
	if m.Function == "power-law" {
		return massFunction{{*m.Min, *m.Max, *m.Alpha, 1}}
	}
	// Kroupa (2001); the factors make it continuous.
	var f massFunction
	for _, s := range []segment{{0, 0.08, 0.3, 1 / 0.08}, {0.08, 0.5, 1.3, 1}, {0.5, math.Inf(1), 2.3, 0.5}} {
		if s.lo, s.hi = max(s.lo, *m.Min), min(s.hi, *m.Max); s.lo < s.hi {
			f = append(f, s)
		}
	}
	return f
}

func (f massFunction) moment(k float64) (total float64) {
	for _, s := range f {
		total += s.moment(k)
	}
	return total
}

func (f massFunction) mean() float64 { return f.moment(1) / f.moment(0) }

func (f massFunction) draw(rng *rand.Rand) float64 {
	number := rng.Float64() * f.moment(0)
	for _, s := range f {
		share := s.moment(0)
		if number < share {
			return s.quantile(number / share)
		}
		number -= share
	}
	return f[len(f)-1].hi
}
