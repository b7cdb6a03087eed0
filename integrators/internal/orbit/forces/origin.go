package forces

import (
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
)

// Encounter implements picard.Movable. Only point masses are free of the origin.
func (m *Model) Encounter(x []float64) int {
	if m.Field != nil || m.Drag != nil || m.Sunlight != nil || m.Gravity.Field != nil {
		return -1
	}
	xyz.Vec{}.Put(m.flat, m.Centre)
	for i := range len(m.GM) - 1 {
		xyz.At(x, i).Put(m.flat, m.Body(i))
	}
	pair, _ := general.QuickestPair(m.GM, m.Massive, m.flat)
	first, second := xyz.At(m.flat, pair[0]), xyz.At(m.flat, pair[1])
	if pair[0] == pair[1] || second.Sub(first).Norm() >= 1e-3*first.Norm() {
		return -1
	}
	if pair[0] > m.Centre {
		return pair[0] - 1
	}
	return pair[0]
}

// MoveOrigin implements picard.Movable.
func (m *Model) MoveOrigin(origin [3]float64) {
	m.scene.Pos[m.Centre] = xyz.Vec{}.Sub(xyz.Of(origin))
}
