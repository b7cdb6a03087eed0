package leastsquares

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// singular is the singular value, for columns of unit length, below which a
// combination of parameters counts as undetermined.
const singular = 1e-10

// linear is the singular value decomposition of the Jacobian at a point, with
// its columns scaled to unit length.
type linear struct {
	scales    []float64 // the step in each parameter for a unit of its column
	values    []float64
	v         mat.Dense
	projected mat.VecDense // Uᵀ times the residuals
}

// linearise leaves out the held parameters, and those without effect.
func linearise(at *Point, held []bool) *linear {
	n := len(at.X)
	l := &linear{scales: make([]float64, n)}
	scaled := mat.NewDense(len(at.jacobian), n, nil)
	for i, row := range at.jacobian {
		scaled.SetRow(i, row)
	}
	for k := range n {
		column := mat.Col(nil, k, scaled)
		if length := floats.Norm(column, 2); length > 0 && (held == nil || !held[k]) {
			l.scales[k] = 1 / length
		}
		floats.Scale(l.scales[k], column)
		scaled.SetCol(k, column)
	}
	var svd mat.SVD
	if !svd.Factorize(scaled, mat.SVDThin) { // every parameter then counts as undetermined
		svd.Factorize(mat.NewDense(len(at.jacobian), n, nil), mat.SVDThin)
	}
	var u mat.Dense
	svd.UTo(&u)
	svd.VTo(&l.v)
	l.values = svd.Values(nil)
	l.projected.MulVec(u.T(), mat.NewVecDense(len(at.Residuals), at.Residuals))
	return l
}

// step returns the damped Gauss-Newton step.
func (l *linear) step(damping float64) []float64 {
	step := make([]float64, len(l.scales))
	for m, value := range l.values {
		if value > singular {
			floats.AddScaled(step, -l.projected.AtVec(m)*value/(value*value+damping), mat.Col(nil, m, &l.v))
		}
	}
	floats.Mul(step, l.scales)
	return step
}

// leading returns the parameters that take the largest parts in a step.
func (l *linear) leading(step []float64) (parameters []int) {
	parts := make([]float64, len(step))
	for k, scale := range l.scales {
		if scale > 0 {
			parts[k] = math.Abs(step[k] / scale)
		}
	}
	for k, part := range parts {
		if part >= floats.Max(parts)/2 {
			parameters = append(parameters, k)
		}
	}
	return parameters
}

// covariance returns (JᵀJ)⁻¹, or a *Failure where that does not exist.
func (l *linear) covariance() ([][]float64, error) {
	n := len(l.scales)
	covariance := make([][]float64, n)
	var undetermined []int
	for j := range n {
		covariance[j] = make([]float64, n)
		loose := 0.0
		for m, value := range l.values {
			if value <= singular {
				loose += l.v.At(j, m) * l.v.At(j, m)
				continue
			}
			for k := range n {
				covariance[j][k] += l.v.At(j, m) * l.v.At(k, m) / (value * value) * (l.scales[j] * l.scales[k])
			}
		}
		if loose > 0.01/float64(n) {
			undetermined = append(undetermined, j)
		}
	}
	if undetermined != nil {
		return nil, &Failure{"the observations do not determine", undetermined}
	}
	return covariance, nil
}
