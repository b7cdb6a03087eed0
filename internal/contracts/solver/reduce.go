package solver

import "github.com/firn-nbody/firn/ode"

// Reduce returns a second-order equation as one of first order, in x followed by v.
// The result has a Jacobian if the equation has.
func Reduce(equation ode.SecondOrder) ode.FirstOrder {
	if jacobian, ok := equation.(ode.Jacobian); ok {
		return reducedWithJacobian{reduced{equation}, jacobian}
	}
	return reduced{equation}
}

type reduced struct{ equation ode.SecondOrder }

func (r reduced) Derivative(t float64, y, dy []float64) {
	d := len(y) / 2
	copy(dy, y[d:])
	r.equation.Acceleration(t, y[:d], y[d:], dy[d:])
}

type reducedWithJacobian struct {
	reduced
	lower ode.Jacobian
}

func (r reducedWithJacobian) Jacobian(t float64, y, jacobian []float64) {
	d := len(y) / 2
	clear(jacobian[:d*len(y)])
	for i := range d {
		jacobian[i*len(y)+d+i] = 1
	}
	r.lower.Jacobian(t, y, jacobian[d*len(y):])
}
