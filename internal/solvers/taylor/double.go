package taylor

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/expr"
)

// double is the arithmetic of float64, with a compensated state.
type double struct {
	solver.Series
	problem solver.Problem
	scales  []float64
	jet     *expr.Jet
}

func newDouble(graph *expr.Graph, problem solver.Problem, options *Options) *double {
	order := options.maxOrder()
	return &double{solver.NewSeries(problem, order), problem, options.Scales, expr.NewJet(graph, order)}
}

func (d *double) expand(order int) (float64, error) {
	d.Order = order
	err := d.Expand(&d.problem, func() {
		d.jet.Expand(d.To, d.Unit, d.Y, d.Lost, order)
		for i, terms := range d.Terms {
			copy(terms, d.jet.Series(expr.ID(i))[:order+1])
		}
	})
	return d.Unit, err
}

func (d *double) logNorm(power int) float64 {
	norm := 0.0
	for i, terms := range d.Terms {
		norm = max(norm, math.Abs(terms[power])/d.scales[i])
	}
	return math.Log(norm)
}

func (d *double) preview(h float64, y, rate []float64) {
	fraction := h / d.Unit
	for i, terms := range d.Terms {
		value, slope := 0.0, 0.0
		for power := d.Order; power >= 0; power-- {
			value, slope = value*fraction+terms[power], slope*fraction+value
		}
		y[i], rate[i] = value, slope/d.Unit
	}
}

func (d *double) advance(h float64) { d.Advance(h) }

func (d *double) sync(c *state.Codec) { state.SyncAs[seriesRecord](c, "series", &d.Series) }
