package forces

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Matrix says which state transition matrices are carried after the positions.
// Each column is a variation of inertial coordinates (Read et al. 2015, equations 5 to 8).
type Matrix int

// The layouts count vectors of x.
const (
	NoMatrix  Matrix = iota
	EachCraft        // 6×6, with the other bodies' paths held fixed; column k of craft c is at 6c + k
	AllBodies        // 6N×6N; body i of column k is at kN + i
)

// Variations returns the number of components of x after the positions.
func (s *System) Variations() int {
	switch s.Matrix {
	case EachCraft:
		return 18 * len(s.Craft)
	case AllBodies:
		return 18 * len(s.GM) * len(s.GM)
	}
	return 0
}

// coupling is one term of the linearised force: a body's acceleration responds
// to its variation relative to another body, and the force's source recoils.
type coupling struct {
	body, other, source int
	byPos, byVel        xyz.Mat
}

// tide returns the gradient of x/r³, with r softened.
func tide(x xyz.Vec, softening float64) xyz.Mat {
	r2 := x.Dot(x) + softening*softening
	inverse3 := 1 / (r2 * math.Sqrt(r2))
	return xyz.Diagonal(inverse3).Plus(-3*inverse3/r2, xyz.Outer(x, x))
}

// couple appends the terms that the matrix needs.
func (m *Model) couple(linear []coupling, scene *Scene) []coupling {
	gravity := func(body, sources int) {
		for source, gm := range m.GM[:sources] {
			if source != body {
				byPos := tide(scene.apart(body, source), m.Gravity.Softening).Scale(-gm)
				linear = append(linear, coupling{body: body, other: source, source: source, byPos: byPos})
			}
		}
		if m.Field != nil && body != m.Centre {
			turn := m.turnOf(m.Field, scene.Time)
			byPos := turn.Tensor(m.Field.Gradient(turn.Undo(scene.Pos[body])))
			linear = append(linear, coupling{body: body, other: m.Centre, source: m.Centre, byPos: byPos})
		}
	}
	if m.Matrix == AllBodies {
		for body := range m.GM {
			gravity(body, min(body, m.Massive)) // the recoil gives the other half of each pair
		}
	}
	for c, body := range m.Craft {
		first := len(linear)
		if m.Matrix == EachCraft {
			gravity(body, m.Massive)
		}
		if m.Drag != nil {
			byPos, byVel := m.Drag.gradients(&m.Planet, scene.Pos[body], scene.Vel[body])
			linear = append(linear, coupling{body, m.Centre, m.Centre, byPos, byVel})
		}
		if m.Sunlight.Presses() {
			linear = m.Sunlight.couple(linear, scene, body, m.Shade[c])
		}
		if m.Matrix == EachCraft {
			linear = merge(linear, first)
		}
	}
	return linear
}

// merge adds up the couplings from first on.
func merge(linear []coupling, first int) []coupling {
	sum := &linear[first]
	for _, term := range linear[first+1:] {
		sum.byPos, sum.byVel = sum.byPos.Plus(1, term.byPos), sum.byVel.Plus(1, term.byVel)
	}
	return linear[:first+1]
}

func (m *Model) apply(linear []coupling, dx, dv, da []float64) {
	if m.Matrix == EachCraft {
		for i := range len(dx) / 3 {
			term := &linear[i/6]
			term.byPos.Apply(xyz.At(dx, i)).Add(term.byVel.Apply(xyz.At(dv, i))).Put(da, i)
		}
		return
	}
	clear(da)
	for i := range linear {
		term := &linear[i]
		recoil, drags := -m.GM[term.body]/m.GM[term.source], term.byVel != xyz.Mat{}
		for column := 0; column < len(dx)/3; column += len(m.GM) {
			body, other, source := column+term.body, column+term.other, column+term.source
			change := term.byPos.Apply(xyz.At(dx, body).Sub(xyz.At(dx, other)))
			if drags {
				change = change.Add(term.byVel.Apply(xyz.At(dv, body).Sub(xyz.At(dv, other))))
			}
			xyz.At(da, body).Add(change).Put(da, body)
			xyz.At(da, source).Plus(recoil, change).Put(da, source)
		}
	}
}

// Vary sets the acceleration da of the variations in a scene.
func (m *Model) Vary(scene *Scene, dx, dv, da []float64) {
	m.linear = m.couple(m.linear[:0], scene)
	m.apply(m.linear, dx, dv, da)
}

// Linearise returns the equation of the variations at one point of the orbit.
func (m *Model) Linearise(t float64, x, v []float64) func(dx, dv, da []float64) {
	m.Load(&m.scene, t, x, v)
	linear := m.couple(nil, &m.scene)
	return func(dx, dv, da []float64) { m.apply(linear, dx, dv, da) }
}

// Respond sets da to the change in the attraction of the point masses when the positions x move by dx.
func (m *Model) Respond(x, dx, da []float64) {
	m.Load(&m.scene, 0, x, dx)
	clear(m.extra)
	for source, gm := range m.GM[:m.Massive] {
		for body := source + 1; body < len(m.GM); body++ {
			apart, moved := m.scene.Between(body, source)
			inverse2 := 1 / (apart.Dot(apart) + m.Gravity.Softening*m.Gravity.Softening)
			change := moved.Plus(-3*inverse2*apart.Dot(moved), apart).Scale(inverse2 * math.Sqrt(inverse2))
			m.extra[body], m.extra[source] = m.extra[body].Plus(-gm, change), m.extra[source].Plus(m.GM[body], change)
		}
	}
	for i := range len(m.GM) - 1 {
		m.extra[m.Body(i)].Sub(m.extra[m.Centre]).Put(da, i)
	}
}
