package relativity

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

func merge(q float64, heavy, light [3]float64) (Hole, [3]float64) {
	remnant, kick := Merger{Holes: [2]Hole{{q / (1 + q), light}, {1 / (1 + q), heavy}}, Normal: [3]float64{0, 0, 1}, InPlane: [3]float64{1, 0, 0}}.Remnant()
	return remnant, vec.Scale(lightSpeed, kick)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.7g, want %.7g ± %g", what, got, want, tolerance)
	}
}

func TestHolesWithoutSpin(t *testing.T) {
	var none [3]float64
	remnant, kick := merge(1, none, none)
	near(t, "mass", remnant.Mass, 0.95173, 1e-5)
	near(t, "spin", remnant.Spin[2], 0.68646, 1e-5)
	near(t, "kick", vec.Norm(kick), 0, 0)
	greatest, at := 0.0, 0.0
	for q := 0.001; q < 1; q += 0.001 {
		if _, kick = merge(q, none, none); vec.Norm(kick) > greatest {
			greatest, at = vec.Norm(kick), q/(1+q)/(1+q)
		}
		near(t, "kick out of the plane", kick[2], 0, 0)
	}
	near(t, "the greatest kick", greatest, 175.2, 0.05)
	near(t, "its η", at, 0.195, 0.001)
}

// A test mass brings the energy and the angular momentum of the last stable orbit.
func TestExtremeMassRatio(t *testing.T) {
	const q = 1e-6
	remnant, _ := merge(q, [3]float64{}, [3]float64{})
	near(t, "radiated", (1-remnant.Mass)/q, 1-math.Sqrt(8.0/9), 1e-5)
	near(t, "spin", remnant.Spin[2]/q, math.Sqrt(12), 1e-4)
	remnant, _ = merge(q, [3]float64{0.3, 0, -0.6}, [3]float64{1, 0, 0})
	near(t, "a spinning hole's change", vec.Norm(vec.Sub(remnant.Spin, [3]float64{0.3, 0, -0.6})), 0, 1e-5)
}

// Simulations of equal holes give 0.95 and 11% radiated for full aligned spins, kicks of about
// 3700 km/s for opposite spins in the plane, and about 5000 when those are tilted by 50°.
func TestSpinningHoles(t *testing.T) {
	remnant, kick := merge(1, [3]float64{0, 0, 0.97}, [3]float64{0, 0, 0.97})
	near(t, "aligned spin", remnant.Spin[2], 0.945, 0.005)
	near(t, "radiated", 1-remnant.Mass, 0.11, 0.015)
	near(t, "kick", vec.Norm(kick), 0, 0)
	_, kick = merge(1, [3]float64{1, 0, 0}, [3]float64{-1, 0, 0})
	near(t, "superkick", kick[2], 3680, 10)
	sin, cos := math.Sincos(50 * math.Pi / 180)
	_, kick = merge(1, [3]float64{sin, 0, cos}, [3]float64{-sin, 0, cos})
	near(t, "hang-up kick", kick[2], 4950, 100)
}
