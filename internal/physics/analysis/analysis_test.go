package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/ic"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/nbody"
)

func gravity(t testing.TB) analysis.Gravity {
	sums, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { sums.Close() })
	return analysis.Gravity{G: 1, Backend: sums}
}

func generate(t testing.TB, cluster ictable.Cluster, seed int64) *nbody.Particles {
	config := ictable.Config{Cluster: cluster, Seed: &seed}
	p, err := opaque.Unwrap(ic.Generator()).Generate(&config, nbody.Units{G: 1}, gravity(t).Backend)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func plummer(t testing.TB, n int) *nbody.Particles { return generate(t, ictable.Cluster{N: &n}, 1) }

func measure(t testing.TB, g analysis.Gravity, p *nbody.Particles, groups ...method.Group) *analysis.Measurement {
	m, err := g.Measure(p, groups)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.15g, want %.15g ± %g", what, got, want, tolerance)
	}
}

func pointMass(t *testing.T, mass float64) nbody.Field {
	config := field.Config{Components: []field.Component{{Model: "point-mass", Mass: &mass}}}
	f, err := config.Build(nbody.Units{G: 1})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// addBinary appends two bodies of one mass on a circular orbit.
func addBinary(p *nbody.Particles, mass, separation float64, x, v [3]float64) {
	for _, side := range []float64{-0.5, 0.5} {
		p.Append(int64(p.Len()), mass, vec.Add(x, [3]float64{side * separation}), vec.Add(v, [3]float64{0, side * math.Sqrt(2*mass/separation)}))
	}
}

func TestTotalsOfThreeBodies(t *testing.T) {
	p := nbody.NewParticles(0)
	p.Append(0, 2, [3]float64{1, 0, 0}, [3]float64{0, 3, 0})
	p.Append(1, 1, [3]float64{4, 0, 0}, [3]float64{0, 0, 0})
	p.Append(2, 0, [3]float64{1, 3, 0}, [3]float64{9, 9, 9})
	g := gravity(t)
	g.G, g.Softening, g.Field = 10, 4, pointMass(t, 8)
	m := measure(t, g, p)
	near(t, "kinetic", m.Kinetic, 9, 0)
	near(t, "potential", m.Potential, -4, 1e-14)
	near(t, "external", m.External, -18, 0)
	near(t, "energy", m.Energy, -13, 1e-14)
	near(t, "virial ratio", m.VirialRatio(), 0.75, 1e-14)
	near(t, "tracer's potential", m.Potentials[2], -4-10/math.Sqrt(34), 1e-14)
	if m.Momentum != [3]float64{0, 6, 0} || m.AngularMomentum != [3]float64{0, 0, 6} {
		t.Errorf("momentum %v, angular momentum %v", m.Momentum, m.AngularMomentum)
	}
	if got, want := len(m.Values(nbody.Units{})), len(analysis.Columns()); got != want {
		t.Errorf("%d values for %d columns", got, want)
	}
}

func TestGroupsRestoreRoundedSeparations(t *testing.T) {
	const a = 1e-9
	p := nbody.NewParticles(0)
	addBinary(p, 1, a, [3]float64{1000}, [3]float64{})
	group := method.Group{Members: []int{0, 1}, Pos: [][3]float64{{-a / 2}, {a / 2}}, Vel: [][3]float64{p.Vel.At(0), p.Vel.At(1)}}
	if rounded := measure(t, gravity(t), p).Energy * 2 * a; math.Abs(rounded+1) < 1e-6 {
		t.Fatalf("absolute coordinates lost nothing: %v", rounded)
	}
	m := measure(t, gravity(t), p, group)
	near(t, "energy", m.Energy*2*a, -1, 1e-14)
	near(t, "semi-major axis", m.Binaries[0].SemiMajorAxis/a, 1, 1e-14)
	near(t, "eccentricity", m.Binaries[0].Eccentricity, 0, 1e-14)
}

func TestPlummerStructure(t *testing.T) {
	const n, a = 16384, 3 * math.Pi / 16
	m := measure(t, gravity(t), plummer(t, n))
	for k, percentage := range analysis.Percentages() {
		want := a / math.Sqrt(math.Pow(float64(percentage)/100, -2.0/3)-1)
		near(t, analysis.LagrangianColumn(percentage), m.Lagrangian[k]/want, 1, 0.08)
	}
	// The means of r² weighted by ρ³ and of ρ weighted by ρ² are 0.3a² and 0.573ρ₀.
	// The estimator's scatter raises the mean of ρ²/ρ by 5/4.
	near(t, "core radius", m.CoreRadius/(a*math.Sqrt(0.3)), 1, 0.06)
	near(t, "core density", m.CoreDensity/(1.25*0.573*3/(4*math.Pi*a*a*a)), 1, 0.15)
	near(t, "centre", vec.Norm(m.Centre), 0, 0.05)
	near(t, "bound mass", m.BoundMass, 1, 0.002)
	near(t, "dispersion", m.Dispersion, math.Sqrt(1.0/6), 0.001)
	near(t, "relaxation time", m.RelaxationTime/(0.138*n*math.Pow(0.7686, 1.5)/math.Log(0.11*n)), 1, 0.03)
	if m.HardBinaries > 0 {
		t.Errorf("%d hard binaries among single stars", m.HardBinaries)
	}
}

func TestCoreAgainstDirectSearch(t *testing.T) {
	p := generate(t, ictable.Cluster{Model: "uniform", N: new(300), Masses: &ictable.Masses{Function: "kroupa", Max: new(1.0)}}, 1)
	var weights, squares, spread float64
	var centre [3]float64
	density := make([]float64, p.Len())
	for i := range density {
		distance := func(j int64) float64 { return vec.Norm(vec.Sub(p.Pos.At(i), p.Pos.At(int(j)))) }
		order := slices.Clone(p.ID)
		slices.SortFunc(order, func(a, b int64) int { return int(math.Copysign(1, distance(a)-distance(b))) })
		for _, j := range order[1:6] {
			density[i] += p.Mass[j] / (4 * math.Pi / 3 * math.Pow(distance(order[6]), 3))
		}
		weights, squares = weights+density[i], squares+density[i]*density[i]
		centre = vec.Add(centre, vec.Scale(density[i], p.Pos.At(i)))
	}
	centre = vec.Scale(1/weights, centre)
	for i, d := range density {
		spread += math.Pow(d*vec.Norm(vec.Sub(p.Pos.At(i), centre)), 2)
	}
	core := analysis.FindCore(p) // three core radii cover all of a uniform sphere
	near(t, "centre", vec.Norm(vec.Sub(core.Centre, centre)), 0, 1e-13)
	near(t, "core radius", core.CoreRadius, math.Sqrt(spread/squares), 1e-13)
	near(t, "core density", core.CoreDensity, squares/weights, 1e-12)
}

func TestCentreIgnoresADistantTightBinary(t *testing.T) {
	for seed := range int64(20) {
		p := generate(t, ictable.Cluster{N: new(200)}, seed)
		alone := measure(t, gravity(t), p)
		addBinary(p, 0.05, 1e-8, [3]float64{100}, [3]float64{1})
		m := measure(t, gravity(t), p)
		near(t, "shift of the centre", vec.Norm(vec.Sub(m.Centre, alone.Centre)), 0, 0.05)
		near(t, "distance from the cluster", vec.Norm(m.Centre), 0, alone.HalfMassRadius)
		if m.Bound[200] || m.Bound[201] || m.BoundStars != alone.BoundStars || m.HardBinaries != alone.HardBinaries+1 {
			t.Errorf("seed %d: %d bound stars and %d hard binaries", seed, m.BoundStars, m.HardBinaries)
		}
	}
}

func TestRemnantAmongTidalTails(t *testing.T) {
	const galaxy, distance = 1e6, 1000.0
	p, speed := plummer(t, 200), math.Sqrt(galaxy/distance)
	particles.Shift(p, [3]float64{distance}, [3]float64{0, speed})
	for i := range 1800 { // nine tenths of the mass, all on one side
		sin, cos := math.Sincos(0.03 + 2e-3*float64(i))
		r := distance + 10*math.Sin(float64(i))
		p.Append(int64(p.Len()), p.Mass[0], [3]float64{r * cos, r * sin}, [3]float64{-speed * sin, speed * cos})
	}
	g := gravity(t)
	g.Field = pointMass(t, galaxy)
	m := measure(t, g, p)
	near(t, "centre", vec.Norm(vec.Sub(m.Centre, [3]float64{distance})), 0, 0.4)
	near(t, "bound mass", m.BoundMass, 0.98, 0.03)
	near(t, "Jacobi radius", m.TidalRadius, distance*math.Cbrt(m.BoundMass/(3*galaxy)), 0.01)
	for i, bound := range m.Bound {
		if bound && vec.Norm(vec.Sub(p.Pos.At(i), m.Centre)) > m.TidalRadius {
			t.Errorf("body %d is bound beyond the tidal radius", i)
		}
	}
}

func TestBoundStarsHoldEachOther(t *testing.T) {
	p := generate(t, ictable.Cluster{N: new(500), VirialRatio: new(0.9), HalfMassRadius: new(1.0), Tracers: new(50)}, 1)
	m := measure(t, gravity(t), p)
	var members []int
	for i, bound := range m.Bound {
		if bound {
			members = append(members, i)
		}
	}
	if m.BoundStars < 50 || m.BoundStars > 450 {
		t.Fatalf("%d of 500 stars are bound", m.BoundStars)
	}
	again := measure(t, gravity(t), p.Select(members))
	near(t, "bound mass of the bound stars alone", again.BoundMass, m.BoundMass, 1e-12)
}

func TestBinariesAreFoundWithTheirElements(t *testing.T) {
	binaries := &ictable.Binaries{Count: new(50), SemiMajorAxis: []float64{1e-5, 1e-5}, Eccentricity: "circular"}
	m := measure(t, gravity(t), generate(t, ictable.Cluster{N: new(1000), Binaries: binaries}, 1))
	hard := slices.DeleteFunc(m.Binaries, func(b analysis.Binary) bool { return !b.Hard })
	if len(hard) != 50 {
		t.Fatalf("%d hard binaries", len(hard))
	}
	for k, b := range hard {
		if b.IDs != [2]int64{int64(2 * k), int64(2*k + 1)} {
			t.Errorf("binary %d has IDs %v", k, b.IDs)
		}
		near(t, "a", b.SemiMajorAxis, 1e-5, 1e-13)
		near(t, "e", b.Eccentricity, 0, 1e-8)
		near(t, "period", b.Period, 2*math.Pi*math.Sqrt(1e-15/0.002), 1e-13)
	}
	near(t, "the cluster's own energy", m.Energy-m.BinaryEnergy, -0.25, 1e-6)
	near(t, "dispersion", m.Dispersion, math.Sqrt(1.0/6), 0.005)
	near(t, "bound mass", m.BoundMass, 1, 0.01)
}

func TestDegenerateSystems(t *testing.T) {
	g := gravity(t)
	for n := 1; n <= 9; n++ {
		if m := measure(t, g, plummer(t, n)); math.IsNaN(vec.Norm(m.Centre)+m.Energy+m.BoundMass) || math.IsNaN(m.CoreRadius) != (n < 7) {
			t.Errorf("N = %d: %+v", n, m)
		}
	}
	g.Softening = 0.1
	heap := nbody.NewParticles(20)
	if m := measure(t, g, heap); m.Energy != 0 || m.BoundMass != 0 {
		t.Errorf("tracers alone: %+v", m)
	}
	heap.Mass = slices.Repeat([]float64{1}, 20)
	if m := measure(t, g, heap); m.BoundMass != 20 || m.Centre != [3]float64{} {
		t.Errorf("bodies at one position: %+v", m)
	}
}

func BenchmarkMeasure(b *testing.B) {
	for _, n := range []int{3, 1024, 16384} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			g, p := gravity(b), plummer(b, n)
			for b.Loop() {
				measure(b, g, p)
			}
		})
	}
}

