// Package leastsquares minimises a sum of squares whose derivatives are known, by
// the Levenberg-Marquardt method with Nielsen's (1999) damping and lower bounds.
package leastsquares

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Problem is a sum of squared residuals, each in units of its own uncertainty.
type Problem struct {
	// Evaluate returns at least as many residuals as there are parameters, and a
	// row of derivatives for each. An error at the start ends the search, and a
	// later one only rejects that trial.
	Evaluate func(x []float64) (residuals []float64, jacobian [][]float64, err error)

	Start, Lowest []float64
	Iterations    int                               // the most trials
	Progress      func(iteration int, chi2 float64) // may be nil
}

// Point is the best set of parameters found.
type Point struct {
	X, Residuals []float64
	Chi2         float64
	Iterations   int
	Covariance   [][]float64 // (JᵀJ)⁻¹; nil unless the search has converged

	jacobian [][]float64
}

// Failure is a search that has not ended at one well-defined minimum.
type Failure struct {
	Problem    string // reads on into a list of the parameters
	Parameters []int
}

func (f *Failure) Error() string { return fmt.Sprint(f.Problem, " parameters ", f.Parameters) }

// tolerance is the fall in χ² below which the minimum counts as reached. It
// leaves each parameter within a hundredth of its uncertainty.
const tolerance = 1e-4

// Solve returns the best point, which is nil only if the start has an error.
func (p *Problem) Solve(ctx context.Context) (*Point, error) {
	best, err := p.evaluate(p.Start)
	if err != nil || len(p.Start) == 0 {
		return best, err
	}
	damping, growth := 1e-6, 2.0
	for ; ctx.Err() == nil; best.Iterations++ {
		if p.Progress != nil {
			p.Progress(best.Iterations, best.Chi2)
		}
		model := linearise(best, p.held(best))
		full := model.step(0)
		switch {
		case best.fall(full) <= tolerance*max(1, best.Chi2/float64(len(best.Residuals))):
			best.Covariance, err = linearise(best, nil).covariance()
			return best, err
		case best.Iterations >= p.Iterations:
			return best, &Failure{fmt.Sprintf("the limit of %d iterations came before it settled", p.Iterations), model.leading(full)}
		case damping > 1e12:
			return best, &Failure{"no step lowers it, although it has not settled", model.leading(full)}
		}
		if trial, gain := p.try(best, model.step(damping)); gain > 0 {
			trial.Iterations = best.Iterations
			merit := 2*gain - 1
			best, damping, growth = trial, damping*max(0.1, 1-merit*merit*merit), 2
		} else {
			damping, growth = damping*growth, 2*growth
		}
	}
	return best, ctx.Err()
}

func (p *Problem) evaluate(x []float64) (*Point, error) {
	residuals, jacobian, err := p.Evaluate(x)
	if err != nil {
		return nil, err
	}
	chi2 := floats.Dot(residuals, residuals)
	if !(chi2 <= math.MaxFloat64) {
		return nil, fmt.Errorf("χ² is %g; are the uncertainties right?", chi2)
	}
	return &Point{X: x, Residuals: residuals, Chi2: chi2, jacobian: jacobian}, nil
}

// held marks the parameters that press against their bounds.
func (p *Problem) held(at *Point) []bool {
	held := make([]bool, len(at.X))
	for k, x := range at.X {
		slope := 0.0
		for i, row := range at.jacobian {
			slope += row[k] * at.Residuals[i]
		}
		held[k] = x <= p.Lowest[k] && slope > 0
	}
	return held
}

// try takes a step, cut off at the bounds. It returns the fall in χ² as a share
// of that foreseen, or zero if there is none.
func (p *Problem) try(from *Point, step []float64) (*Point, float64) {
	x := slices.Clone(from.X)
	for k := range x {
		x[k] = max(x[k]+step[k], p.Lowest[k])
		step[k] = x[k] - from.X[k]
	}
	foreseen := from.fall(step)
	if !(foreseen > 0) {
		return nil, 0
	}
	if trial, err := p.evaluate(x); err == nil {
		return trial, (from.Chi2 - trial.Chi2) / foreseen
	}
	return nil, 0
}

// fall returns how far a step would lower χ² if the residuals were linear.
func (p *Point) fall(step []float64) (fall float64) {
	for i, row := range p.jacobian {
		change := floats.Dot(row, step)
		fall -= change * (2*p.Residuals[i] + change)
	}
	return fall
}
