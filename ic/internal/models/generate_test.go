package models

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/nbody"
)

type failer interface {
	Helper()
	Fatal(...any)
	Errorf(string, ...any)
}

// sample is a generated model with its totals.
type sample struct {
	*nbody.Particles
	totals *analysis.Totals
}

func try(config *ictable.Config, system string) (sample, error) {
	units, _ := nbody.UnitsNamed(system)
	sums, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
	if err != nil {
		return sample{}, err
	}
	defer sums.Close()
	p, err := Generate(config, units, sums)
	if err != nil {
		return sample{}, err
	}
	if count, err := Count(config, units); err != nil || count != p.Len() {
		return sample{}, errors.New("Count disagrees with Generate")
	}
	totals, err := analysis.Gravity{G: units.G, Backend: sums}.Totals(p, nil)
	return sample{p, totals}, err
}

// parse reads an [ic] table whose lines are separated by semicolons.
func parse(t failer, table string) *ictable.Config {
	var config ictable.Config
	if err := toml.NewDecoder(strings.NewReader(strings.ReplaceAll(table, ";", "\n"))).DisallowUnknownFields().Decode(&config); err != nil {
		t.Fatal(err)
	}
	return &config
}

func generate(t failer, system, table string) sample {
	t.Helper()
	s, err := try(parse(t, table), system)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t failer, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.15g, want %.15g ± %g", what, got, want, tolerance)
	}
}

func (s sample) centreOf(lo, hi int) (x, v [3]float64) {
	mass := totalMass(s.Mass[lo:hi])
	for i := lo; i < hi; i++ {
		x, v = vec.Add(x, vec.Scale(s.Mass[i]/mass, s.Pos.At(i))), vec.Add(v, vec.Scale(s.Mass[i]/mass, s.Vel.At(i)))
	}
	return x, v
}

func TestHenonUnitsAreExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := &ictable.Config{Seed: new(rapid.Int64().Draw(t, "seed")), Cluster: ictable.Cluster{
			Model:       rapid.SampledFrom(ictable.Models()[:5]).Draw(t, "model"),
			N:           new(rapid.IntRange(2, 100).Draw(t, "n")),
			VirialRatio: new(rapid.Float64Range(0, 0.9).Draw(t, "ratio")),
			Rotation:    new(rapid.Float64Range(-1, 1).Draw(t, "rotation")),
			Tracers:     new(rapid.IntRange(0, 3).Draw(t, "tracers")),
			Masses:      &ictable.Masses{Function: rapid.SampledFrom([]string{"equal", "power-law", "kroupa"}).Draw(t, "function")},
		}}
		s, err := try(config, "henon")
		if err != nil {
			t.Fatal(err)
		}
		x, v := s.centreOf(0, s.Len())
		near(t, "mass", s.totals.Mass, 1, 1e-15)
		near(t, "energy", s.totals.Energy, -0.25, 1e-13)
		near(t, "virial ratio", s.totals.VirialRatio(), *config.VirialRatio, 1e-13)
		near(t, "centre of mass", vec.Norm(x)+vec.Norm(v), 0, 1e-14)
	})
}

func TestOneStarRestsAtTheOrigin(t *testing.T) {
	if s := generate(t, "henon", "n=1"); s.Mass[0] != 1 || vec.Norm(s.Pos.At(0))+vec.Norm(s.Vel.At(0)) != 0 {
		t.Errorf("%+v", s.Particles)
	}
}

func TestSeedsAndTracers(t *testing.T) {
	plain, traced := generate(t, "henon", "n=3;seed=5"), generate(t, "henon", "n=3;seed=5;tracers=4")
	if !reflect.DeepEqual(plain.Particles, generate(t, "henon", "n=3;seed=5").Particles) {
		t.Error("one seed gave two models")
	}
	if plain.Pos.At(0) == generate(t, "henon", "n=3;seed=6").Pos.At(0) {
		t.Error("two seeds gave one model")
	}
	for i := range 3 {
		near(t, "shift of a star by tracers", vec.Norm(vec.Sub(plain.Pos.At(i), traced.Pos.At(i))), 0, 1e-15)
	}
	if !slices.Equal(traced.Mass[3:], make([]float64, 4)) || !slices.Equal(traced.ID, []int64{0, 1, 2, 3, 4, 5, 6}) {
		t.Errorf("masses %v, IDs %v", traced.Mass, traced.ID)
	}
}

func TestRotationReversesStarsAndNothingElse(t *testing.T) {
	still := generate(t, "henon", "n=4000")
	most := 0.0
	for i, m := range still.Mass {
		most += m * math.Abs(vec.Cross(still.Pos.At(i), still.Vel.At(i))[2])
	}
	for table, fraction := range map[string]float64{"rotation=1.0": 1, "rotation=0.5": 0.5, "rotation=-1.0": -1} {
		s := generate(t, "henon", "n=4000;"+table)
		near(t, table, s.totals.AngularMomentum[2]/most, fraction, 0.06)
		near(t, "potential", s.totals.Potential, still.totals.Potential, 1e-13)
	}
}

func TestBlackHole(t *testing.T) {
	s := generate(t, "henon", "n=2000;black_hole_mass=0.1;tracers=1")
	if s.Mass[2000] != 0.1 || vec.Norm(s.Pos.At(2000))+vec.Norm(s.Vel.At(2000)) != 0 {
		t.Errorf("body 2000 has mass %v at %v", s.Mass[2000], s.Pos.At(2000))
	}
	near(t, "virial ratio", s.totals.VirialRatio(), 0.5, 1e-14)
	near(t, "momentum", vec.Norm(s.totals.Momentum), 0, 1e-15)
}

