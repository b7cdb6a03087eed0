package taylor

import (
	"fmt"
	"math"
	"math/big"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/expr"
)

// Precise is the Solver in arbitrary precision. Its steps end at times that are
// exact in a float64.
type Precise struct {
	*Solver
	wide *wide
}

// NewPrecise returns the solver with mantissas of that many bits. It starts from y,
// and not from problem.Y.
func NewPrecise(graph *expr.Graph, problem solver.Problem, y []*big.Float, bits uint, options Options) Precise {
	s := newSolver(graph, problem, options)
	w := &wide{jet: expr.NewBigJet(graph, options.maxOrder(), bits), bits: bits, scales: s.options.Scales, unit: problem.Time}
	w.from, w.to = problem.Start, problem.Start
	for _, value := range y {
		w.y = append(w.y, w.number().Set(value))
	}
	s.arithmetic = w
	return Precise{s, w}
}

// ExactlyAt is At in full precision.
func (p Precise) ExactlyAt(t *big.Float) []*big.Float {
	w := p.wide
	y := make([]*big.Float, len(w.y))
	elapsed := w.number().Sub(t, big.NewFloat(w.from))
	for i := range y {
		if t.Cmp(big.NewFloat(w.to)) == 0 {
			y[i] = w.number().Set(w.y[i])
		} else {
			y[i], _ = w.sum(i, elapsed)
		}
	}
	return y
}

// wide is the arithmetic of math/big. Its exponents need no unit of time.
type wide struct {
	jet    *expr.BigJet
	bits   uint
	scales []float64

	from, to, unit float64
	order          int
	y              []*big.Float
}

func (w *wide) number() *big.Float { return new(big.Float).SetPrec(w.bits) }

// sum returns the value and the derivative of a component's series.
func (w *wide) sum(i int, elapsed *big.Float) (value, slope *big.Float) {
	value, slope = w.number(), w.number()
	terms := w.jet.Series(expr.ID(i))
	for power := w.order; power >= 0; power-- {
		slope.Add(slope.Mul(slope, elapsed), value)
		value.Add(value.Mul(value, elapsed), &terms[power])
	}
	return value, slope
}

func (w *wide) Interval() (from, to float64) { return w.from, w.to }

func (w *wide) At(t float64, y []float64) error {
	for i, value := range (Precise{wide: w}).ExactlyAt(big.NewFloat(t)) {
		y[i], _ = value.Float64()
	}
	return nil
}

func (w *wide) expand(order int) (float64, error) {
	if w.order = order; !w.jet.Expand(w.to, w.y, order) {
		return 0, solver.ErrNotFinite
	}
	return w.unit, nil
}

func (w *wide) logNorm(power int) float64 {
	largest := math.Inf(-1)
	var fraction big.Float
	for i, scale := range w.scales {
		exponent := w.jet.Series(expr.ID(i))[power].MantExp(&fraction)
		mantissa, _ := fraction.Float64()
		largest = max(largest, math.Log(math.Abs(mantissa)/scale)+float64(exponent)*math.Ln2)
	}
	return largest + float64(power)*math.Log(w.unit)
}

func (w *wide) preview(h float64, y, rate []float64) {
	for i := range y {
		value, slope := w.sum(i, big.NewFloat(h))
		y[i], _ = value.Float64()
		rate[i], _ = slope.Float64()
	}
}

func (w *wide) advance(h float64) {
	// Near t = 0 the sum below can round, so the step is taken from the two times.
	w.from, w.to, w.unit = w.to, w.to+h, math.Abs(h)
	elapsed := w.number().Sub(big.NewFloat(w.to), big.NewFloat(w.from))
	for i := range w.y {
		w.y[i], _ = w.sum(i, elapsed)
	}
}

func (w *wide) sync(c *state.Codec) {
	c.Sync("from", &w.from)
	c.Sync("to", &w.to)
	c.Sync("unit", &w.unit)
	c.Sync("order", &w.order)
	for i, value := range w.y {
		numbers := []*big.Float{value}
		terms := w.jet.Series(expr.ID(i))
		for power := range terms {
			numbers = append(numbers, &terms[power])
		}
		syncNumbers(c, fmt.Sprint("component", i), numbers)
	}
}

// syncNumbers keeps numbers as hexadecimal text, which is exact.
func syncNumbers(c *state.Codec, name string, numbers []*big.Float) {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = number.Text('p', 0)
	}
	c.Sync(name, &texts)
	for i, number := range numbers {
		if len(texts) != len(numbers) {
			c.Fail(fmt.Errorf("saved state %q is of another order", name))
			return
		}
		if _, _, err := number.Parse(texts[i], 0); err != nil {
			c.Fail(err)
		}
	}
}
