package field

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

func resolve(t *testing.T, system, table string) (*Model, error) {
	t.Helper()
	var config Config
	if err := toml.NewDecoder(strings.NewReader(table)).DisallowUnknownFields().Decode(&config); err != nil {
		t.Fatal(err)
	}
	units, _ := nbody.UnitsNamed(system)
	return config.Resolve(units, nil, 0, 1)
}

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func waves(t *testing.T, columns int) string {
	var text strings.Builder
	for row := range 12 {
		fmt.Fprint(&text, row)
		for j := range columns {
			fmt.Fprint(&text, " ", math.Sin(float64(row+j)/3)/4)
		}
		text.WriteString("\n")
	}
	return file(t, text.String())
}

func TestChangingDerivativesAgainstFiniteDifferences(t *testing.T) {
	const turning, cloud = ", pattern_speed = -0.7, angle = 20.0", `model = "plummer", mass = 2.0, scale_radius = 0.7`
	rng := rand.New(rand.NewPCG(1, 1))
	for _, keys := range []string{
		`model = "bar", amplitude = 2.0, scale_radius = 0.5` + turning,
		`model = "bar", amplitude = 2.0, scale_radius = 5.0` + turning,
		`model = "needle-bar", mass = 3.0, half_length = 2.0, scale_radius = 0.3, scale_height = 0.5` + turning,
		`model = "spiral", density = 0.1, radius = 2.0, scale_radius = 1.5, scale_height = 0.3, pitch_angle = 40.0, arms = 3` + turning,
		cloud + `, growth = {start = 1.0, duration = 5.0}, decay = {start = 2.0, time_scale = 1.5}`,
		cloud + fmt.Sprintf(`, path = %q`, waves(t, 3)),
		fmt.Sprintf(`model = "tidal-tensor", table = %q`, waves(t, 6)),
		"",
	} {
		m, err := resolve(t, "henon", "components = [{"+keys+"}]")
		f := external.Of(galaxy{cutOff{3, 1.5}})
		if keys != "" {
			if err != nil {
				t.Fatal(err)
			}
			f = external.Of(m.From(3))
		}
		along := func(t float64, path [][3]float64) [][3]float64 {
			acc := make([][3]float64, len(path))
			f.Along(t, path, acc)
			return acc
		}
		for range 50 {
			path, now := make([][3]float64, 4), 3.1+0.8*rng.Float64()
			for k := range path {
				path[k] = [3]float64{2*rng.Float64() - 1, 2*rng.Float64() - 1, 2*rng.Float64() - 1}
			}
			path[0][0] += 2
			acc := along(now, path)
			if keys != "" {
				checkPower(t, m, now, path[0], path[1])
			}
			for axis := range 3 {
				want := [4]float64{-slope(func(h float64) float64 {
					pos := path[0]
					pos[axis] += h
					return f.Potential(now, pos)
				})}
				for k := 1; k < 4; k++ {
					want[k] = slope(func(h float64) float64 { return along(now+h, advanced(path, h)[:k])[k-1][axis] }) / float64(k)
				}
				for k := range want {
					if !(math.Abs(acc[k][axis]-want[k]) < 1e-9) {
						t.Fatalf("%s: term %d of axis %d is %v, want %v", keys, k, axis, acc[k][axis], want[k])
					}
				}
			}
		}
	}
}

// checkPower holds a model's exact power against the differences that a program's field gets.
func checkPower(t *testing.T, m *Model, now float64, pos, vel [3]float64) {
	t.Helper()
	power, change := m.Power(3, 0)(now, pos, vel)
	wantPower, wantChange := (&Model{program: m.From(3), direction: 1}).Power(3, 1e-3)(now, pos, vel)
	if !(math.Abs(power-wantPower) < 1e-9 && math.Abs(change-wantChange) < 1e-7) {
		t.Fatalf("the power is %v and its rate %v, want %v and %v", power, change, wantPower, wantChange)
	}
}

