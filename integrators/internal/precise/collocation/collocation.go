// Package collocation holds the time-symmetric Hermite collocation schemes of
// Dittmann (section 4 and appendix E), with weights derived in exact arithmetic.
package collocation

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// stepper is the solver.Map of a scheme. It iterates the corrector from a Taylor
// prediction until the nodes settle.
type stepper struct {
	scheme
	tableau *tableau
	forces  *forces

	// motion[i][k] is the k-th derivative of the positions at node i.
	motion [][][]float64

	powers         []float64 // hᵏ⁺¹/k!
	whole, partial []float64
	changes, sizes []float64 // of x and v, the largest over the nodes
	monitor        solver.Monitor
}

func newStepper(s scheme, t *tableau, f *forces) *stepper {
	d := 3 * len(f.all)
	c := &stepper{
		scheme: s, tableau: t, forces: f, motion: make([][][]float64, s.points), powers: make([]float64, s.terms),
		whole: make([]float64, 2*d), partial: make([]float64, d),
		changes: make([]float64, 2*d), sizes: make([]float64, 2*d), monitor: solver.NewMonitor(2 * d),
	}
	for i := range c.motion {
		for range 2 + s.terms {
			c.motion[i] = append(c.motion[i], make([]float64, d))
		}
	}
	return c
}

// Apply implements solver.Map.
func (s *stepper) Apply(t, h float64, _ bool, y, lost []float64) (work solver.Work, err error) {
	if work.Evaluations, err = s.predict(t, h, y); err != nil {
		return work, err
	}
	s.monitor.Reset()
	for settled := false; !settled; work.Iterations++ {
		if work.Iterations == solver.MaxIterations {
			return work, solver.ErrDiverged
		}
		for i, motion := range s.motion[1:] {
			if err := s.forces.evaluate(t+s.tableau.nodes[i+1]*h, motion, s.terms); err != nil {
				return work, err
			}
			work.Evaluations++
		}
		// Velocities first: the positions then use the new ones, which halves the sweeps.
		s.correct(1, y, lost)
		s.correct(0, y, lost)
		verdict := s.monitor.Judge(s.changes)
		settled = verdict == solver.Repeated || verdict == solver.Stalled && solver.Negligible(s.changes, s.sizes, solver.Settled)
	}
	for c, change := range s.whole {
		sum, rounding := twofold.TwoSum(y[c], change)
		y[c], lost[c] = twofold.TwoSum(sum, lost[c]+rounding)
	}
	return work, nil
}

// predict fills the first node from the state, and the others from its Taylor series.
func (s *stepper) predict(t, h float64, y []float64) (evaluations int64, err error) {
	first := s.motion[0]
	copy(first[0], y)
	copy(first[1], y[len(y)/2:])
	clear(first[2])
	// The snap needs the accelerations, and so a second pass.
	for evaluations < int64(s.terms+1)/2 && err == nil {
		err = s.forces.evaluate(t, first, s.terms)
		evaluations++
	}
	if err == nil && !vec.Finite(first[2]) {
		err = solver.ErrNotFinite
	}
	for i, motion := range s.motion[1:] {
		elapsed := s.tableau.nodes[i+1] * h
		for k, values := range motion[:3] {
			clear(values)
			for higher := len(first) - 1; higher >= k; higher-- {
				floats.Scale(elapsed/float64(higher-k+1), values)
				floats.Add(values, first[higher])
			}
		}
	}
	for k, power := 0, h; k < s.terms; k++ {
		s.powers[k] = power
		power *= h / float64(k+1)
	}
	return evaluations, err
}

// correct integrates to every node the positions (derivative 0) or the velocities (1).
func (s *stepper) correct(derivative int, y, lost []float64) {
	d := len(s.partial)
	half := func(values []float64) []float64 { return values[derivative*d:][:d] }
	y, lost = half(y), half(lost)
	whole, changes, sizes := half(s.whole), half(s.changes), half(s.sizes)
	s.integrate(whole, s.tableau.whole, derivative)
	clear(changes)
	for i := 1; i < s.points; i++ {
		s.integrate(s.partial, s.tableau.fromMiddle[i], derivative)
		values := s.motion[i][derivative]
		for c, old := range values {
			values[c] = y[c] + (lost[c] + (whole[c]/2 + s.partial[c]))
			changes[c] = max(changes[c], math.Abs(values[c]-old))
		}
	}
	for c := range sizes {
		sizes[c] = math.Abs(y[c]) + math.Abs(whole[c])
	}
}

// integrate applies weights to the rate of a derivative and the rate's own derivatives, smallest first.
func (s *stepper) integrate(sum, weights []float64, derivative int) {
	clear(sum)
	for k := s.terms - 1; k >= 0; k-- {
		for j, motion := range s.motion {
			floats.AddScaled(sum, s.powers[k]*weights[j*s.terms+k], motion[derivative+1+k])
		}
	}
}

// Sync implements solver.Map. Every step starts afresh.
func (*stepper) Sync(*state.Codec) {}