func TestPhysicalUnits(t *testing.T) {
	s := generate(t, "astro", `model="king";n=500;mass=1e4;half_mass_radius=2.0`)
	near(t, "mass", s.totals.Mass, 1e4, 1e-11)
	near(t, "half-mass radius", analysis.LagrangianRadii(s.Particles, [3]float64{}, 0.5)[0], 2, 1e-14)
	near(t, "virial ratio", s.totals.VirialRatio(), 0.5, 1e-14)
	near(t, "mean square speed over GM/r", 2*s.totals.Kinetic/1e4/(4.3009e-3*1e4/2), 0.4, 0.05)

	// Kroupa's mean mass from 0.08 to 100 Msun is 0.574 Msun.
	s = generate(t, "astro", `mass=1000.0;half_mass_radius=1.0;masses.function="kroupa"`)
	near(t, "stars in 1000 Msun", float64(s.Len()), 1000/0.574, 2)
	near(t, "lightest star", slices.Min(s.Mass), 0.0805, 0.0005)
}

func TestEncounter(t *testing.T) {
	s := generate(t, "henon", `encounter={separation=10.0,pericentre=2.0,eccentricity=0.8}
		components=[{n=30,mass=0.75,tracers=2},{model="king",n=10,mass=0.25}]`)
	x0, v0 := s.centreOf(0, 30)
	x1, v1 := s.centreOf(30, 40)
	x, v := vec.Sub(x1, x0), vec.Sub(v1, v0)
	near(t, "separation", vec.Norm(x), 10, 1e-13)
	near(t, "orbital energy", vec.Dot(v, v)/2-0.1, -1.0/20, 1e-14)
	near(t, "angular momentum", vec.Cross(x, v)[2], math.Sqrt(3.6), 1e-13)
	near(t, "momentum", vec.Norm(s.totals.Momentum), 0, 1e-15)
	if vec.Dot(x, v) >= 0 || s.Mass[39] != 0.025 || s.Mass[40] != 0 {
		t.Errorf("x·v = %v, masses %v", vec.Dot(x, v), s.Mass)
	}
	x, v = generate(t, "henon", "components=[{n=9,position=[1.0,2.0,3.0],velocity=[4.0,5.0,6.0]}]").centreOf(0, 9)
	near(t, "offset", vec.Norm(vec.Sub(x, [3]float64{1, 2, 3}))+vec.Norm(vec.Sub(v, [3]float64{4, 5, 6})), 0, 1e-14)
}

func TestBadTables(t *testing.T) {
	for _, c := range []struct{ system, table, want string }{
		{"henon", `n=0`, "ic.n must be between 1 and 100000000, not 0"},
		{"henon", `model="hernquist"`, "ic.model must be one of plummer, king, uniform, lowered-isothermal, fractal, components"},
		{"henon", `w0=6.0`, "ic.w0 applies only"},
		{"henon", `model="king";w0=30.0`, "ic.w0 must be between 0.1 and 16"},
		{"henon", `mass=-1.0`, "ic.mass must be between"},
		{"henon", `rotation=nan`, "ic.rotation must be between -1 and 1"},
		{"henon", `virial_ratio=1.0`, "ic.virial_ratio must be from 0 to below 1"},
		{"henon", `position=[1.0,2.0]`, "ic.position must be three"},
		{"henon", `n=1;tracers=5`, "ic.tracers needs a cluster"},
		{"henon", `masses={function="kroupa",alpha=2.0}`, "ic.masses.alpha applies only"},
		{"henon", `masses={function="equal",min=2.0}`, "ic.masses.min does not apply"},
		{"henon", `masses={function="kroupa",min=200.0}`, "ic.masses.min must be below"},
		{"henon", `n=10;binaries.count=6`, "ic.binaries.count must be between 0 and 5"},
		{"henon", `binaries={count=1,fraction=0.1}`, "ic.binaries needs either"},
		{"henon", `binaries={count=1,semi_major_axis=[2.0,1.0]}`, "ic.binaries.semi_major_axis must be"},
		{"henon", `binaries={count=1,semi_major_axis=[1e-15,1.0]}`, "ic.binaries.semi_major_axis must be at least 1e-12"},
		{"henon", `masses.min=1.0`, "ic.masses.function is required"},
		{"henon", `model="components"`, "ic.model \"components\" needs"},
		{"henon", `model="plummer";components=[{}]`, "ic.components applies only"},
		{"henon", `n=5;components=[{}]`, "ic.n belongs in each"},
		{"henon", `components=[{},{n=-1}]`, "ic.components[1].n must be"},
		{"henon", `components=[{}];encounter={}`, "ic.encounter needs exactly two"},
		{"henon", `components=[{},{}];encounter={separation=9.0,pericentre=1.0,eccentricity=0.5}`, "ic.encounter.separation must be between"},
		{"astro", `mass=100.0`, "ic.half_mass_radius is required in astro units, in pc"},
		{"astro", `half_mass_radius=1.0`, "ic.mass is required"},
		{"astro", `half_mass_radius=1.0;n=9;mass=9.0;masses.function="kroupa"`, "ic.mass follows from n"},
		{"astro", `half_mass_radius=1.0;mass=1e30;masses.function="kroupa"`, "ic.mass must be between"},
	} {
		_, err := try(parse(t, c.table), c.system)
		if keyError := new(*setting.Error); !errors.As(err, keyError) || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.table, err, c.want)
		}
	}
}
