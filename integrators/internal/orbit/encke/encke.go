// Package encke is Encke's method as in the ITEM program (Whitlock et al. 1970)
// and in Holdridge (1962). Each body follows a Kepler orbit about a reference
// body, and the Adams method integrates only its departure from that orbit.
package encke

import (
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/adams"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/ode"
)

// Options tunes the solver.
type Options struct {
	Adams adams.Options

	// Rectify is the departure, as a fraction of the position or velocity, at which
	// the Kepler orbits are renewed.
	Rectify float64

	// Anomaly makes the independent variable s the universal anomaly of one craft,
	// with ds = dt/r (appendix M). Otherwise s is the time since the last rectification.
	Anomaly bool

	// Reference is the body that all others are referred to, or Dominant.
	Reference int
}

// Dominant refers each body to the one in whose sphere of influence it lies.
const Dominant = -1

// Solver is a solver.Solver for a forces.Model.
type Solver struct {
	model   *forces.Model
	options Options
	history
	adams *adams.Solver

	ranked []int // the bodies by falling mass, from the root; each is referred to an earlier one

	scene, relative, kepler forces.Scene // the last two are relative to the reference bodies
	perturbations           []xyz.Vec
	y, rates                []float64 // the departures, and the variations' rates in time
	chosen                  []int
	influence               []float64
}

// history is all that a checkpoint holds, beside the Adams table.
type history struct {
	Problem  solver.Problem
	From, To float64

	Epoch      float64   // of the last rectification
	References []int     // by body
	Pos, Vel   []xyz.Vec // by body, relative to its reference at the Epoch
	Lead       int       // whose anomaly is the independent variable; −1 for time
	Steps      int       // since the Epoch

	Rectifications, Switches int64
}

// New returns the solver at the start of a problem.
func New(model *forces.Model, problem solver.Problem, options Options) *Solver {
	n := len(model.GM)
	s := &Solver{
		model: model, options: options, ranked: rank(model.GM, options.Reference),
		scene: model.NewScene(), relative: model.NewScene(), kepler: model.NewScene(),
		perturbations: make([]xyz.Vec, n), chosen: make([]int, n), influence: make([]float64, n),
		y: make([]float64, len(problem.Y)), rates: make([]float64, model.Variations()),
		history: history{References: make([]int, n), Pos: make([]xyz.Vec, n), Vel: make([]xyz.Vec, n)},
	}
	options.Adams.Carried = model.Variations()
	if options.Adams.FixedStep == 0 {
		options.Adams.Longest = s.longest
	}
	s.adams = adams.New(ode.SecondOrderFunc(s.departure), problem, options.Adams)
	s.Restart(problem)
	return s
}

// Restart moves the solver to the start of another problem for the same bodies.
func (s *Solver) Restart(problem solver.Problem) {
	d, size := len(problem.Y)/2, s.model.Size()
	s.model.Load(&s.scene, problem.Start, problem.Y[:d], problem.Y[d:])
	copy(s.y, problem.Y)
	copy(s.rates, problem.Y[d+size:])
	problem.Y = nil
	s.Problem, s.From, s.To = problem, problem.Start, problem.Start
	for body := range s.References {
		s.References[body] = body
	}
	s.chooseReferences()
	s.rectify()
}

// rectify starts new Kepler orbits through the present scene, about the chosen references.
func (s *Solver) rectify() {
	for body, reference := range s.chosen {
		s.Pos[body], s.Vel[body] = s.scene.Between(body, reference)
		if reference == s.References[body] && reference != body { // the scene has lost digits of a close pair
			s.Pos[body], s.Vel[body] = s.relative.Pos[body], s.relative.Vel[body]
		}
	}
	copy(s.References, s.chosen)
	s.Epoch, s.Steps, s.Lead = s.To, 0, s.chooseLead()

	problem, pace := s.Problem, 1.0
	if s.Lead >= 0 {
		pace = s.Pos[s.Lead].Norm()
		problem.Time /= min(pace, problem.Length)
		problem.Span /= pace
		problem.MaxStep /= pace
	}
	d, size := len(s.y)/2, s.model.Size()
	clear(s.y[:size])
	clear(s.y[d:][:size])
	for c, rate := range s.rates {
		s.y[d+size+c] = pace * rate
	}
	problem.Start, problem.Y = 0, s.y
	s.adams.Restart(problem)
}

// Step implements solver.Solver.
func (s *Solver) Step() error {
	// A new table costs some dozens of evaluations, which too few steps would not repay.
	if s.Steps >= 2*s.options.Adams.Order {
		s.locate(s.To)
		s.chooseReferences()
		switched := !slices.Equal(s.chosen, s.References)
		if switched {
			s.Switches++
		}
		if switched || s.hasStrayed() {
			s.Rectifications++
			s.rectify()
		}
	}
	if err := s.adams.Step(); err != nil {
		return err
	}
	s.Steps++
	_, reached := s.adams.Interval()
	end := s.Epoch + s.clockAt(reached).elapsed
	if _, err := solver.Representable(s.To, end-s.To, s.Problem.Span); err != nil {
		return err
	}
	s.From, s.To = s.To, end
	return nil
}

// hasStrayed reports whether a departure has grown too large (section VI), or the
// anomaly so large that its functions lose digits.
func (s *Solver) hasStrayed() bool {
	for _, body := range s.ranked[1:] {
		pos, vel := s.kepler.Pos[body], s.kepler.Vel[body]
		if s.relative.Pos[body].Sub(pos).Norm() > s.options.Rectify*pos.Norm() ||
			s.relative.Vel[body].Sub(vel).Norm() > s.options.Rectify*vel.Norm() {
			return true
		}
	}
	if s.Lead < 0 {
		return false
	}
	const mostHyperbolic, mostEccentric = 3, 256
	_, variable := s.adams.Interval()
	o := s.leadOrbit()
	squared := o.Beta * variable * variable
	// An ellipse waits for its outer half, where rounding changes its energy least.
	return squared < -mostHyperbolic*mostHyperbolic ||
		squared > mostEccentric*mostEccentric && o.Beta*s.kepler.Pos[s.Lead].Norm() > 0.99*o.Mu
}

// Interval implements solver.Dense.
func (s *Solver) Interval() (from, to float64) { return s.From, s.To }

// At implements solver.Dense.
func (s *Solver) At(t float64, y []float64) error {
	s.locate(t)
	d, size := len(y)/2, s.model.Size()
	s.model.Store(&s.scene, y[:d], y[d:])
	copy(y[size:d], s.y[size:d])
	copy(y[d+size:], s.rates)
	return nil
}

// Evaluations implements solver.Solver.
func (s *Solver) Evaluations() int64 { return s.adams.Evaluations() }

// Counts implements method.Counter.
func (s *Solver) Counts() map[string]int64 {
	counts := s.adams.Counts()
	counts["rectifications"], counts["reference_switches"] = s.Rectifications, s.Switches
	return counts
}

// Sync implements solver.Solver.
func (s *Solver) Sync(c *state.Codec) {
	state.SyncAs[historyRecord](c, "history", &s.history)
	s.adams.Sync(c.Within("adams"))
}
