package transit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/maths/jacobi"
	"github.com/firn-nbody/firn/internal/maths/leastsquares"
)

// Observation is a measured time of transit.
type Observation struct {
	Body        int
	Time, Sigma float64
	Name        string // what errors call it, such as its file and line; may be empty
}

// Parameter is one element of one body.
type Parameter struct {
	Body    int
	Element Element
}

// FitOptions say what Fit varies, and for how long.
type FitOptions struct {
	Free       []Parameter // may be empty, to compare a system with the observations
	Iterations int         // the most to take; zero means 200

	Names    []string                          // what errors call the bodies; may be nil
	Progress func(iteration int, chi2 float64) // may be nil
}

// Solution is the system that fits best.
type Solution struct {
	System     System // with the Step that was taken
	Chi2       float64
	Iterations int
	Times      []float64 // of the model's transit for each observation

	// Sigma and Covariance are the uncertainties of the free parameters, in their
	// order. They take each observation's Sigma as it is, whatever Chi2 is.
	Sigma      []float64
	Covariance [][]float64
}

// ErrNotConverged is wrapped by the error of a fit that ended short of a minimum,
// or at one that leaves parameters undetermined.
var ErrNotConverged = errors.New("the fit did not converge")

// Fit minimises χ² by the Levenberg-Marquardt method, starting from a system
// given by Elements. Masses stay at or above zero. Each observation is compared
// with its body's nearest transit, which must be within a quarter of a period.
//
// If the fit ends early, with ErrNotConverged or the error of ctx, the Solution
// is the best so far, if any, and has no uncertainties. With other errors it is nil.
func (s System) Fit(ctx context.Context, observations []Observation, options FitOptions) (*Solution, error) {
	f := &fit{System: s, FitOptions: options, observations: observations}
	if err := f.check(); err != nil {
		return nil, err
	}
	problem := leastsquares.Problem{
		Evaluate:   func(x []float64) ([]float64, [][]float64, error) { return f.residuals(ctx, x) },
		Iterations: cmp.Or(options.Iterations, 200), Progress: options.Progress,
	}
	for _, p := range f.Free {
		lowest := math.Inf(-1)
		if p.Element == Mass {
			lowest = 0
		}
		problem.Start, problem.Lowest = append(problem.Start, s.Elements[p.Body][p.Element]), append(problem.Lowest, lowest)
	}
	best, err := problem.Solve(ctx)
	if best == nil {
		return nil, err
	}
	solution := &Solution{System: f.at(best.X), Chi2: best.Chi2, Iterations: best.Iterations, Covariance: best.Covariance}
	for i, o := range observations {
		solution.Times = append(solution.Times, o.Time+best.Residuals[i]*o.Sigma)
	}
	for i, row := range best.Covariance {
		solution.Sigma = append(solution.Sigma, math.Sqrt(row[i]))
	}
	if failure, ok := errors.AsType[*leastsquares.Failure](err); ok {
		var names []string
		for _, i := range failure.Parameters {
			names = append(names, f.parameterName(f.Free[i]))
		}
		err = fmt.Errorf("%w at χ² = %.6g: %s %s", ErrNotConverged, best.Chi2, failure.Problem, strings.Join(names, ", "))
	}
	return solution, err
}

type fit struct {
	System
	FitOptions
	observations []Observation
	from, to     float64 // hold every transit that could match
}

func (f *fit) bodyName(body int) string {
	if body >= 0 && body < len(f.Names) {
		return f.Names[body]
	}
	return fmt.Sprint(body)
}

func (f *fit) parameterName(p Parameter) string {
	return f.bodyName(p.Body) + "." + jacobi.Names()[p.Element]
}

func (f *fit) blame(i int, format string, args ...any) error {
	o := f.observations[i]
	return fmt.Errorf("%s: the transit of body %s at %.12g %s",
		cmp.Or(o.Name, fmt.Sprint("observation ", i)), f.bodyName(o.Body), o.Time, fmt.Sprintf(format, args...))
}

// check also fixes the step, so that χ² is smooth, and the interval to search.
func (f *fit) check() (err error) {
	if f.Elements == nil {
		return errors.New("a fit needs a system given by Elements")
	}
	if _, f.Step, err = f.model(); err != nil {
		return err
	}
	for i, p := range f.Free {
		switch {
		case p.Body < 0 || p.Body >= len(f.Elements) || p.Element < Mass || p.Element > Node || p.Body == 0 && p.Element != Mass:
			return fmt.Errorf("body %s has no element %d to fit", f.bodyName(p.Body), p.Element)
		case slices.Index(f.Free, p) < i:
			return fmt.Errorf("%s is freed twice", f.parameterName(p))
		}
	}
	if len(f.observations) < max(1, len(f.Free)) {
		return fmt.Errorf("%d observations are too few to fit %d parameters", len(f.observations), len(f.Free))
	}
	if f.Iterations < 0 {
		return fmt.Errorf("the limit on iterations, %d, is negative", f.Iterations)
	}
	return f.checkObservations()
}

