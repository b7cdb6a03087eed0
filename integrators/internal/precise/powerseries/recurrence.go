package powerseries

import "math"

// maxOrder is the paper's cap on the order.
const maxOrder = 28

type series = [maxOrder]float64

// pair holds the series of s = 1/r, of its square and cube, and of a = x·v, for
// the separation x of two bodies. Its pull is the latest coefficient of x·s³.
type pair struct {
	s, s2, s3, a series
	pull         [3]float64
}

// recurrence finds the Maclaurin coefficients of the motion, an order at a time
// (equations 4 to 9). Body k owns its pairs with the massive bodies before it.
// The paper's blocks each repeat the pairs that they share; with shared memory a
// second pass does instead, and the result is the same for any number of blocks.
type recurrence struct {
	gm         []float64
	massive    int
	softening2 float64
	pairs      [][]pair

	terms [][]float64 // x of every body, then v
	lost  []float64   // the low parts of the constant terms, which keep the digits of close separations
	unit  float64     // of time
	m     int         // the order that is known
}

func newRecurrence(gm []float64, massive int, softening float64) *recurrence {
	r := &recurrence{gm: gm, massive: massive, softening2: softening * softening}
	for k := range gm {
		r.pairs = append(r.pairs, make([]pair, min(k, massive)))
	}
	return r
}

// pairPass brings the pairs of a block of bodies to order m.
type pairPass struct{ *recurrence }

func (r pairPass) Run(_, lo, hi int) {
	d, n := len(r.terms)/2, r.m+1
	var x, v [3]series
	for k := lo; k < hi; k++ {
		for j := range r.pairs[k] {
			for axis := range 3 {
				subtract(x[axis][:n], r.terms[3*k+axis], r.terms[3*j+axis])
				subtract(v[axis][:n], r.terms[d+3*k+axis], r.terms[d+3*j+axis])
				x[axis][0] += r.lost[3*k+axis] - r.lost[3*j+axis]
			}
			r.raise(&r.pairs[k][j], &x, &v)
		}
	}
}

func subtract(difference, a, b []float64) {
	a, b = a[:len(difference)], b[:len(difference)]
	for i := range difference {
		difference[i] = a[i] - b[i]
	}
}

func (r *recurrence) raise(p *pair, x, v *[3]series) {
	m := r.m
	if m == 0 {
		// From the positions, so that s cannot drift away from 1/r.
		r2 := x[0][0]*x[0][0] + x[1][0]*x[1][0] + x[2][0]*x[2][0] + r.softening2
		p.s[0] = 1 / math.Sqrt(r2)
	} else {
		p.s[m] = -r.unit * cauchy(&p.s3, &p.a, m-1) / float64(m)
	}
	p.s2[m] = cauchy(&p.s, &p.s, m)
	p.s3[m] = cauchy(&p.s2, &p.s, m)
	var a, pullX, pullY, pullZ float64
	for q := range m + 1 {
		dx, dy, dz, s3 := x[0][q], x[1][q], x[2][q], p.s3[m-q]
		a += dx*v[0][m-q] + dy*v[1][m-q] + dz*v[2][m-q]
		pullX, pullY, pullZ = pullX+dx*s3, pullY+dy*s3, pullZ+dz*s3
	}
	p.a[m], p.pull = a, [3]float64{pullX, pullY, pullZ}
}

// cauchy returns coefficient m of a product.
func cauchy(a, b *series, m int) float64 {
	sum := 0.0
	for q, term := range a[:m+1] {
		sum += term * b[m-q]
	}
	return sum
}

// bodyPass brings a block of bodies to order m + 1.
type bodyPass struct{ *recurrence }

func (r bodyPass) Run(_, lo, hi int) {
	d := len(r.terms) / 2
	for k := lo; k < hi; k++ {
		var sum [3]float64
		add := func(gm float64, p *pair) {
			sum = [3]float64{sum[0] + gm*p.pull[0], sum[1] + gm*p.pull[1], sum[2] + gm*p.pull[2]}
		}
		for j := range r.pairs[k] {
			add(-r.gm[j], &r.pairs[k][j])
		}
		for j := k + 1; j < r.massive; j++ {
			add(r.gm[j], &r.pairs[j][k])
		}
		for axis, acceleration := range sum {
			x, v := r.terms[3*k+axis], r.terms[d+3*k+axis]
			x[r.m+1], v[r.m+1] = r.unit*v[r.m]/float64(r.m+1), r.unit*acceleration/float64(r.m+1)
		}
	}
}
