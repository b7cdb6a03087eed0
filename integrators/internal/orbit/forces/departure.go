package forces

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Difference returns x/r³ at base + offset less its value at base, without
// cancellation when the offset is small (Whitlock et al. 1970, appendix E).
func Difference(base, offset xyz.Vec) xyz.Vec {
	moved := base.Add(offset)
	base2, moved2 := base.Dot(base), moved.Dot(moved)
	base3, moved3 := base2*math.Sqrt(base2), moved2*math.Sqrt(moved2)
	u := offset.Dot(base.Add(moved)) / base2
	growth := u * (3 + u*(3+u)) * base3 / (base3 + moved3) // (1 + u)^(3/2) − 1
	return offset.Plus(-growth, base).Scale(1 / moved3)
}

// Perturbations sets out to the acceleration of each body relative to its
// reference in the scene, less the two-body attraction between them (equation C.5
// there). The body that is its own reference gets nothing.
func (m *Model) Perturbations(scene *Scene, out []xyz.Vec) {
	m.perturb(m.Field, scene)
	m.FieldCalls++
	for body, reference := range scene.References {
		if body == reference {
			continue
		}
		sum, back := m.extra[body].Sub(m.extra[reference]), scene.Near[body].Scale(-1)
		for third, gm := range m.GM[:m.Massive] {
			if third != body && third != reference {
				sum = sum.Plus(gm, Difference(scene.Pos[third].Sub(scene.Pos[reference]), back))
			}
		}
		out[body] = sum
	}
}
