package models

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

const (
	sunInParsecs = 2.2546e-8
	astroG       = 4.30091727e-3
)

func ellipseOf(x, v [3]float64, gm float64) ellipse {
	a, spin := 1/(2/vec.Norm(x)-vec.Dot(v, v)/gm), vec.Cross(x, v)
	return ellipse{a, math.Sqrt(max(0, 1-vec.Dot(spin, spin)/(gm*a)))}
}

type pair struct {
	ellipse
	heavy, light, logDays float64
}

func pairsOf(p *nbody.Particles, count int) (pairs []pair) {
	for i := 0; i < 2*count; i += 2 {
		mass := p.Mass[i] + p.Mass[i+1]
		o := ellipseOf(vec.Sub(p.Pos.At(i+1), p.Pos.At(i)), vec.Sub(p.Vel.At(i+1), p.Vel.At(i)), astroG*mass)
		au := o.a * 206264.806
		years := au * math.Sqrt(au/mass)
		pairs = append(pairs, pair{o, max(p.Mass[i], p.Mass[i+1]), min(p.Mass[i], p.Mass[i+1]), math.Log10(365.257 * years)})
	}
	return pairs
}

func each(pairs []pair, value func(pair) float64) (values []float64) {
	for _, p := range pairs {
		values = append(values, value(p))
	}
	return values
}

// cumulative integrates a density from lo, as a share of the integral up to hi.
func cumulative(density func(float64) float64, lo, hi float64) func(float64) float64 {
	whole := quad.Fixed(density, lo, hi, 40, nil, 0)
	return func(x float64) float64 { return quad.Fixed(density, lo, max(x, lo), 40, nil, 0) / whole }
}

func gaussian(mean, sigma float64) func(float64) float64 {
	return func(x float64) float64 { return math.Exp(-square((x-mean)/sigma) / 2) }
}

func TestObservedPeriods(t *testing.T) {
	for law, want := range map[string]func(float64) float64{
		"kroupa":          cumulative(func(x float64) float64 { return 2.5 * (x - 1) / (45 + (x-1)*(x-1)) }, 1, 8.43),
		"duquennoy-mayor": cumulative(gaussian(4.8, 2.3), -1, 10),
		"sana":            cumulative(func(x float64) float64 { return math.Pow(x, -0.55) }, 0.15, 3.5),
	} {
		s := generate(t, "astro", `n=6000;mass=600.0;half_mass_radius=1.0;binaries={fraction=1.0,periods="`+law+`"}`)
		follows(t, law, each(pairsOf(s.Particles, 3000), func(p pair) float64 { return p.logDays }), want)
	}
}

func TestMassRatiosKeepTheMassFunction(t *testing.T) {
	const stars = `n=12000;half_mass_radius=1.0;masses={function="power-law",alpha=1.5,min=0.01,max=10.0};`
	drawn := slices.Sorted(slices.Values(generate(t, "astro", stars).Mass))
	for law, density := range map[string]func(float64) float64{
		"uniform": func(float64) float64 { return 1 }, "duquennoy-mayor": gaussian(0.23, 0.42),
		"sana": func(q float64) float64 { return math.Pow(q, -0.1) },
	} {
		s := generate(t, "astro", stars+`binaries={count=3000,mass_ratio="`+law+`"}`)
		pairs := slices.DeleteFunc(pairsOf(s.Particles, 3000), func(p pair) bool { return p.heavy < 0.1 })
		follows(t, law+" ratios", each(pairs, func(p pair) float64 {
			least := 0.01 / p.heavy
			if law == "sana" {
				least = 0.1
			}
			return cumulative(density, least, 1)(p.light / p.heavy)
		}), identity)
		if !slices.Equal(slices.Sorted(slices.Values(s.Mass)), drawn) {
			t.Errorf("%s changed the masses", law)
		}
	}
}

func TestMassiveStarsFollowSanaAndDoNotOverlap(t *testing.T) {
	s := generate(t, "astro", `n=10000;half_mass_radius=1.0;masses={function="power-law",alpha=1.5,min=0.2}
		binaries={count=3000,periods="duquennoy-mayor",sana_above=5.0}`)
	if heaviest := slices.Max(s.Mass[6000:]); heaviest > 5 {
		t.Errorf("a star of %v Msun is single", heaviest)
	}
	radius := func(m float64) float64 { return min(math.Pow(m, 0.9), math.Pow(m, 0.6)) } // about the zero-age one
	var eccentricities []float64
	for _, p := range pairsOf(s.Particles, 3000) {
		if radii := (radius(p.heavy) + radius(p.light)) * sunInParsecs; p.a*(1-p.e) < radii {
			t.Errorf("the stars of %+v touch", p)
		}
		if p.heavy > 5 && p.logDays > 3.501 {
			t.Errorf("%+v is too wide", p)
		}
		if p.heavy > 5 && p.logDays > 2 {
			eccentricities = append(eccentricities, p.e)
		}
	}
	follows(t, "eccentricities", eccentricities, func(e float64) float64 { return math.Pow(e/0.9, 0.55) })
}

func TestTriplesAreStableAndIsotropic(t *testing.T) {
	s := generate(t, "astro", `n=5000;half_mass_radius=1.0;masses.function="kroupa"
		binaries={fraction=1.0,periods="kroupa"};triples.fraction=0.5`)
	var tilts []float64
	for i, inner := range pairsOf(s.Particles, 1000) {
		x, v := s.centreOf(2*i, 2*i+2)
		third, mass := 4000+i, inner.heavy+inner.light
		x, v = vec.Sub(s.Pos.At(third), x), vec.Sub(s.Vel.At(third), v)
		o := ellipseOf(x, v, astroG*(mass+s.Mass[third]))
		limit := 2.8 * math.Pow(1+s.Mass[third]/mass, 0.4) * math.Pow(1+o.e, 0.4) * math.Pow(1-o.e, -1.2)
		if !(o.a/inner.a > limit*(1-1e-6)) {
			t.Errorf("%+v about %+v is unstable", o, inner)
		}
		own := vec.Cross(vec.Sub(s.Pos.At(2*i+1), s.Pos.At(2*i)), vec.Sub(s.Vel.At(2*i+1), s.Vel.At(2*i)))
		tilts = append(tilts, vec.Dot(own, vec.Cross(x, v))/vec.Norm(own)/vec.Norm(vec.Cross(x, v)))
	}
	follows(t, "mutual inclinations", tilts, func(c float64) float64 { return (1 + c) / 2 })
	x, v := s.centreOf(0, s.Len())
	near(t, "centre of mass", vec.Norm(x)+vec.Norm(v), 0, 1e-13)
}
