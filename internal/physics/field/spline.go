package field

import "sort"

// spline interpolates the columns of a table by quintics with four continuous
// derivatives, since a cubic's jumps would cost the Hermite schemes their order.
type spline struct {
	times  []float64
	width  int
	pieces []polynomial // for each row and column, about the row's time
}

// newSpline takes at least two rising times. Its ends are of the not-a-knot kind,
// and up to six rows make one polynomial.
func newSpline(times []float64, columns [][]float64) *spline {
	n := len(times)
	degree := min(5, n-1)
	knot := func(i int) float64 {
		if i <= degree {
			return times[0]
		}
		if i >= n {
			return times[n-1]
		}
		return times[i-3]
	}
	first := func(row int) int { return min(max(row-2, 0), n-1-degree) } // the first B-spline that reaches a row
	matrix := make([][6]float64, n)
	for row, t := range times {
		for k, basis := range bSplines(knot, first(row), degree, t) {
			matrix[row][k] = basis[0]
		}
	}
	weights := solveBanded(matrix, first, degree, columns)
	s := &spline{times, len(columns), make([]polynomial, n*len(columns))}
	for row, t := range times {
		bases := bSplines(knot, first(row), degree, t)
		for j := range columns {
			for k, basis := range bases[:degree+1] {
				for power, value := range basis {
					s.pieces[row*s.width+j][power] += weights[j][first(row)+k] * value
				}
			}
		}
	}
	return s
}

// bSplines returns the degree+1 B-splines from the first on, as polynomials about t (Cox and de Boor).
func bSplines(knot func(int) float64, first, degree int, t float64) (bases [6]polynomial) {
	bases[0][0] = 1
	for d := 1; d <= degree; d++ {
		var next [6]polynomial
		for k, basis := range bases[:d] {
			lo, hi := knot(first+degree-d+1+k), knot(first+degree+1+k)
			for power, value := range basis[:d] {
				value /= hi - lo
				next[k][power] += (hi - t) * value
				next[k][power+1] -= value
				next[k+1][power] += (t - lo) * value
				next[k+1][power+1] += value
			}
		}
		bases = next
	}
	return bases
}

// solveBanded solves for each column a system whose row i starts at first(i). A B-spline
// matrix is totally positive, and so needs no pivoting.
func solveBanded(matrix [][6]float64, first func(row int) int, degree int, columns [][]float64) (solutions [][]float64) {
	for _, column := range columns {
		solutions = append(solutions, append([]float64(nil), column...))
	}
	for row := range matrix {
		for above := first(row); above < row; above++ {
			factor := matrix[row][above-first(row)] / matrix[above][above-first(above)]
			for j := above; j <= first(above)+degree; j++ {
				matrix[row][j-first(row)] -= factor * matrix[above][j-first(above)]
			}
			for _, x := range solutions {
				x[row] -= factor * x[above]
			}
		}
	}
	for _, x := range solutions {
		for row := len(matrix) - 1; row >= 0; row-- {
			for j := row + 1; j <= first(row)+degree; j++ {
				x[row] -= matrix[row][j-first(row)] * x[j]
			}
			x[row] /= matrix[row][row-first(row)]
		}
	}
	return solutions
}

// piece returns the columns' polynomials at t, and their argument. The end pieces hold beyond the table.
func (s *spline) piece(t float64) ([]polynomial, float64) {
	row := max(sort.SearchFloat64s(s.times, t)-1, 0)
	return s.pieces[row*s.width:][:s.width], t - s.times[row]
}

// place reads the first three columns as a position.
func (s *spline) place(t float64) vector {
	axes, since := s.piece(t)
	return vector{axes[0].about(since), axes[1].about(since), axes[2].about(since)}
}
