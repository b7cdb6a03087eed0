package models

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// The figures are those of limepy 1.3.0 (Gieles & Zocchi 2015).
func TestLoweredIsothermalModels(t *testing.T) {
	for _, c := range []struct {
		keys                                 string
		edge, halfMass, virial, radialExcess float64 // in King radii; in half-mass radii; 2Kr/Kt
	}{
		{"w0=5.0;truncation=2.0", 26.937706, 2.028143, 1.27696, 1},
		{"w0=7.0;truncation=0.0", 19.129342, 4.290520, 1.17784, 1},
		{"w0=5.0;anisotropy_radius=3.0", 17.549894, 2.125895, 1.27209, 1.22503},
		{"w0=3.0;truncation=1.5;anisotropy_radius=2.0", 7.837133, 1.313569, 1.23012, 1.11890},
		{"w0=8.0;truncation=0.5;anisotropy_radius=20.0", 51.808934, 7.302907, 1.13487, 1.05561},
	} {
		config := parse(t, `model="lowered-isothermal";n=10000;half_mass_radius=1.0;`+c.keys)
		s, err := try(config, "henon")
		if err != nil {
			t.Fatal(err)
		}
		model, _ := sphereOf(&config.Cluster, "ic")
		near(t, "edge", model.edge/c.edge, 1, 1e-4)
		near(t, "half-mass radius", model.halfMass/c.halfMass, 1, 1e-4)
		near(t, "virial radius", -0.5/s.totals.Potential/c.virial, 1, 0.03)
		radial := 0.0
		for i, m := range s.Mass {
			radial += m / 2 * math.Pow(vec.Dot(s.Pos.At(i), s.Vel.At(i))/vec.Norm(s.Pos.At(i)), 2)
		}
		near(t, "2Kr/Kt", 2*radial/(s.totals.Kinetic-radial), c.radialExcess, 0.05)
	}
}

func TestLoweredSpeedsAndDirections(t *testing.T) {
	const w0, anisotropy = 5, 3
	model, _ := sphereOf(&parse(t, `model="lowered-isothermal";w0=5.0;truncation=1.0;anisotropy_radius=3.0`).Cluster, "ic")
	rng := rand.New(rand.NewPCG(1, 1))
	var speeds, cosines []float64
	for range 2000 {
		r, v := model.draw(rng)
		w := model.depth(r)
		f := func(v, c float64) float64 {
			return math.Exp(-r*r*v*v*(1-c*c)/(2*anisotropy*anisotropy)) * math.Expm1(w-v*v/2)
		}
		cosines = append(cosines, cumulative(func(c float64) float64 { return f(v, c) }, -1, 1)(model.pitch(rng, r, v)))
		speeds = append(speeds, share(func(v float64) float64 {
			return v * v * (f(v, 0.1127)*5 + f(v, 0.5)*8 + f(v, 0.8873)*5) // Gauss-Legendre
		}, v, math.Sqrt(2*w)))
	}
	near(t, "central potential", model.depth(0), w0, 0)
	follows(t, "speeds", speeds, identity)
	follows(t, "directions", cosines, identity)
}

// The number of pairs closer than r grows as r to the dimension.
func TestFractalDimension(t *testing.T) {
	for _, dimension := range []float64{1.6, 2, 2.6, 3} {
		const seeds, n = 6, 1000
		spread := 0.0
		for seed := range uint64(seeds) {
			p := nbody.NewParticles(n)
			growFractal(p, n, dimension, rand.New(rand.NewPCG(seed, 0)))
			var distances []float64
			for i := range p.Mass {
				for j := range i {
					if r := vec.Norm(vec.Sub(p.Pos.At(i), p.Pos.At(j))); r < 0.5 {
						distances = append(distances, r)
					}
				}
			}
			slices.Sort(distances)
			spread += math.Log(distances[16*n]/distances[2*n]) / seeds // from 4 neighbours to 32
		}
		got := math.Log(8) / spread
		t.Logf("dimension %v: %.2f", dimension, got)
		near(t, "correlation dimension", got, dimension, 0.2)
	}
}

func plummerSpeedShare(r, v float64) float64 {
	return share(func(u float64) float64 { return u * u * math.Pow(1/math.Sqrt(1+r*r)-u*u/2, 3.5) }, v, math.Sqrt2*math.Pow(1+r*r, -0.25))
}

// Two populations with one profile are a Plummer sphere together, whose f is known.
func TestJointEquilibriumOfOneProfile(t *testing.T) {
	s := generate(t, "henon", `equilibrium=true
		components=[{n=7000,mass=0.3,half_mass_radius=1.304766},{n=5000,mass=0.7,half_mass_radius=1.304766}]`)
	var radii, speeds []float64
	for i := range s.Mass {
		r := vec.Norm(s.Pos.At(i))
		radii, speeds = append(radii, r), append(speeds, plummerSpeedShare(r, vec.Norm(s.Vel.At(i))))
	}
	follows(t, "radii", radii, func(r float64) float64 { return math.Pow(1+1/(r*r), -1.5) / plummerMass })
	follows(t, "speeds", speeds, identity)
	near(t, "virial ratio", s.totals.VirialRatio(), 0.5, 1e-13)
}

