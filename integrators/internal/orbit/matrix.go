package orbit

import (
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

const (
	// variationSize scales the matrix's columns. They are linear, so any size will
	// do, and this one hides them from a step control that is meant for the orbit.
	variationSize = 0x1p-300

	maxGrowth = 0x1p200 // of the matrix, before it would no longer be hidden
)

// variation returns the initial size of a column, k counting x, y, z, vx, vy, vz.
// It is a power of two, so the matrix starts as the exact identity.
func (m *mission) variation(k int) float64 {
	if k%6 < 3 {
		return variationSize * method.FloorPowerOfTwo(m.length)
	}
	return variationSize * method.FloorPowerOfTwo(m.length/m.time)
}

// matrixBlocks returns the bodies of each matrix, in order of ID.
func (m *mission) matrixBlocks() [][]int {
	switch m.system.Matrix {
	case forces.EachCraft:
		return slices.Collect(slices.Chunk(m.system.Craft, 1))
	case forces.AllBodies:
		all := m.bodiesWhere(func(int) bool { return true })
		slices.SortFunc(all, m.byID)
		return [][]int{all}
	}
	return nil
}

// matrixIndex returns where an element of one of the matrices is in a state of the given length.
func (m *mission) matrixIndex(length, block int, bodies []int, row, column int) int {
	vector := 6*block + column
	if m.system.Matrix == forces.AllBodies {
		vector = column*len(bodies) + bodies[row/6]
	}
	return row%6/3*(length/2) + m.system.Size() + 3*vector + row%3
}

// startMatrix sets the variations in y to the identity.
func (m *mission) startMatrix(y []float64) {
	for block, bodies := range m.matrixBlocks() {
		for k := range 6 * len(bodies) {
			y[m.matrixIndex(len(y), block, bodies, k, k)] = m.variation(k)
		}
	}
}

// matrices returns the matrices in y one after another, each by rows.
func (m *mission) matrices(y []float64) []float64 {
	var elements []float64
	for block, bodies := range m.matrixBlocks() {
		for row := range 6 * len(bodies) {
			for column := range 6 * len(bodies) {
				elements = append(elements, y[m.matrixIndex(len(y), block, bodies, row, column)]/m.variation(column))
			}
		}
	}
	return elements
}

// matrixArrays returns the snapshot's arrays for the state y.
func (m *mission) matrixArrays(y []float64) []method.Array {
	blocks := m.matrixBlocks()
	if blocks == nil {
		return nil
	}
	var ids []float64
	for _, body := range slices.Concat(blocks...) {
		ids = append(ids, float64(m.id(body)))
	}
	shape := []int{len(blocks), 6, 6}
	if m.system.Matrix == forces.AllBodies {
		shape = []int{6 * len(ids), 6 * len(ids)}
	}
	return []method.Array{{Name: "stm", Shape: shape, Data: m.matrices(y)}, {Name: "stm_id", Shape: []int{len(ids)}, Data: ids}}
}

// checkMatrix ends a chaotic run before its matrix disturbs it.
func (t *trajectory) checkMatrix() error {
	if t.system.Matrix == forces.NoMatrix {
		return nil
	}
	if _, err := t.sceneAt(t.To); err != nil {
		return err
	}
	if vec.MaxNorm(t.y[t.system.Size():len(t.y)/2]) > maxGrowth*t.variation(0) {
		return &method.Failure{Time: t.To, Problem: "the state transition matrix has grown past 1e60", Advice: "shorten the run, or remove orbit.matrix"}
	}
	return nil
}