func (f *fit) checkObservations() error {
	const maxOrbits = 1e5 // of the fastest planet; beyond it, the times count from another zero
	shortest := math.Inf(1)
	for _, e := range f.Elements[1:] {
		shortest = min(shortest, e[Period])
	}
	f.from, f.to = math.Inf(1), math.Inf(-1)
	for i, o := range f.observations {
		if o.Body < 1 || o.Body >= len(f.Elements) {
			return f.blame(i, "is not of one of the planets")
		}
		period := f.Elements[o.Body][Period]
		if !(o.Sigma > 0 && o.Sigma < period/4) {
			return f.blame(i, "has the uncertainty %g; it must be above 0, in the unit of the times, and below a quarter of the period", o.Sigma)
		}
		if !(math.Abs(o.Time-f.Epoch) < maxOrbits*shortest) {
			return f.blame(i, "is over %g orbits from the epoch, %.12g; do both count from the same zero?", maxOrbits, f.Epoch)
		}
		f.from, f.to = min(f.from, o.Time-period/2), max(f.to, o.Time+period/2)
	}
	return nil
}

// at returns the system with the free parameters set to x.
func (f *fit) at(x []float64) System {
	s := f.System
	s.Elements = slices.Clone(s.Elements)
	for i, p := range f.Free {
		s.Elements[p.Body][p.Element] = x[i]
	}
	return s
}

// residuals returns (model − observed)/σ for each observation, and its derivatives.
func (f *fit) residuals(ctx context.Context, x []float64) (residuals []float64, jacobian [][]float64, err error) {
	s, columns := f.at(x), []int{}
	for _, p := range f.Free {
		columns = append(columns, jacobi.Count*p.Body+int(p.Element))
	}
	model, step, err := s.seededModel(columns)
	if err != nil {
		return nil, nil, err
	}
	transits, err := s.search(ctx, model, step, f.from, f.to)
	if err != nil {
		return nil, nil, err
	}
	matches, err := f.match(transits)
	if err != nil {
		return nil, nil, err
	}
	for i, o := range f.observations {
		row := slices.Clone(matches[i].DTime)
		for k := range row {
			row[k] /= o.Sigma
		}
		residuals, jacobian = append(residuals, (matches[i].Time-o.Time)/o.Sigma), append(jacobian, row)
	}
	f.dropIdleAngles(jacobian)
	return residuals, jacobian, nil
}

// match returns the transit of each observation, or names those that have none.
func (f *fit) match(transits []Transit) (matches []Transit, err error) {
	byBody := make([][]Transit, len(f.Elements))
	for _, t := range transits {
		byBody[t.Body] = append(byBody[t.Body], t)
	}
	var unmatched []error
	for i, o := range f.observations {
		if len(byBody[o.Body]) == 0 {
			unmatched = append(unmatched, f.blame(i, "matches no model transit: the body has none"))
			continue
		}
		t := nearest(byBody[o.Body], o.Time)
		if matches = append(matches, t); math.Abs(t.Time-o.Time) > f.Elements[o.Body][Period]/4 {
			unmatched = append(unmatched, f.blame(i, "matches no model transit: the nearest, at %.12g, is over a quarter of a period away", t.Time))
		}
	}
	const maxNamed = 20
	if more := len(unmatched) - maxNamed; more > 0 {
		unmatched = append(unmatched[:maxNamed], fmt.Errorf("and %d more; check the periods and transit times that the fit starts from", more))
	}
	return matches, errors.Join(unmatched...)
}

// dropIdleAngles clears the derivatives by an angle of which a whole radian would
// not be seen. By symmetry, those of coplanar, edge-on orbits are mere round-off.
func (f *fit) dropIdleAngles(jacobian [][]float64) {
	for k, p := range f.Free {
		if p.Element >= Inclination && !slices.ContainsFunc(jacobian, func(row []float64) bool { return math.Abs(row[k]) > 1e-6 }) {
			for _, row := range jacobian {
				row[k] = 0
			}
		}
	}
}

// nearest returns the one of the ordered transits that is closest to t.
func nearest(transits []Transit, t float64) Transit {
	i, _ := slices.BinarySearchFunc(transits, t, func(a Transit, t float64) int { return cmp.Compare(a.Time, t) })
	if i == len(transits) || i > 0 && t-transits[i-1].Time < transits[i].Time-t {
		i--
	}
	return transits[i]
}
