package picard

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// path is a trial solution over one segment, at the nodes of a grid.
type path struct {
	*grid
	start, half float64 // the segment begins at start and lasts 2·half
	x0, v0      []float64
	x, v, f     []float64 // node by node

	firstOrder bool      // x is the integral of the last v rather than of the new one
	end        []float64 // if set, x must end there and v0 follows

	dx, dv, df, scratch []float64
}

// layOut prepares the path for a segment. The values at the nodes are left undefined.
func (p *path) layOut(g *grid, start, duration float64, x0, v0 []float64) {
	p.grid, p.start, p.half, p.x0, p.v0 = g, start, duration/2, x0, v0
	for _, values := range []*[]float64{&p.x, &p.v, &p.f, &p.dx, &p.dv, &p.df, &p.scratch} {
		*values = resized(*values, p.nodes()*len(x0))
	}
}

func resized(values []float64, n int) []float64 { return slices.Grow(values[:0], n)[:n] }

func (p *path) nodes() int               { return p.degree + 1 }
func (p *path) elapsed(node int) float64 { return p.half * p.since[node] }
func (p *path) time(node int) float64    { return p.start + p.elapsed(node) }

// at returns one node's part of values.
func (p *path) at(values []float64, node int) []float64 {
	return values[node*len(p.x0):][:len(p.x0)]
}

// coast sets the path to uniform motion.
func (p *path) coast() {
	clear(p.x)
	clear(p.v)
	p.addStart(p.x, p.v)
}

// addStart adds uniform motion from the initial state.
func (p *path) addStart(x, v []float64) {
	for node := range p.nodes() {
		elapsed, x, v := p.elapsed(node), p.at(x, node), p.at(v, node)
		for c, v0 := range p.v0 {
			x[c] = p.x0[c] + (elapsed*v0 + x[c])
			v[c] += v0
		}
	}
}

// update replaces x and v by the integrals of f, and leaves the changes in dx and dv.
func (p *path) update() {
	n := p.nodes()
	p.once.apply(n, p.half, p.f, p.dv)
	if p.firstOrder {
		for i, v := range p.v {
			p.scratch[i] = v - p.v0[i%len(p.v0)]
		}
		p.once.apply(n, p.half, p.scratch, p.dx)
	} else {
		p.twice.apply(n, p.half*p.half, p.f, p.dx)
	}
	for c, end := range p.end { // equation A38
		p.v0[c] = (end - p.x0[c] - p.at(p.dx, p.degree)[c]) / (2 * p.half)
	}
	p.addStart(p.dx, p.dv)
	p.x, p.dx, p.v, p.dv = p.dx, p.x, p.dv, p.v
	for i := range p.x {
		p.dx[i], p.dv[i] = p.x[i]-p.dx[i], p.v[i]-p.dv[i]
	}
}

// feedBack adds the response of the force to the changes that update has just
// made: equation 13 in first-order form, and equations 24 and 25 in the cascade.
func (p *path) feedBack(equation Responsive) {
	n := p.nodes()
	for node := range n {
		equation.Respond(p.at(p.x, node), p.at(p.dx, node), p.at(p.df, node))
	}
	add := func(to, change []float64) {
		for i, value := range p.scratch {
			to[i] += value
			change[i] += value
		}
	}
	if p.firstOrder {
		p.once.apply(n, p.half, p.dv, p.scratch)
	} else {
		p.twice.apply(n, p.half*p.half, p.df, p.scratch)
	}
	add(p.x, p.dx)
	p.once.apply(n, p.half, p.df, p.scratch)
	add(p.v, p.dv)
	for i, response := range p.df {
		p.f[i] += response
	}
}

// size returns the largest magnitude over all nodes of the vector that begins at component lo.
func (p *path) size(values []float64, lo int) float64 {
	width, largest := len(p.x0), 0.0
	count := min(3, width-lo)
	for i := lo; i < len(values); i += width {
		for _, value := range values[i:][:count] {
			if value = math.Abs(value); value > largest {
				largest = value
			}
		}
	}
	return largest
}

// moved returns the size of dx and dv, relative to the given sizes of each vector of x and v.
func (p *path) moved(lengths, speeds []float64) float64 {
	if !vec.Finite(p.dx) || !vec.Finite(p.dv) {
		return math.NaN()
	}
	worst := 0.0
	for i := range lengths {
		worst = max(worst, p.size(p.dx, 3*i)/lengths[i], p.size(p.dv, 3*i)/speeds[i])
	}
	return worst
}

// series returns the Chebyshev coefficients of values, in scratch.
func (p *path) series(values []float64) []float64 {
	p.fit.apply(p.nodes(), 1, values, p.scratch)
	return p.scratch
}

// regrid interpolates x and v to the nodes of another degree.
func (p *path) regrid(g *grid) {
	x, v := slices.Clone(p.series(p.x)), slices.Clone(p.series(p.v))
	p.layOut(g, p.start, 2*p.half, p.x0, p.v0)
	for node, since := range g.since {
		sum(x, since-1, p.at(p.x, node))
		sum(v, since-1, p.at(p.v, node))
	}
	copy(p.x, p.x0)
	copy(p.v, p.v0)
}

// gain sets dx and dv to the changes over the whole segment.
func (p *path) gain(dx, dv []float64) {
	n := p.nodes()
	once, twice := p.once[p.degree*n:], p.twice[p.degree*n:]
	for c, v0 := range p.v0 {
		// The mean is integrated exactly, so that rounding in the weights leaves no drift.
		var mean, first, second float64
		for node, weight := range once {
			mean += weight / 2 * p.at(p.f, node)[c]
		}
		for node := range n {
			rest := p.at(p.f, node)[c] - mean
			first, second = first+once[node]*rest, second+twice[node]*rest
		}
		dv[c] = p.half * (2*mean + first)
		dx[c] = p.half * (2*v0 + p.half*(2*mean+second))
	}
}

// arc is a converged path as series, for dense output. They hold the departure from uniform motion.
type arc struct {
	X0, V0 []float64
	X, V   []float64
}

func (a *arc) keep(p *path) {
	width := len(p.x0)
	a.X0, a.V0 = append(a.X0[:0], p.x0...), append(a.V0[:0], p.v0...)
	a.V, a.X = resized(a.V, len(p.f)+width), resized(a.X, len(p.f)+2*width)
	if width > 0 {
		integrate(p.series(p.f), a.V, width)
		integrate(a.V, a.X, width)
	}
}

func (a *arc) at(elapsed, half float64, x, v []float64) {
	sum(a.X, elapsed/half-1, x)
	sum(a.V, elapsed/half-1, v)
	for c, v0 := range a.V0 {
		x[c] = a.X0[c] + (elapsed*v0 + half*half*x[c])
		v[c] = v0 + half*v[c]
	}
}