// A black hole that outweighs the stars, and only passes through them, does not set their frame.
func TestFrameIgnoresAPassingBlackHole(t *testing.T) {
	p := plummer(t, 300)
	p.Append(300, 3, [3]float64{0.3, 0.1}, [3]float64{0, 0, 50})
	m := measure(t, gravity(t), p)
	near(t, "speed of the frame", vec.Norm(m.CentreVelocity), 0, 0.05)
	if m.Bound[300] || m.BoundStars < 285 {
		t.Errorf("%d stars are bound, and the black hole: %v", m.BoundStars, m.Bound[300])
	}
}

// Three stars in Lagrange's triangle have no hierarchy, and hold each other far from the cluster.
func TestAFlyingTripleIsNotBound(t *testing.T) {
	const mass, radius = 0.01, 1e-4
	p := plummer(t, 100)
	alone := measure(t, gravity(t), p)
	speed := math.Sqrt(mass / radius / math.Sqrt(3))
	for k := range 3 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / 3)
		p.Append(int64(100+k), mass, [3]float64{20 + radius*cos, radius * sin}, [3]float64{1 - speed*sin, speed * cos})
	}
	m := measure(t, gravity(t), p)
	k := slices.IndexFunc(m.Systems, func(s analysis.System) bool { return slices.Contains(s.Members, 100) })
	if len(m.Systems[k].Members) != 3 || m.BoundStars != alone.BoundStars {
		t.Fatalf("the system %+v, and %d bound stars", m.Systems[k], m.BoundStars)
	}
	near(t, "its speed", m.Systems[k].Vel[0], 1, 1e-12)
	near(t, "its energy", m.Systems[k].Energy/(-1.5*mass*speed*speed), 1, 1e-9)
	near(t, "its potential", m.Systems[k].Potential, -1.0/20, 1e-3)
}
