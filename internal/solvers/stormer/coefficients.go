package stormer

// backpoints is the k of the paper: the accelerations that the predictor uses.
const backpoints = 9

// weights holds one number for each of the corrector's modified divided differences.
type weights = [backpoints + 1]float64

// grid holds the distances ψ from the newest point to the earlier ones (equation 14).
// Element 0 is zero, and element i spans i steps.
type grid [backpoints + 1]float64

// after returns the grid one step of length h later.
func (g *grid) after(h float64) (next grid) {
	for i := 1; i < len(next); i++ {
		next[i] = g[i-1] + h
	}
	return next
}

// integrals returns the single and double integrals from 0 to s of the basis
// polynomials of the step that led to g (equation 38). They are g of equation 44
// at s = 1, and g′ of equation 81 at s = −hₙ/hₙ₊₁; the paper drops that minus sign.
func (g *grid) integrals(s float64) (single, double weights) {
	var row [backpoints + 2]float64
	power := 1.0
	for q := range row {
		power *= s
		row[q] = power / float64(q+1)
	}
	single[0], double[0] = row[0], row[1]
	for i := 1; i <= backpoints; i++ {
		alpha := g[1] / g[i]
		factor := 1 + alpha*(s-1)
		for q := range len(row) - i {
			row[q] = factor*row[q] - alpha*row[q+1]
		}
		single[i], double[i] = row[0], row[1]
	}
	return single, double
}

// formulas returns the weights of the velocity (equations 45 and 51) and of the
// position (83 and 86) for the step that led to g, after a step of length previous.
func (g *grid) formulas(previous float64) (velocity, position weights) {
	velocity, position = g.integrals(1)
	_, backward := g.integrals(-previous / g[1])
	for i := range position {
		position[i] += g[1] / previous * backward[i]
	}
	return velocity, position
}

// sigma scales the highest difference to a grid of equal steps (equation 62).
func (g *grid) sigma() float64 {
	sigma := 1.0
	for i := 1; i <= backpoints; i++ {
		sigma *= float64(i) * g[1] / g[i]
	}
	return sigma
}

// equalSteps returns the grid of unit steps.
func equalSteps() (g grid) {
	for i := range g {
		g[i] = float64(i)
	}
	return g
}

// lastChange is the factor of the highest difference in an error estimate.
func lastChange(w *weights) float64 { return w[backpoints] - w[backpoints-1] }

func dot(a, b *weights) float64 {
	sum := 0.0
	for i := backpoints; i >= 0; i-- {
		sum += a[i] * b[i]
	}
	return sum
}
