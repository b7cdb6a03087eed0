package picard

import "math"

// grid holds the matrices of one degree. They act on values at the cosine nodes,
// stored node by node, of a segment mapped to −1 ≤ τ ≤ 1.
type grid struct {
	degree int
	since  []float64 // τ + 1 at each node

	fit         matrix // to Chebyshev coefficients (A6)
	once, twice matrix // to the first and second integrals from −1, at the nodes (A19, A28, A29)
}

// matrix holds its rows one after another, each as long as there are nodes.
type matrix []float64

func newGrid(degree int) *grid {
	n := degree + 1
	g := &grid{degree, make([]float64, n), make(matrix, n*n), make(matrix, n*n), make(matrix, n*n)}
	cosines := make([]float64, 2*degree)
	for i := range cosines {
		// The sine of a reduced angle keeps the table exactly symmetric.
		cosines[i] = math.Sin(math.Pi * float64(degree-2*min(i, 2*degree-i)) / float64(2*degree))
	}
	chebyshev := func(k, node int) float64 { return cosines[k*(degree-node)%(2*degree)] }
	halved := func(i int) float64 {
		if i == 0 || i == degree {
			return 0.5
		}
		return 1
	}
	series, first, second := make([]float64, n), make([]float64, n+1), make([]float64, n+2)
	for j := range n {
		half := math.Sin(math.Pi * float64(j) / float64(2*degree))
		g.since[j] = 2 * half * half
		for k := range n {
			series[k] = 2 / float64(degree) * halved(j) * halved(k) * chebyshev(k, j)
			g.fit[k*n+j] = series[k]
		}
		integrate(series, first, 1)
		integrate(first, second, 1)
		for node := 1; node < n; node++ {
			g.twice[node*n+j] = second[n+1] * chebyshev(n+1, node)
			for k := n; k >= 0; k-- {
				g.once[node*n+j] += first[k] * chebyshev(k, node)
				g.twice[node*n+j] += second[k] * chebyshev(k, node)
			}
		}
	}
	return g
}

// integrate sets integral, one term longer, to the series that is zero at −1
// and whose derivative is series (A9, A12). A term has width components.
func integrate(series, integral []float64, width int) {
	terms := len(series) / width
	for c := range width {
		term := func(k int) float64 {
			if k >= terms {
				return 0
			}
			return series[k*width+c]
		}
		atStart := 0.0
		for k := terms; k > 0; k-- {
			below := term(k - 1)
			if k == 1 {
				below *= 2
			}
			integral[k*width+c] = (below - term(k+1)) / float64(2*k)
			atStart = integral[k*width+c] - atStart
		}
		integral[c] = atStart
	}
}

// sum evaluates a series at τ by Clenshaw's recurrence.
func sum(series []float64, tau float64, out []float64) {
	width := len(out)
	for c := range out {
		var b1, b2 float64
		for i := len(series) - width + c; i >= width; i -= width {
			b1, b2 = 2*tau*b1+(series[i]-b2), b1
		}
		out[c] = tau*b1 + (series[c] - b2)
	}
}

// apply sets out to scale·m·values, for n nodes.
func (m matrix) apply(n int, scale float64, values, out []float64) {
	width := len(values) / n
	for i := range n {
		row, c := m[i*n:][:n], 0
		for ; c+3 <= width; c += 3 {
			var x, y, z float64
			for j, weight := range row {
				value := values[j*width+c:][:3]
				x, y, z = x+weight*value[0], y+weight*value[1], z+weight*value[2]
			}
			result := out[i*width+c:][:3]
			result[0], result[1], result[2] = scale*x, scale*y, scale*z
		}
		for ; c < width; c++ {
			total := 0.0
			for j, weight := range row {
				total += weight * values[j*width+c]
			}
			out[i*width+c] = scale * total
		}
	}
}

// grids builds each degree when it is first needed.
type grids map[int]*grid

func (all grids) of(degree int) *grid {
	if all[degree] == nil {
		all[degree] = newGrid(degree)
	}
	return all[degree]
}
