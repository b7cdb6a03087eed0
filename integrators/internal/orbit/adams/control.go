package adams

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// excess returns the error of a step h over the error allowed, for a table at the
// state y. The error is the corrector's last term.
func (s *Solver) excess(differences table, h float64, y []float64) float64 {
	top := len(differences) - 1
	if s.options.FixedStep > 0 {
		return 0 * vec.MaxNorm(differences[top])
	}
	d, problem := len(y)/2, &s.Problem
	own := d - s.options.Carried
	weight := math.Abs(h * s.corrector.velocity[top])
	speed := problem.Length / problem.Time
	// An error in v moves x for the rest of the step, which may be long.
	tolerance := s.options.Tolerance * min(1, 2*problem.Time/math.Abs(h))

	worst := 0.0
	for lo := 0; lo < own; lo += 3 {
		hi := min(lo+3, own)
		x, v := vec.MaxNorm(y[lo:hi]), max(vec.MaxNorm(y[d+lo:d+hi]), speed)
		// Rounding x shakes f, and each difference doubles the noise. No step can mend that.
		noise := math.Ldexp(weight/math.Abs(h), top-53) * x * vec.MaxNorm(differences[1][lo:hi]) / v
		if s.gravity != nil { // only the rounding of f itself
			noise = math.Ldexp(weight, top-53) * vec.MaxNorm(differences[0][lo:hi])
		}
		allowed := max(tolerance*speed, 0x1p-56*v, noise)
		worst = max(worst, weight*vec.MaxNorm(differences[top][lo:hi])/allowed)
		if s.options.FirstOrder {
			allowed = max(s.options.Tolerance*problem.Length, 0x1p-56*x, math.Ldexp(weight, top-53)*v)
			worst = max(worst, weight*vec.MaxNorm(differences[top][d+lo:d+hi])/allowed)
		}
	}
	if own < d {
		worst = max(worst, weight*vec.MaxNorm(differences[top][own:d])/s.carriedAllowance(y))
	}
	return worst
}

// carriedAllowance returns the error allowed in the velocities of the carried components.
func (s *Solver) carriedAllowance(y []float64) float64 {
	d := len(y) / 2
	own := d - s.options.Carried
	return max(s.options.Tolerance, 1e-15) * max(vec.MaxNorm(y[own:d])/s.Problem.Time, vec.MaxNorm(y[d+own:]))
}

// distance returns the difference between two changes of the state, in units of the error allowed.
func (s *Solver) distance(a, b []float64) float64 {
	d := len(a) / 2
	own := d - s.options.Carried
	allowed := max(max(s.options.Tolerance, 0x1p-56)*s.Problem.Length/s.Problem.Time, 0x1p-54*vec.MaxNorm(s.Y[d:d+own]))
	worst := 0.0
	for c := range d {
		if c == own {
			allowed = s.carriedAllowance(s.Y)
		}
		worst = max(worst, math.Abs(a[d+c]-b[d+c])/allowed)
	}
	return worst
}
