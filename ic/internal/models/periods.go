package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/nbody"
)

// orbitLaw is a distribution of ellipses.
type orbitLaw struct {
	periods, eccentricity string
	lo, hi                float64 // of the semi-major axis, which is log-uniform without periods
	closest               float64 // the least pericentre
	units                 nbody.Units
}

// innerLaw returns that of a binary. By default it is up to a few times harder than the stars' motions.
func (b *builder) innerLaw(m1, m2 float64) orbitLaw {
	hard := b.virialRadius / float64(b.stars)
	law := orbitLaw{periods: b.Binaries.Periods, eccentricity: b.Binaries.Eccentricity, lo: hard / 100, hi: hard, units: b.units}
	if law.periods != "" {
		const solarRadius = 6.957e8 // m
		sun := b.solarMass()
		law.lo, law.hi = 0, math.Inf(1)
		law.closest = max(starRadius(m1/sun)/rocheLobe(m1/m2), starRadius(m2/sun)/rocheLobe(m2/m1)) * solarRadius / b.units.Metres
	}
	if max(m1, m2) > b.sanaAbove() {
		law.periods, law.eccentricity = "sana", "sana"
	}
	if limits := b.Binaries.SemiMajorAxis; limits != nil {
		law.lo, law.hi = limits[0], limits[1]
	}
	return law
}

// outerLaw returns that of a third star. Sana's periods end at nine years, so third stars do not follow sana_above.
func (b *builder) outerLaw(law orbitLaw) orbitLaw {
	law.periods, law.eccentricity, law.hi, law.closest = b.Binaries.Periods, b.Binaries.Eccentricity, 10*law.hi, 0
	if limits := b.Triples.SemiMajorAxis; limits != nil {
		law.periods, law.lo, law.hi = "", limits[0], limits[1]
	}
	return law
}

// draw returns an ellipse for a total mass, and whether it is within the limits. The
// eccentricity gives way to the least pericentre, so that the periods keep their distribution.
func (l orbitLaw) draw(mass float64, rng *rand.Rand) (o ellipse, fits bool) {
	if l.periods == "" {
		o.a = l.lo * math.Pow(l.hi/l.lo, rng.Float64())
	} else {
		const day = 86400
		period := math.Pow(10, logPeriod(l.periods, rng.Float64())) * day * l.units.MetresPerSecond / l.units.Metres
		o.a = math.Cbrt(l.units.G * mass * period * period / (4 * math.Pi * math.Pi))
		if o.a < max(l.lo, l.closest) || o.a > l.hi {
			return o, false
		}
	}
	switch most := 1 - l.closest/o.a; l.eccentricity {
	case "thermal":
		o.e = most * math.Sqrt(rng.Float64())
	case "sana": // the density is e^−0.45
		o.e = min(most, 0.9) * math.Pow(rng.Float64(), 1/0.55)
	}
	return o, true
}

// logPeriod returns the quantile u of x, the logarithm of the period in days.
func logPeriod(law string, u float64) float64 {
	switch law {
	case "kroupa": // Kroupa (1995): (x − 1)/(45 + (x − 1)²), up to 8.43
		return 1 + math.Sqrt(45*math.Expm1(u*math.Log1p(7.43*7.43/45)))
	case "sana": // Sana et al. (2012): x^−0.55
		return segment{lo: 0.15, hi: 3.5, alpha: 0.55}.quantile(u)
	}
	return normalBetween(4.8, 2.3, -1, 10, u) // Duquennoy & Mayor (1991)
}

// starRadius is a main-sequence radius, in solar units (Demircan & Kahraman 1991).
func starRadius(mass float64) float64 {
	return min(1.06*math.Pow(mass, 0.945), 1.33*math.Pow(mass, 0.555))
}

// rocheLobe is a star's Roche radius over the separation, for its mass over the other's (Eggleton 1983).
func rocheLobe(q float64) float64 {
	root := math.Cbrt(q)
	return 0.49 * root * root / (0.6*root*root + math.Log1p(root))
}
