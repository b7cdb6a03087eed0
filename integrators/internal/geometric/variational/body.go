package variational

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// The three nodes of a step.
const (
	first = iota
	middle
	last
)

// body is what one body carries from step to step.
type body struct {
	Index            int // into the setup's particles
	GM               float64
	Pos, Vel         [3]float64
	PosLost, VelLost [3]float64 // for compensated summation
	Acc, Jerk, Snap  [3]float64 // estimated from the last step's nodes
	Bias             [3]float64 // what the faster bodies' finer quadrature adds to the midpoint, over h⁴
	Allowed          float64    // the longest step that it may take next
}

// path is a body's step in progress. Times are fractions of the longest step, so
// that they are exact.
type path struct {
	begins, length float64
	linear, bend   [3]float64    // the position is Pos + linear·u + bend·u², for u from 0 to 1
	predicted      [3]float64    // the displacement by gravity that the path assumed
	miss           float64       // how far that was from the truth
	impulse        [3][3]float64 // by node: the acceleration integrated against its basis function
	acc            [3][3]float64 // by node: the total acceleration there
}

// predict starts a step of length h. The midpoint is equation 33, whose last
// term is twice Taylor's so that it solves the implicit equation 16a.
func (b *body) predict(p *path, h float64) {
	var half [3]float64
	for k := range 3 {
		half[k] = h * h * (b.Acc[k]/8 + h*(b.Jerk[k]/48+h*(b.Snap[k]/192+b.Bias[k])))
		p.predicted[k] = h * h * (b.Acc[k]/2 + h*(b.Jerk[k]/6+h*b.Snap[k]/24))
	}
	b.fit(p, h, half)
}

// fit lays the quadratic through the start, the predicted end, and the midpoint
// that gravity has displaced by half.
func (b *body) fit(p *path, h float64, half [3]float64) {
	for k := range 3 {
		p.linear[k] = h*b.Vel[k] + (4*half[k] - p.predicted[k])
		p.bend[k] = 2*p.predicted[k] - 4*half[k]
	}
}

// move is equation 34a.
func (b *body) move(p *path, h float64) {
	pulled := vec.Combine(h, p.impulse[first], h/2, p.impulse[middle])
	accumulate(&b.Pos, &b.PosLost, vec.Combine(h, b.Vel, 1, pulled))
	p.linear, p.bend = [3]float64{}, [3]float64{} // the last force is taken at the new position
	p.miss = vec.Norm(vec.Sub(pulled, p.predicted))
}

// finish is equation 34b. It keeps the derivatives of the parabola through the
// three accelerations for the next prediction.
func (b *body) finish(p *path, h float64) {
	accumulate(&b.Vel, &b.VelLost, vec.Add(vec.Add(p.impulse[first], p.impulse[last]), p.impulse[middle]))
	early, late := vec.Sub(p.acc[middle], p.acc[first]), vec.Sub(p.acc[last], p.acc[middle])
	b.Acc, b.Jerk, b.Snap = p.acc[last], vec.Combine(3/h, late, -1/h, early), vec.Scale(4/(h*h), vec.Sub(late, early))

	// Equation 33 solves the midpoint's equation only for forces summed at the body's
	// own nodes. Carrying over the rest keeps the symplectic error at fifth order.
	solution := vec.Combine(1/(2*h), p.impulse[first], 1/(16*h), p.impulse[middle])
	b.Bias = vec.Scale(1/(h*h), vec.Sub(solution, vec.Combine(1.0/12, p.acc[first], 1.0/24, p.acc[middle])))
}

// chooseStep is equation 37, limited to doubling. It takes the largest of the three
// accelerations and allows for noise, since a force may pass through zero or vanish.
func (b *body) chooseStep(p *path, h, eta, noise float64) {
	strongest := max(vec.Norm(p.acc[first]), vec.Norm(p.acc[middle]), vec.Norm(p.acc[last]))
	b.Allowed = 2 * math.Abs(h)
	if permitted := h * h * (eta*strongest + noise); !(32*p.miss <= permitted) {
		b.Allowed = math.Abs(h) * math.Pow(permitted/p.miss, 0.2)
	}
}

func accumulate(sum, lost *[3]float64, increment [3]float64) {
	for k := range 3 {
		sum[k], lost[k] = twofold.TwoSum(sum[k], increment[k]+lost[k])
	}
}