func TestEachPopulationIsInVirialBalance(t *testing.T) {
	s := generate(t, "henon", `equilibrium=true;components=[
		{n=5000,mass=0.9,half_mass_radius=1.0,black_hole_mass=0.01},{model="king",n=5000,mass=0.1,half_mass_radius=0.25}]`)
	kinetic, virial, within := [2]float64{}, [2]float64{}, 0.0
	for _, i := range ascending(s.Len(), func(i int) float64 { return vec.Norm(s.Pos.At(i)) }) {
		if i != 5000 {
			kinetic[i/5001] += vec.Dot(s.Vel.At(i), s.Vel.At(i)) / 2
			virial[i/5001] += within / vec.Norm(s.Pos.At(i))
		}
		within += s.Mass[i]
	}
	near(t, "the stars' ratio", kinetic[0]/virial[0], 0.5, 0.02)
	near(t, "the inner population's", kinetic[1]/virial[1], 0.5, 0.02)
}

func TestSegregationOrdersEnergiesAndKeepsTheProfile(t *testing.T) {
	var correlations []float64
	for _, degree := range []float64{0, 0.5, 1} {
		s := generate(t, "henon", fmt.Sprintf(`n=8000;masses={function="kroupa",max=2.0};segregation=%.1f`, degree))
		energies, ranks := make([]float64, s.Len()), make([][]float64, 2)
		for i := range energies {
			energies[i] = vec.Dot(s.Vel.At(i), s.Vel.At(i))/2 + s.totals.Potentials[i]
		}
		for k, values := range [][]float64{s.Mass, energies} {
			ranks[k] = make([]float64, s.Len())
			for rank, i := range ascending(s.Len(), func(i int) float64 { return values[i] }) {
				ranks[k][i] = float64(rank)
			}
		}
		correlations = append(correlations, stat.Correlation(ranks[0], ranks[1], nil))
		for _, r := range []float64{0.3, 0.8, 2} {
			within := 0.0
			for i, m := range s.Mass {
				if vec.Norm(s.Pos.At(i)) < r {
					within += m
				}
			}
			near(t, "enclosed mass", within, math.Pow(1+square(3*math.Pi/16/r), -1.5), 0.02)
		}
	}
	near(t, "rank correlation without segregation", correlations[0], 0, 0.04)
	near(t, "with half", correlations[1], -0.45, 0.2)
	near(t, "with full", correlations[2], -1, 0.01)
}

func TestSegregatedOrderIsAPermutation(t *testing.T) {
	for n := 1; n < 70; n++ {
		order := segregatedOrder(make([]float64, n), 0.3, rand.New(rand.NewPCG(1, 1)))
		if slices.Sort(order); len(slices.Compact(order)) != n {
			t.Errorf("%d systems: %v", n, order)
		}
	}
}

func TestBadShapesAndMultiples(t *testing.T) {
	const sized = "n=100;mass=100.0;half_mass_radius=1.0;"
	for _, c := range []struct{ system, table, want string }{
		{"henon", `dimension=2.0`, "ic.dimension applies only"},
		{"henon", `model="fractal";dimension=1.0`, "ic.dimension must be between"},
		{"henon", `model="king";truncation=2.0`, "ic.truncation applies only"},
		{"henon", `model="lowered-isothermal";w0=9.0;truncation=3.4`, "ic.truncation = 3.4 gives a model without an edge"},
		{"henon", `model="lowered-isothermal";anisotropy_radius=0.3`, "ic.anisotropy_radius = 0.3 gives a model without an edge"},
		{"henon", `segregation=0.5`, "ic.segregation needs a mass function"},
		{"henon", `roche_filling=1.0`, "ic.roche_filling needs a model with an edge"},
		{"henon", `half_mass_filling=0.1`, "ic.half_mass_filling needs a tidal radius"},
		{"henon", `half_mass_filling=0.1;half_mass_radius=1.0`, "ic.half_mass_filling cannot be combined"},
		{"henon", `binaries={count=1,periods="sana"}`, "ic.binaries.periods needs physical units"},
		{"henon", `binaries={count=1,mass_ratio="uniform"}`, "ic.binaries.mass_ratio needs a mass function"},
		{"henon", `triples.count=1`, "ic.triples needs the table binaries"},
		{"henon", `n=10;binaries.count=4;triples.count=3`, "ic.triples asks for 3"},
		{"henon", `binaries.count=4;triples={count=3,semi_major_axis=[1e-9,1e-8]}`, "ic.triples finds no stable orbit"},
		{"astro", sized + `binaries={count=1,periods="opik"}`, "ic.binaries.periods must be one of"},
		{"astro", sized + `binaries={count=1,periods="sana",semi_major_axis=[0.1,1.0]}`, "ic.binaries finds no period"},
		{"henon", `equilibrium=true;components=[{},{}]`, "ic.components[0].half_mass_radius is required"},
		{"henon", `equilibrium=true;model="fractal"`, `ic.model "fractal" has no equilibrium`},
	} {
		_, err := try(parse(t, c.table), c.system)
		if keyError := new(*setting.Error); !errors.As(err, keyError) || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.table, err, c.want)
		}
	}
}
