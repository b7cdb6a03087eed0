package stellar

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
)

// The ages and masses are SSE's, and PeTar's for the modern recipe.
func TestPublishedLives(t *testing.T) {
	for _, c := range []struct {
		physics                       Physics
		mass, turnoff, death, remains float64
		kind                          Type
	}{
		{Physics{Metallicity: 0.02, Original: true}, 2, 1164.2, 1495.8, 0.637, CarbonWhiteDwarf},
		{Physics{Metallicity: 0.02, Original: true}, 3, 377.54, 477.57, 0.748, CarbonWhiteDwarf},
		{Physics{Metallicity: 0.02, Original: true}, 15, 12.750, 14.265, 1.471, NeutronStar},
	} {
		l := live(New(c.physics), c.mass, 2000)
		turnoff, _ := l.span(Gap)
		death, _ := l.span(c.kind)
		testsupport.Near(t, "turnoff", turnoff, c.turnoff, 1e-3)
		testsupport.Near(t, "death", death, c.death, 1e-3)
		testsupport.Near(t, "remnant", l.stars[len(l.stars)-1].Mass, c.remains, 0.01)
	}
	for mass, remains := range map[float64]float64{6.5: 1.26, 10: 1.1079, 16: 1.508} {
		l := live(New(Physics{Metallicity: 0.0001}), mass, 100)
		testsupport.Near(t, "neutron star", l.stars[len(l.stars)-1].Mass, remains, 0.005)
	}
}

func TestPower(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10000 {
		x, y := logUniform(random, 1e-8, 1e8), 20*random.Float64()-10
		testsupport.Near(t, "power", pow(x, y), math.Pow(x, y), 1e-13)
	}
}

func TestTheSunIsSunlike(t *testing.T) {
	m := New(Physics{Metallicity: 0.02})
	sun := m.Born(1)
	m.Advance(&sun, 4570)
	testsupport.Near(t, "L", sun.Luminosity, 1, 0.07)
	testsupport.Near(t, "R", sun.Radius, 1, 0.03)
	testsupport.Near(t, "T", sun.Temperature(), 5772, 0.01)
}

func logUniform(random *rand.Rand, low, high float64) float64 {
	return mixLog(low, high, random.Float64())
}

func randomPhysics(random *rand.Rand) Physics {
	return Physics{
		Metallicity: clamp(logUniform(random, 0.8*MinMetallicity, 1.2*MaxMetallicity), MinMetallicity, MaxMetallicity),
		Original:    random.IntN(3) == 0, Delayed: random.IntN(2) == 0, NoWinds: random.IntN(8) == 0,
		Dispersion: 265 * float64(random.IntN(2)), Alpha: logUniform(random, 0.3, 10), Lambda: 0.5,
	}
}

func sound(s *Star) bool {
	for _, x := range []float64{s.Mass, s.Core, s.Track, s.Progress, s.Spin, s.Luminosity, s.Radius, s.Temperature()} {
		if !(x >= 0) || math.IsInf(x, 0) {
			return false
		}
	}
	return s.Radius > 0 && s.Radius < 1e6 && s.Luminosity > 0 && s.Core <= s.Mass*(1+1e-6) && (s.Mass == 0) == (s.Type == Nothing)
}

func trials(quick int) int {
	if testsupport.Long() {
		return 20 * quick
	}
	return quick
}

func TestRandomStarsAreSound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	seen, most := map[Type]bool{}, 0
	for range trials(1000) {
		m := New(randomPhysics(random))
		mass := clamp(logUniform(random, 0.07, 170), MinMass, MaxMass)
		s := m.Born(mass)
		for age, steps := 0.0, 0; age < 1e5; steps++ {
			before := s
			dt, _ := m.Step(&s, 1e5-age)
			if !sound(&s) || s.Mass > before.Mass || steps > 20000 {
				t.Fatalf("%+v, mass %v, step %d: %+v became %+v", m.Physics, mass, steps, before, s)
			}
			age, seen[s.Type], most = age+dt, true, max(most, steps)
		}
	}
	t.Logf("at most %d steps", most)
	if len(seen) < 15 { // helium giants need a companion to strip them
		t.Errorf("only these types occurred: %v", seen)
	}
}

func TestInterruptionsDoNotChangeAStar(t *testing.T) {
	m := New(Physics{Metallicity: 0.008})
	for _, mass := range []float64{1.3, 4, 12, 33} {
		whole, parts := m.Born(mass), m.Born(mass)
		end := 1.4 * whole.duration
		m.Advance(&whole, end)
		for range 1000 {
			parts = Star{Type: parts.Type, Mass: parts.Mass, Track: parts.Track, Progress: parts.Progress, Core: parts.Core}
			m.Shape(&parts)
			m.Advance(&parts, end/1000)
		}
		if parts.Type != whole.Type || !whole.Type.IsRemnant() || !within(parts.Mass, whole.Mass, 0.005) {
			t.Errorf("%g Msun became %+v, and in parts %+v", mass, whole, parts)
		}
	}
}

func TestKicksAreMaxwellian(t *testing.T) {
	m := New(Physics{Metallicity: 0.02, Dispersion: 265})
	for _, mass := range []float64{12, 19} {
		l := live(m, mass, 30)
		last := l.stars[slices.IndexFunc(l.stars, func(s Star) bool { return s.Type.IsRemnant() })-1]
		const n = 2000
		var speeds []float64
		var sum [3]float64
		for id := range uint64(n) {
			s := last
			s.Seed = [2]uint64{7, id}
			nova := m.Advance(&s, 1)
			square := 0.0
			for k, v := range nova.Kick {
				v /= 265 * (1 - nova.Fallback)
				sum[k], square = sum[k]+v, square+v*v
			}
			speeds = append(speeds, math.Sqrt(square))
		}
		slices.Sort(speeds)
		for i, x := range speeds { // Kolmogorov and Smirnov, at 0.1%
			share := math.Erf(x/math.Sqrt2) - math.Sqrt(2/math.Pi)*x*math.Exp(-x*x/2)
			if !(math.Abs(share-(float64(i)+0.5)/n) < 1.95/math.Sqrt(n)) {
				t.Fatalf("%g Msun: %d of %d kicks are below %g dispersions", mass, i, n, x)
			}
		}
		for _, total := range sum {
			testsupport.Below(t, "mean kick", math.Abs(total/n), 4/math.Sqrt(n))
		}
	}
}

// BenchmarkPopulation takes 10⁵ stars to 12 Gyr.
func BenchmarkPopulation(b *testing.B) {
	kroupa := func(random *rand.Rand) float64 {
		for {
			mass := logUniform(random, MinMass, MaxMass)
			if random.Float64() < pow(mass/MinMass, -0.3)*min(1, 0.5/mass) {
				return mass
			}
		}
	}
	for name, draw := range map[string]func(*rand.Rand) float64{
		"kroupa": kroupa, "log-uniform": func(random *rand.Rand) float64 { return logUniform(random, MinMass, MaxMass) },
	} {
		b.Run(name, func(b *testing.B) {
			m := New(Physics{Metallicity: 0.02, Dispersion: 265})
			for b.Loop() {
				random := rand.New(rand.NewPCG(1, 2))
				for range 100000 {
					s := m.Born(draw(random))
					m.Advance(&s, 12000)
				}
			}
		})
	}
}
