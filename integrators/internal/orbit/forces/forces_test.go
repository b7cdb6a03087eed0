package forces

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/integrators/internal/orbit/atmosphere"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/integrators/internal/orbit/harmonics"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
)

// Holdridge (1962) sums 1 − (1 + 2Q)^(−3/2) as a series, good to 6.3e-9 at |Q| = 0.03.
func TestDifferenceKeepsItsDigits(t *testing.T) {
	base := xyz.Vec{X: 0.6, Y: -0.8}
	for _, size := range []float64{0.029, -0.029, 1e-5, 1e-12, 1e-30} {
		offset := xyz.Vec{X: 0.6, Y: -0.8, Z: 0.5}.Scale(size)
		q, f := offset.Dot(base.Plus(0.5, offset)), 0.0
		for _, coefficient := range slices.Backward([]float64{3, -7.5, 17.5, -39.375, 86.625, -187.6875, 402.1875}) {
			f = (f + coefficient) * q
		}
		want, tolerance := offset.Plus(-f, base.Add(offset)), 1e-15
		if math.Abs(size) > 1e-3 {
			tolerance = 1e-8
		}
		if got := Difference(base, offset); got.Sub(want).Norm() > tolerance*want.Norm() {
			t.Errorf("offset %g: got %v, want %v", size, got, want)
		}
	}
}

// everything is a Sun, a planet, a moon and a craft in the penumbra, with forces of like size.
func everything(craftGM float64, matrix Matrix) (*Model, Scene) {
	system := PointMasses(&general.Gravity{GM: []float64{300, 1, 0.1, craftGM}, Massive: 3 + int(math.Ceil(craftGM))})
	system.Centre, system.Craft, system.Matrix = 1, []int{3}, matrix
	system.Planet = Planet{geometry.Ellipsoid{Radius: 1, Flattening: 0.1}, 0.3, 1}
	system.Field = harmonics.NewField(harmonics.Random(6, 1).Coefficients, 1000, 1)
	system.Drag = &Drag{Air: atmosphere.Exponential{Density: 1, ScaleHeight: 2}, Kilometres: 3, Factor: 0.7}
	system.Sunlight = &Sunlight{Sun: Sphere{0, 4}, Occulters: []Sphere{{1, 1}, {2, 0.3}}, Pressure: 200}
	m := New(system)
	m.Shade[0] = Penumbra
	return m, Scene{
		Time: 2,
		Pos:  []xyz.Vec{{X: -20, Y: 0.5}, {}, {X: -4, Y: 1.2, Z: 0.8}, {X: 1, Y: 0.8, Z: 0.6}},
		Vel:  []xyz.Vec{{Y: 4}, {}, {Z: 0.5}, {X: -0.5, Y: 0.6, Z: 0.2}},
	}
}

func relativeAcceleration(m *Model, scene *Scene) []float64 {
	x, v, a := make([]float64, m.Size()), make([]float64, m.Size()), make([]float64, m.Size())
	m.Store(scene, x, v)
	m.Acceleration(scene.Time, x, v, a)
	return a
}

func TestVariationsMatchDifferences(t *testing.T) {
	source := rand.New(rand.NewPCG(5, 5))
	for matrix, craftGM := range map[Matrix]float64{EachCraft: 0, AllBodies: 0.05} {
		m, scene := everything(craftGM, matrix)
		for _, occulter := range m.Sunlight.Occulters {
			if light := m.Sunlight.Eclipse(&scene, 3, occulter).Light().Value; light <= 0 || light >= 1 {
				t.Fatalf("the craft is not in the penumbra of %d", occulter.Body)
			}
		}
		dx, dv, da := make([]float64, m.Variations()), make([]float64, m.Variations()), make([]float64, m.Variations())
		for i := range dx {
			dx[i], dv[i] = source.NormFloat64(), source.NormFloat64()
		}
		m.Vary(&scene, dx, dv, da)
		// column spreads the first column over the bodies.
		column := func(flat []float64, body int) xyz.Vec {
			switch {
			case matrix == AllBodies:
				return xyz.At(flat, body)
			case body == 3:
				return xyz.At(flat, 0)
			}
			return xyz.Vec{}
		}
		moved := func(h float64) []float64 {
			other := Scene{Time: scene.Time, Pos: slices.Clone(scene.Pos), Vel: slices.Clone(scene.Vel)}
			for body := range other.Pos {
				other.Pos[body], other.Vel[body] = other.Pos[body].Plus(h, column(dx, body)), other.Vel[body].Plus(h, column(dv, body))
			}
			return relativeAcceleration(m, &other)
		}
		above, below := moved(1e-6), moved(-1e-6)
		for i := range 3 {
			want := xyz.At(above, i).Sub(xyz.At(below, i)).Scale(0.5e6)
			if got := column(da, m.Body(i)).Sub(column(da, m.Centre)); !(got.Sub(want).Norm() < 1e-8) {
				t.Errorf("matrix %d, body %d: got %v, want %v", matrix, m.Body(i), got, want)
			}
		}
	}
}

func TestPerturbationsCompleteTheTwoBodyTerm(t *testing.T) {
	m, scene := everything(0.05, NoMatrix)
	a, got := relativeAcceleration(m, &scene), make([]xyz.Vec, 4)
	total := []xyz.Vec{xyz.At(a, 0), {}, xyz.At(a, 1), xyz.At(a, 2)}
	references := []int{0, 0, 1, 2}
	for body, reference := range references {
		scene.Near = append(scene.Near, scene.Pos[body].Sub(scene.Pos[reference]))
	}
	scene.References = references
	m.Perturbations(&scene, got)
	for body := 1; body < 4; body++ {
		reference := references[body]
		pos, _ := scene.Between(body, reference)
		want := total[body].Sub(total[reference]).Plus((m.GM[body]+m.GM[reference])/math.Pow(pos.Norm(), 3), pos)
		if got[body].Sub(want).Norm() > 1e-14 {
			t.Errorf("body %d: got %v, want %v", body, got[body], want)
		}
	}
}

func TestResponseIsThePointMassJacobian(t *testing.T) {
	system := PointMasses(&general.Gravity{GM: []float64{0.5, 1, 0}, Massive: 2, Softening: 0.3})
	system.Centre = 1
	m := New(system)
	x, dx := []float64{1, 0.2, -0.3, -0.5, 0.9, 0.1}, []float64{3e-8, -1e-8, 2e-8, 1e-8, 4e-8, -2e-8}
	before, after, got := make([]float64, 6), make([]float64, 6), make([]float64, 6)
	m.Respond(x, dx, got)
	m.Acceleration(0, x, x, before)
	for i := range x {
		x[i] += dx[i]
	}
	m.Acceleration(0, x, x, after)
	for i := range got {
		got[i] -= after[i] - before[i]
	}
	if vec.MaxNorm(got) > 1e-14 {
		t.Errorf("the response is off by %v", got)
	}
}
