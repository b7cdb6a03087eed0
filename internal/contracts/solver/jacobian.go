package solver

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/ode"
)

// JacobianOf returns the equation's own Jacobian, or one of central differences.
func JacobianOf(equation ode.FirstOrder, size int) ode.Jacobian {
	if jacobian, ok := equation.(ode.Jacobian); ok {
		return jacobian
	}
	return &differences{equation, make([]float64, size), make([]float64, size), make([]float64, size)}
}

type differences struct {
	equation            ode.FirstOrder
	moved, above, below []float64
}

func (d *differences) Jacobian(t float64, y, jacobian []float64) {
	copy(d.moved, y)
	// A component that is passing through zero takes its scale from the others.
	least := 0x1p-10 * vec.MaxNorm(y)
	if least == 0 {
		least = 1
	}
	for j, value := range y {
		shift := 0x1p-18 * max(math.Abs(value), least)
		high, low := value+shift, value-shift
		d.moved[j] = high
		d.equation.Derivative(t, d.moved, d.above)
		d.moved[j] = low
		d.equation.Derivative(t, d.moved, d.below)
		d.moved[j] = value
		for i := range y {
			jacobian[i*len(y)+j] = (d.above[i] - d.below[i]) / (high - low)
		}
	}
}
