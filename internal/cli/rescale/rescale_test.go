package rescale

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

func named(t *testing.T, name string) nbody.Units {
	units, err := unit.System(name)
	if err != nil {
		t.Fatal(err)
	}
	return units
}

// ones returns a body whose mass, x, vx and time are all 1.
func ones(units nbody.Units) *snapshots.Snapshot {
	s := &snapshots.Snapshot{Particles: &nbody.Particles{}, Time: 1, Units: units}
	s.Particles.Append(0, 1, [3]float64{1}, [3]float64{1})
	return s
}

func TestKnownFactors(t *testing.T) {
	for _, c := range []struct {
		from, to  string
		want      [4]float64 // mass, length, velocity, time
		tolerance float64
	}{
		{"astro", "petar", [4]float64{1, 1, 1.022712165045695, 1}, 1e-15},
		{"astro", "solar", [4]float64{1, 648000 / math.Pi, 86400 / 149597870.7, 365.25e6}, 1e-15},
		{"solar", "km", [4]float64{1.98841e30, 149597870.7, 149597870.7 / 86400, 86400}, 1e-6},
		// With M = 1e4 Msun and R = 1 pc, V = 0.06558 √(M/R) km/s and T = 14.91 √(R³/M) Myr.
		{"henon", "astro", [4]float64{1e4, 1, 6.558, 0.1491}, 1e-4},
	} {
		s := ones(named(t, c.from))
		if err := Convert(s, named(t, c.to), Scale{1e4, 1}); err != nil {
			t.Fatal(err)
		}
		p := s.Particles
		for k, got := range [4]float64{p.Mass[0], p.Pos[0][0], p.Vel[0][0], s.Time} {
			if math.Abs(got/c.want[k]-1) > c.tolerance {
				t.Errorf("%s to %s: value %d is %v, want %v", c.from, c.to, k, got, c.want[k])
			}
		}
		if s.Units != named(t, c.to) {
			t.Errorf("%s to %s: the units became %+v", c.from, c.to, s.Units)
		}
	}
}

func TestOverriddenConstantKeepsTheOrbits(t *testing.T) {
	for _, from := range []string{"henon", "astro"} {
		s := ones(named(t, from))
		s.Units.G = 3 // GM/(r v²) has no dimension
		if err := Convert(s, named(t, "km"), Scale{5, 2}); err != nil {
			t.Fatal(err)
		}
		p := s.Particles
		if got := s.Units.G * p.Mass[0] / (p.Pos[0][0] * p.Vel[0][0] * p.Vel[0][0]); math.Abs(got-3) > 1e-14 {
			t.Errorf("from %s: GM/(r v²) became %v", from, got)
		}
	}
}

func TestImpossibleConversions(t *testing.T) {
	if _, err := StandardScale(ones(astro())); err == nil {
		t.Error("a single body got a scale")
	}
	s := ones(astro())
	s.Particles.Mass[0] = 1e300
	if Convert(s, named(t, "km"), Scale{}) == nil {
		t.Error("an overflow went unnoticed")
	}
}
