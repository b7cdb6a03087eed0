package orbit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
)

// Random orbits, from grazing circles to escapes, run two at a time under every
// force. Methods that share no stepping code must see the same events.
func TestMethodsAgreeOnRandomOrbits(t *testing.T) {
	cases := uint64(4)
	if testsupport.Long() {
		cases = 300
	}
	for seed := range cases {
		source := rand.New(rand.NewPCG(seed, 1))
		orbit := func() string {
			return fmt.Sprintf("primary = 0; q = %v; e = %v; inclination = %v; node = %v; periapsis = %v; true_anomaly = %v; ",
				6400+100*math.Pow(300, source.Float64()), 1.5*math.Pow(source.Float64(), 4), 180*source.Float64(), 360*source.Float64(), 360*source.Float64(), 200*source.Float64()-100)
		}
		first, others := orbit(), "[[ic.bodies]]; mass = 1.32712440041e11; a = 149597870.7; [[ic.bodies]]; mass = 4902.8; primary = 0; a = 384400; "
		if seed%2 == 1 {
			others += "[[ic.bodies]]; mass = 0; " + orbit()
		}
		text := aboutEarth(first, others+"[orbit]; centre = 0; sun = 2; spheres = [{id = 3, radius = 1737}]; "+earth+
			`[orbit.harmonics]; model = "random"; degree = 11; [orbit.radiation]; area_to_mass = 0.5; `+
			"[orbit.drag]; area_to_mass = 0.01; table = [[0, 1.2], [100, 5e-7], [150, 2e-9], [200, 3e-10], [300, 2e-11], [500, 7e-13]]; "+
			"[orbit.events]; apsides = true; nodes = true; shadow = true; distances = [8000]; approaches = [3]")
		want := launch(t, text, "picard-chebyshev").to(20000)
		for _, run := range [][]string{{"encke"}, {"encke", "integrator.variable=anomaly"}, {"adams"}, {"stormer-cowell"}} {
			got := launch(t, text, run[0], run[1:]...).to(20000)
			a, _ := got.satellite()
			b, _ := want.satellite()
			if len(got.rows) != len(want.rows) || a.Sub(b).Norm() > 1e-5 {
				t.Fatalf("seed %d, %v: %d events for %d, and %g km apart", seed, run, len(got.rows), len(want.rows), a.Sub(b).Norm())
			}
			for i, row := range got.rows {
				if row.Values[0] != want.rows[i].Values[0] || math.Abs(row.Time-want.rows[i].Time) > 1e-4 {
					t.Errorf("seed %d, %v: got %v, want %v", seed, run, row, want.rows[i])
				}
			}
		}
	}
}
