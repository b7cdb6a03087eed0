package models

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
)

const draws = 20000

// follows applies the Kolmogorov-Smirnov test at the 0.1% level.
func follows(t *testing.T, what string, values []float64, cumulative func(float64) float64) {
	t.Helper()
	slices.Sort(values)
	n, distance := float64(len(values)), 0.0
	for i, x := range values {
		distance = max(distance, math.Abs(cumulative(x)-(float64(i)+0.5)/n)+0.5/n)
	}
	t.Logf("%s: √n·D = %.2f", what, distance*math.Sqrt(n))
	near(t, "√n·D of "+what, distance*math.Sqrt(n), 0, 1.95)
}

func identity(x float64) float64 { return x }

// share returns the fraction of the integral of f from 0 to end that lies below x.
func share(f func(float64) float64, x, end float64) float64 {
	return quad.Fixed(f, 0, x, 24, nil, 0) / quad.Fixed(f, 0, end, 24, nil, 0)
}

func drawn(draw profile, statistic func(radius, speed float64) float64) []float64 {
	rng, values := rand.New(rand.NewPCG(1, 1)), make([]float64, draws)
	for i := range values {
		values[i] = statistic(draw(rng))
	}
	return values
}

func radiusOf(r, _ float64) float64 { return r }

func TestPlummerAndUniformDistributions(t *testing.T) {
	follows(t, "Plummer radii", drawn(plummer, radiusOf), func(r float64) float64 {
		return math.Pow(1+1/(r*r), -1.5) / plummerMass
	})
	follows(t, "Plummer speeds", drawn(plummer, func(r, v float64) float64 {
		return share(func(u float64) float64 { return u * u * math.Pow(1/math.Sqrt(1+r*r)-u*u/2, 3.5) }, v, math.Sqrt2*math.Pow(1+r*r, -0.25))
	}), identity)
	follows(t, "uniform radii", drawn(uniform, radiusOf), func(r float64) float64 { return r * r * r })
}

func TestKingConcentration(t *testing.T) {
	for w0, want := range map[float64]float64{3: 0.672, 6: 1.255, 9: 2.119} { // a separate solution with SciPy agrees
		model := solveKing(w0)
		got := math.Log10(model[len(model)-1].radius)
		t.Logf("W0 = %v: c = %.4f", w0, got)
		near(t, "concentration", got, want, 0.001)
	}
}

// The sample is held against the distribution function itself, by quadrature.
func TestKingDistributions(t *testing.T) {
	speeds := func(w float64) func(float64) float64 {
		return func(v float64) float64 { return v * v * (math.Exp(w-v*v/2) - 1) }
	}
	for _, w0 := range []float64{3, 9} {
		model := solveKing(w0)
		enclosed := make([]float64, len(model))
		for i := 1; i < len(model); i++ {
			w, lo, hi := (model[i-1].w+model[i].w)/2, model[i-1].radius, model[i].radius
			enclosed[i] = enclosed[i-1] + quad.Fixed(speeds(w), 0, math.Sqrt(2*w), 24, nil, 0)*(hi*hi*hi-lo*lo*lo)
		}
		shellAt := func(r float64) int {
			i, _ := slices.BinarySearchFunc(model, r, func(s shell, r float64) int { return int(math.Copysign(1, s.radius-r)) })
			return i
		}
		follows(t, "King radii", drawn(model.draw, radiusOf), func(r float64) float64 { return enclosed[shellAt(r)] / enclosed[len(model)-1] })
		follows(t, "King speeds", drawn(model.draw, func(r, v float64) float64 {
			w := model[shellAt(r)-1].w
			return share(speeds(w), v, math.Sqrt(2*w))
		}), identity)
	}
}

func TestScaledModelsHaveTheirKnownSizes(t *testing.T) {
	for table, want := range map[string]float64{ // half-mass over virial radius
		`model="plummer"`: 0.7686, `model="uniform"`: 1.2 / math.Cbrt(2),
		`model="king";w0=3.0`: 0.839, `model="king";w0=6.0`: 0.804, `model="king";w0=9.0`: 0.980,
	} {
		s := generate(t, "henon", "n=16384;"+table)
		near(t, table, analysis.LagrangianRadii(s.Particles, [3]float64{}, 0.5)[0]/want, 1, 0.02)
		var cosines []float64
		for i := range s.Mass {
			cosines = append(cosines, vec.Dot(s.Pos.At(i), s.Vel.At(i))/vec.Norm(s.Pos.At(i))/vec.Norm(s.Vel.At(i)))
		}
		follows(t, "directions of motion", cosines, func(c float64) float64 { return (1 + c) / 2 })
	}
}

func TestMassFunctions(t *testing.T) {
	kroupa := func(m float64) float64 {
		return math.Pow(min(m, 0.08), -0.3) * math.Pow(min(max(m, 0.08), 0.5), -1.3) * math.Pow(max(m, 0.5), -2.3)
	}
	for table, density := range map[string]func(float64) float64{
		`{function="kroupa"}`:                   kroupa,
		`{function="kroupa",min=0.01,max=0.9}`:  kroupa,
		`{function="power-law",min=0.5}`:        func(m float64) float64 { return math.Pow(m, -2.35) },
		`{function="power-law",alpha=1.0}`:      func(m float64) float64 { return 1 / m },
		`{function="power-law",alpha=-1.0}`:     identity,
		`{function="kroupa",min=1.0,max=150.0}`: kroupa,
	} {
		config := parse(t, "n=5000;half_mass_radius=1.0;masses="+table)
		s, err := try(config, "astro")
		if err != nil {
			t.Fatal(err)
		}
		perLog := func(u float64) float64 { return math.Exp(u) * density(math.Exp(u)) }
		lo, below := math.Log(*config.Masses.Min), 0.0
		all := quad.Fixed(perLog, lo, math.Log(*config.Masses.Max), 400, nil, 0)
		follows(t, table, s.Mass, func(m float64) float64 {
			below += quad.Fixed(perLog, lo, math.Log(m), 4, nil, 0)
			lo = math.Log(m)
			return below / all
		})
	}
}

func TestBinaryOrbits(t *testing.T) {
	s := generate(t, "henon", `n=10000;masses.function="kroupa";binaries={fraction=1.0,semi_major_axis=[1e-7,1e-3]}`)
	var sizes, eccentricities, phases, tilts []float64
	for i := 0; i < s.Len(); i += 2 {
		x, v, gm := vec.Sub(s.Pos.At(i+1), s.Pos.At(i)), vec.Sub(s.Vel.At(i+1), s.Vel.At(i)), s.Mass[i]+s.Mass[i+1]
		a, spin := 1/(2/vec.Norm(x)-vec.Dot(v, v)/gm), vec.Cross(x, v)
		cos, sin := 1-vec.Norm(x)/a, vec.Dot(x, v)/math.Sqrt(gm*a)
		sizes, eccentricities = append(sizes, a), append(eccentricities, math.Hypot(cos, sin))
		phases, tilts = append(phases, math.Atan2(sin, cos)-sin), append(tilts, spin[2]/vec.Norm(spin))
	}
	follows(t, "semi-major axes", sizes, func(a float64) float64 { return math.Log10(a/1e-7) / 4 })
	follows(t, "eccentricities", eccentricities, func(e float64) float64 { return e * e })
	follows(t, "mean anomalies", phases, func(m float64) float64 { return 0.5 + m/(2*math.Pi) })
	follows(t, "inclinations", tilts, func(c float64) float64 { return (1 + c) / 2 })
}
