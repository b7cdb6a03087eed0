package field

import (
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

func build(t *testing.T, components ...Component) nbody.Field {
	f, err := (&Config{Components: components}).Build(nbody.Units{G: 2})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func examples(t *testing.T) map[string]nbody.Field {
	mass, radius := new(3.0), new(0.7)
	fields := map[string]nbody.Field{}
	for _, c := range []Component{
		{Model: "point-mass", Mass: mass},
		{Model: "plummer", Mass: mass, ScaleRadius: radius},
		{Model: "hernquist", Mass: mass, ScaleRadius: radius},
		{Model: "nfw", Mass: mass, ScaleRadius: radius},
		{Model: "miyamoto-nagai", Mass: mass, ScaleRadius: radius, ScaleHeight: new(0.5)},
		{Model: "logarithmic", Speed: new(1.5), ScaleRadius: radius, Flattening: new(0.8)},
	} {
		fields[c.Model] = build(t, c)
	}
	fields["inner nfw"] = build(t, Component{Model: "nfw", Mass: new(2e3), ScaleRadius: new(30.0)})
	fields["sum"] = Sum(fields["nfw"], nil, fields["miyamoto-nagai"])
	return fields
}

func series3(f nbody.Field, path ...[3]float64) [][3]float64 {
	acc := make([][3]float64, len(path))
	f.Acceleration(path, acc)
	return acc
}

func TestPotentialsMatchTheirDefinitions(t *testing.T) {
	nfw, disc := -6*math.Log(1+3/0.7)/3, -6/math.Sqrt(5+math.Pow(0.7+math.Sqrt(4.25), 2))
	fields := examples(t)
	for name, want := range map[string]float64{
		"point-mass": -2, "plummer": -6 / math.Sqrt(9.49), "hernquist": -6 / 3.7, "nfw": nfw, "miyamoto-nagai": disc,
		"logarithmic": 1.125 * math.Log(5+4/0.64+0.49), "sum": nfw + disc,
	} {
		if got := fields[name].Potential([3]float64{1, -2, 2}); math.Abs(got/want-1) > 1e-15 {
			t.Errorf("%s: potential %v, want %v", name, got, want)
		}
	}
}

// slope is a sixth-order central difference at zero.
func slope(f func(float64) float64) float64 {
	const h = 1.0 / 1024
	return (45*(f(h)-f(-h)) - 9*(f(2*h)-f(-2*h)) + f(3*h) - f(-3*h)) / (60 * h)
}

// advanced returns the cubic path expanded about time t.
func advanced(path [][3]float64, t float64) [][3]float64 {
	moved := append([][3]float64(nil), path...)
	for from := range 3 {
		for k := 2; k >= from; k-- {
			moved[k] = vec.Add(moved[k], vec.Scale(t, moved[k+1]))
		}
	}
	return moved
}

// The acceleration is checked against differences of the potential, and each
// further term against differences of the one before it.
func TestDerivativesAgainstFiniteDifferences(t *testing.T) {
	for name, f := range examples(t) {
		rapid.Check(t, func(t *rapid.T) {
			path := make([][3]float64, 4)
			for k := range path {
				path[k] = [3]float64(rapid.SliceOfN(rapid.Float64Range(-1, 1), 3, 3).Draw(t, "term"))
			}
			path[0][0] += 2
			acc := series3(f, path...)
			for axis := range 3 {
				want := [4]float64{-slope(func(h float64) float64 {
					pos := path[0]
					pos[axis] += h
					return f.Potential(pos)
				})}
				for k := 1; k < 4; k++ {
					want[k] = slope(func(h float64) float64 { return series3(f, advanced(path, h)[:k]...)[k-1][axis] }) / float64(k)
				}
				for k := range want {
					if !(math.Abs(acc[k][axis]-want[k]) < 1e-9) {
						t.Fatalf("%s: term %d of axis %d is %v, want %v", name, k, axis, acc[k][axis], want[k])
					}
				}
			}
		})
	}
}

func TestCentresAreFinite(t *testing.T) {
	fields := examples(t)
	for name, f := range fields {
		acc := series3(f, [3]float64{}, [3]float64{1, 1, 1})
		if name != "point-mass" && (acc[0] != [3]float64{} || math.IsNaN(vec.Norm(acc[1])+f.Potential([3]float64{}))) {
			t.Errorf("%s at its centre: %v", name, acc)
		}
	}
	if got, want := series3(fields["nfw"], [3]float64{1e-13})[0][0], -6/(2*0.49); math.Abs(got/want-1) > 1e-12 {
		t.Errorf("the NFW cusp pulls with %v, want %v", got, want)
	}
}

func TestAccelerationDoesNotAllocate(t *testing.T) {
	path, acc := [][3]float64{{1, 2, 3}, {4, 5, 6}}, make([][3]float64, 2)
	for name, f := range examples(t) {
		if n := testing.AllocsPerRun(100, func() { f.Acceleration(path, acc) }); n > 0 {
			t.Errorf("%s allocates %v times a call", name, n)
		}
	}
}

func startOf(config Config, units nbody.Units) (x, v [3]float64, err error) {
	m, err := config.Resolve(units, nil, 0, 1)
	if err != nil {
		return x, v, err
	}
	return m.Start(Satellite{})
}

func TestMilkyWayCircularSpeedInEveryUnit(t *testing.T) {
	for _, name := range []string{"astro", "solar", "km"} {
		units, _ := nbody.UnitsNamed(name)
		config := Config{Preset: "milky-way", Orbit: &Orbit{Radius: new(8122 * 3.0856776e16 / units.Metres)}}
		// Eilers et al. (2019) measure 229 km/s at the Sun, to within 2 to 5%.
		if _, v, err := startOf(config, units); err != nil || math.Abs(v[1]*units.MetresPerSecond/229e3-1) > 0.02 {
			t.Errorf("%s: %v m/s, %v", name, v[1]*units.MetresPerSecond, err)
		}
	}
}

func TestOrbitsAboutAPointMass(t *testing.T) {
	for _, pericentre := range []float64{0.5, 3.999, 4} {
		x, v, err := startOf(Config{
			Components: []Component{{Model: "point-mass", Mass: new(3.0)}}, Orbit: &Orbit{Radius: new(4.0), Pericentre: &pericentre},
		}, nbody.Units{G: 2})
		if want := math.Sqrt(6 * (2.0/4 - 2/(4+pericentre))); err != nil || x != [3]float64{4} || math.Abs(v[1]/want-1) > 1e-11 {
			t.Errorf("pericentre %v: x = %v, v = %v, want speed %v; %v", pericentre, x, v, want, err)
		}
	}
}

func TestBadTables(t *testing.T) {
	one := func(c Component) Config { return Config{Components: []Component{c}} }
	for want, config := range map[string]Config{
		"field.preset must be one of milky-way":            {Preset: "andromeda"},
		"field.preset needs physical units":                {Preset: "milky-way"},
		"field.components[0].model must be one of":         one(Component{Model: "NFW"}),
		"field.components[0].scale_radius is required":     one(Component{Model: "nfw", Mass: new(1.0)}),
		"field.components[0].speed does not apply":         one(Component{Model: "point-mass", Mass: new(1.0), Speed: new(1.0)}),
		"field.components[0].mass must be between":         one(Component{Model: "point-mass", Mass: new(math.NaN())}),
		"field.orbit needs a field":                        {Orbit: &Orbit{Radius: new(1.0)}},
		"field.orbit needs either":                         {Orbit: &Orbit{Position: []float64{1, 0, 0}}},
		"field.orbit.position must be three":               {Orbit: &Orbit{Position: []float64{1}, Velocity: []float64{1, 0, 0}}},
		"field.orbit.velocity cannot be combined":          {Orbit: &Orbit{Radius: new(1.0), Velocity: []float64{1, 0, 0}}},
		"field.orbit.pericentre must be between 1e-50 and": {Orbit: &Orbit{Radius: new(1.0), Pericentre: new(2.0)}},
	} {
		_, _, err := startOf(config, nbody.Units{G: 1})
		if keyError := new(*setting.Error); !errors.As(err, keyError) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkMilkyWay(b *testing.B) {
	units, _ := nbody.UnitsNamed("astro")
	f, path, acc := milkyWay(units), [][3]float64{{8000, 100, 20}, {10, 220, 7}}, make([][3]float64, 2)
	for b.Loop() {
		f.Acceleration(path, acc)
	}
}