func TestSplinesAreExactForQuinticsAndOfSixthOrder(t *testing.T) {
	miss := func(rows int, f func(float64) float64) (worst float64) {
		times, values := make([]float64, rows), make([]float64, rows)
		for i := range times {
			u := float64(i) / float64(rows-1)
			times[i] = u * (2 + u)
			values[i] = f(times[i])
		}
		s := newSpline(times, [][]float64{values})
		for t := 0.0; t <= 3; t += 1.0 / 512 {
			pieces, since := s.piece(t)
			worst = max(worst, math.Abs(pieces[0].about(since).c0-f(t)))
		}
		return worst
	}
	for rows := 2; rows < 16; rows++ {
		if worst := miss(rows, func(t float64) float64 { return math.Pow(t-1, float64(min(rows-1, 5))) }); !(worst < 1e-12) {
			t.Errorf("%d rows miss a polynomial by %v", rows, worst)
		}
	}
	if order := math.Log2(miss(41, math.Sin) / miss(81, math.Sin)); !(order > 5.5) {
		t.Errorf("the order is %v", order)
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, text := range []string{
		"0 0 0 0\n100 1000 2000 3000\n",
		"\ufefft,x,y,z\r\n0,0,0,0\r\n100,1000,2000,3000\r\n",
		"# a cloud\n# z [kpc]  time [Gyr]  x [kpc]  y [kpc] vx\n3 0.1 1 2 7\n0 0 0 0 7\n",
	} {
		m, err := resolve(t, "astro", fmt.Sprintf(`components = [{model = "point-mass", mass = 1.0, path = %q}]`, file(t, text)))
		if err != nil {
			t.Fatal(err)
		}
		if x := m.parts[0].centre(50 * m.units.NaturalTime()).value(); vec.Norm(vec.Sub(x, [3]float64{500, 1000, 1500})) > 1e-9 {
			t.Errorf("%q gives %v", text, x)
		}
	}
	for _, text := range []string{
		"0 1 2 3 4 5 6\n9 1 2 3 4 5 6\n",
		"0 1 4 5 4 2 6 5 6 3\n9 1 4 5 4 2 6 5 6 3\n",
		"t,Txy,Txx [1/Gyr^2],Txz,Tyy,Tyz,Tzz\n0,4,1e6,5,2,6,3\n9,4,1e6,5,2,6,3\n",
	} {
		m, err := resolve(t, "astro", fmt.Sprintf(`components = [{model = "tidal-tensor", table = %q}]`, file(t, text)))
		if err != nil {
			t.Fatal(err)
		}
		const myr = 1.02271216505 // in pc/(km/s)
		if a := series3(m.From(0), [3]float64{1, 10, 100})[0]; vec.Norm(vec.Combine(myr*myr, a, -1, [3]float64{541, 624, 365})) > 1e-6 {
			t.Errorf("%q gives %v", text, a)
		}
	}
}

func TestBadChanges(t *testing.T) {
	one := func(keys string) string { return `components = [{model = "point-mass", mass = 1.0, ` + keys + "}]" }
	moving := func(text string) string { return one(fmt.Sprintf("path = %q", file(t, text))) }
	const sky = "preset = \"mw2014\"\norbit = {ra = 1.0, distance = 1.0, pmra = 0.0, pmdec = 0.0, radial_velocity = 0.0"
	for table, want := range map[string]string{
		one("decay = {start = 1.0}"):                        "decay.time_scale is required",
		one("growth = {duration = -1.0}"):                   "growth.duration must be between",
		one("on_orbit = true"):                              "on_orbit needs [field.orbit]",
		one("angle = 1.0"):                                  "angle does not apply",
		one(`path = "missing.txt"`):                         "path cannot be read",
		moving("0 0 0 0\n"):                                 "needs from 2 to",
		moving("0 0 0\n1 0 0\n"):                            "has 3 columns and no header",
		moving("0 0 0 0\n1 0 0 0\n1 0 0 0\n"):               "the times must rise",
		moving("t x y w\n0 0 0 0\n1 0 0 0\n"):               "has no column z",
		moving("t x[furlong] y z\n0 0 0 0\n1 0 0 0\n"):      "cannot be converted",
		"dynamical_friction = true\n" + one("path = \"a\""): "needs a galaxy with a density",
		"coulomb_logarithm = 3.0":                           "needs dynamical_friction",
		sky + "}":                                           "field.orbit.dec is required",
		sky + ", dec = 91.0}":                               "field.orbit.dec must be between",
		sky + ", dec = 1.0, ago = -5.0}":                    "field.orbit.ago must be between",
		"sun = {distance = 10.0}":                           "field.sun.height must be between",
	} {
		_, err := resolve(t, "astro", table)
		if keyError := new(*setting.Error); !errors.As(err, keyError) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", table, err, want)
		}
	}
}
