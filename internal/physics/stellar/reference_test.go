package stellar

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"sort"
	"strconv"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
)

type row map[string]string

func (r row) number(name string) float64 {
	value, err := strconv.ParseFloat(r[name], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// referenceRows reads a table of results from SSE or BSE.
func referenceRows(t *testing.T, name string) (rows []row) {
	t.Helper()
	file, err := os.Open(filepath.Join("../../../../shared/data/stellar", name))
	if os.IsNotExist(err) {
		t.Skip("the reference tables are not in ../shared/data/stellar")
	}
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		r := row{}
		for i, column := range records[0] {
			r[column] = record[i]
		}
		rows = append(rows, r)
	}
	return rows
}

// life is a star after each of its steps.
type life struct {
	ages  []float64
	stars []Star
	nova  Supernova
}

func live(m *Model, mass, end float64) *life {
	s := m.Born(mass)
	l := &life{ages: []float64{0}, stars: []Star{s}}
	for age := 0.0; age < end; {
		dt, nova := m.Step(&s, end-age)
		age += dt
		l.ages, l.stars = append(l.ages, age), append(l.stars, s)
		if nova.Happened() {
			l.nova = nova
		}
	}
	return l
}

// span returns the ages at which a type starts and ends, or NaN.
func (l *life) span(kind Type) (from, to float64) {
	from = math.NaN()
	for i, s := range l.stars {
		if s.Type == kind && math.IsNaN(from) {
			from = l.ages[i]
		}
		if to = l.ages[i]; s.Type != kind && !math.IsNaN(from) {
			break
		}
	}
	return from, to
}

func (l *life) at(m *Model, age float64) Star {
	i := sort.Search(len(l.ages), func(i int) bool { return l.ages[i] > age }) - 1
	s := l.stars[i]
	m.Advance(&s, age-l.ages[i])
	return s
}

func within(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want)+1e-5 }

// ageOf returns the age in this life that a row stands for.
func (l *life) ageOf(r row) float64 {
	if r["phase_frac"] == "" {
		return r.number("age_myr")
	}
	from, to := l.span(Type(r.number("type")))
	return mix(from, to, r.number("phase_frac"))
}

func (l *life) missInDex(luminosity, radius float64, r row) float64 {
	// Nothing shines where no remnant is left. After electron capture, PeTar
	// cools a neutron star from the birth of its parent.
	if kind := Type(r.number("type")); kind == Nothing || kind == NeutronStar && l.nova.Cause == "electron_capture" {
		return 0
	}
	return max(math.Abs(math.Log10(luminosity)-r.number("log_l")), math.Abs(math.Log10(radius)-r.number("log_r")))
}

func TestStarsMatchSSE(t *testing.T) {
	for _, c := range []struct {
		file           string
		physics        Physics
		age, mass, dex float64
	}{
		{"sse_nowind.csv", Physics{Original: true, NoWinds: true}, 1e-4, 1e-3, 0.002},
		{"sse_original.csv", Physics{Original: true}, 0.01, 0.02, 0.03},
		{"sse_modern.csv", Physics{}, 0.01, 0.02, 0.03},
	} {
		for _, detailed := range []bool{false, true} {
			if detailed && !testsupport.Long() {
				continue
			}
			var m *Model
			var l *life
			var star string
			var worst [3]float64
			checked := 0
			for _, r := range referenceRows(t, c.file) {
				if r["firm"] != "1" {
					continue
				}
				if r["z"]+" "+r["m0"] != star {
					star, c.physics.Metallicity, c.physics.Detailed = r["z"]+" "+r["m0"], r.number("z"), detailed
					m = New(c.physics)
					l = live(m, r.number("m0"), 40000)
				}
				kind, age := Type(r.number("type")), l.ageOf(r)
				if math.IsNaN(age) {
					t.Errorf("%s, Z and mass %s: never has type %d", c.file, star, kind)
					continue
				}
				s := l.at(m, age)
				dex := l.missInDex(s.Luminosity, s.Radius, r)
				if s.Type != kind || !within(age, r.number("age_myr"), c.age) || !within(s.Mass, r.number("mass"), c.mass) ||
					!within(s.Core, r.number("core_mass"), c.mass) || !(dex <= c.dex) {
					t.Errorf("%s, detailed %v: age %.7g, type %d, mass %.5g, core %.5g, log L %.4f, log R %.4f; want %v",
						c.file, detailed, age, s.Type, s.Mass, s.Core, math.Log10(s.Luminosity), math.Log10(s.Radius), r)
				}
				checked++
				worst[0] = max(worst[0], math.Abs(age-r.number("age_myr"))/max(age, 1))
				worst[1], worst[2] = max(worst[1], math.Abs(s.Mass-r.number("mass"))/max(s.Mass, 0.1)), max(worst[2], dex)
			}
			t.Logf("%s, detailed %v: %d rows; the worst age, mass and dex are %.2g", c.file, detailed, checked, worst)
		}
	}
}

func TestRemnantsMatchPeTar(t *testing.T) {
	for _, r := range referenceRows(t, "remnants_modern.csv") {
		if r["firm"] != "1" {
			continue
		}
		l := live(New(Physics{Metallicity: r.number("z"), Delayed: r["engine"] == "delayed"}), r.number("m0"), 200)
		s := l.stars[len(l.stars)-1]
		age, _ := l.span(s.Type)
		if s.Type != Type(r.number("type")) || !within(s.Mass, r.number("mass"), 0.02) || !within(age, r.number("age_myr"), 0.01) ||
			(l.nova.Cause == "electron_capture") != (r["ecsn"] == "1") {
			t.Errorf("type %d of %.5g Msun at %.6g Myr, after %+v; want %v", s.Type, s.Mass, age, l.nova, r)
		}
	}
}
