// Package picard is the adaptive Picard-Chebyshev method of Woollands and Junkins
// (2019), whose equations the comments cite. It iterates on a whole segment of
// the path at once, as a Chebyshev series.
//
// Any second-order equation will do. One that implements the optional interfaces
// of this package is solved with fewer or cheaper iterations.
package picard

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/ode"
)

// Responsive is an equation with a cheap approximate Jacobian, for error feedback.
type Responsive interface {
	// Respond sets df to the change in the acceleration when x moves by dx.
	Respond(x, dx, df []float64)
}

// Costly is an equation that may have a cheap approximation, for the local force model.
type Costly interface {
	// Approximation returns nil if there is none.
	Approximation() ode.SecondOrder
}

// Keplerian is an equation in which each vector of x is a body's position
// relative to one centre, for warm starts and segments of equal true anomaly.
type Keplerian interface {
	// Attraction returns G times the mass of the centre and of the body at vector i.
	Attraction(i int) float64
}

// Variational is an equation whose last components are variations of the others.
// Its Acceleration also accepts the others alone. They are solved first, and the
// variations afterwards with one gradient for each node (Read et al. 2015).
type Variational interface {
	// Variations counts those last components.
	Variations() int
	// Linearise returns their equation at a point of the orbit.
	Linearise(t float64, x, v []float64) func(dx, dv, df []float64)
}

// Start is how a segment's first guess is made.
type Start int

// Each start includes the one before it, where it cannot do better.
const (
	Cold Start = iota // uniform motion
	Warm              // the Kepler orbit
	Hot               // that, plus the departure from it one revolution earlier
)

// The range of Options.MaxDegree.
const (
	MinDegree = 10
	MaxDegree = 128
)

// Options tunes the solver.
type Options struct {
	// Tolerance is the accuracy of a segment, relative to the size and speed of the problem.
	Tolerance float64

	MaxDegree  int
	Start      Start
	FirstOrder bool // iterate on x and v side by side rather than in cascade
	Feedback   bool
	LocalForce bool
}

// Solver is a solver.Solver.
type Solver struct {
	options Options
	history
	iteration

	kepler      Keplerian   // may be nil
	variational Variational // nil without variations
	own         int         // the components of x that are not variations
	variations  path
	change      []float64
	warm        [2][]float64 // x and v of the warm start
}

// history is all that a checkpoint holds.
type history struct {
	Problem  solver.Problem
	From, To float64
	Y, Lost  []float64 // the state at To, and what its rounding has lost
	Arcs     [2]arc    // of the orbit and of the variations
	Plan     plan
	Work     work
}

type work struct{ Full, Cheap, Iterations, Rejected int64 }

// New returns the solver at the start of a problem.
func New(equation ode.SecondOrder, problem solver.Problem, options Options) *Solver {
	s := &Solver{options: options, own: len(problem.Y) / 2, change: make([]float64, len(problem.Y))}
	s.iteration = newIteration(equation, options, &s.Work)
	s.kepler, _ = equation.(Keplerian)
	if v, ok := equation.(Variational); ok && v.Variations() > 0 {
		s.variational = v
		s.own -= v.Variations()
	}
	s.Plan = newPlan(problem.Time)
	s.Restart(problem)
	return s
}

// Restart moves the solver to the start of another problem on the same orbit.
// It keeps what it has learnt about segments and degrees.
func (s *Solver) Restart(problem solver.Problem) {
	s.Y, s.Lost, problem.Y = slices.Clone(problem.Y), make([]float64, len(problem.Y)), nil
	s.Problem, s.From, s.To = problem, problem.Start, problem.Start
}

// Step implements solver.Solver. A step is one segment.
func (s *Solver) Step() error {
	d := len(s.Y) / 2
	x, restore := s.moveOrigin()
	defer restore()
	v := s.Y[d:][:s.own]
	s.begin(&s.Problem, s.To, x, v)
	for {
		next := s.choose(x, v)
		duration, err := solver.Representable(s.To, next.duration*s.Problem.Direction(), s.Problem.Span)
		if err != nil {
			return err
		}
		s.layOut(s.grids.of(next.degree), s.To, duration, x, v)
		s.guess(next)
		if s.solve() && s.solveVariations() {
			s.learn(next)
			s.accept(duration)
			return nil
		}
		s.Work.Rejected++
		s.Plan.shorten(next)
	}
}

// solveVariations iterates the linear equation along the converged orbit.
func (s *Solver) solveVariations() bool {
	if s.variational == nil {
		return true
	}
	d, p := len(s.Y)/2, &s.variations
	p.layOut(s.grid, s.start, 2*s.half, s.Y[s.own:d], s.Y[d+s.own:])
	p.coast()
	linear := make([]func(dx, dv, df []float64), p.nodes())
	for node := range linear {
		linear[node] = s.variational.Linearise(s.time(node), s.at(s.x, node), s.at(s.v, node))
	}
	previous := math.Inf(1)
	for range maxIterations {
		for node, apply := range linear {
			apply(p.at(p.x, node), p.at(p.v, node), p.at(p.f, node))
		}
		p.update()
		duration := 2 * math.Abs(p.half)
		moved := (vec.MaxNorm(p.dx) + duration*vec.MaxNorm(p.dv)) / (vec.MaxNorm(p.x) + duration*vec.MaxNorm(p.v))
		if settled(moved, previous, s.goal) {
			return true
		}
		previous = moved
	}
	return false
}

func (s *Solver) accept(duration float64) {
	d := len(s.Y) / 2
	s.Arcs[0].keep(&s.path)
	copy(s.Arcs[0].X0, s.Y) // whatever the path's origin
	s.gain(s.change[:s.own], s.change[d:][:s.own])
	if s.variational != nil {
		s.Arcs[1].keep(&s.variations)
		s.variations.gain(s.change[s.own:d], s.change[d+s.own:])
	}
	for c, change := range s.change {
		s.Y[c], s.Lost[c] = twofold.TwoSum(s.Y[c], s.Lost[c]+change)
	}
	s.From, s.To = s.To, s.To+duration
}

// Interval implements solver.Dense.
func (s *Solver) Interval() (from, to float64) { return s.From, s.To }

// At implements solver.Dense.
func (s *Solver) At(t float64, y []float64) error {
	if t == s.To {
		copy(y, s.Y)
		return nil
	}
	d, half := len(y)/2, (s.To-s.From)/2
	s.Arcs[0].at(t-s.From, half, y[:s.own], y[d:][:s.own])
	s.Arcs[1].at(t-s.From, half, y[s.own:d], y[d+s.own:])
	return nil
}

// Evaluations implements solver.Solver. It counts the cheap ones too.
func (s *Solver) Evaluations() int64 { return s.Work.Full + s.Work.Cheap }

// Counts implements method.Counter.
func (s *Solver) Counts() map[string]int64 {
	return map[string]int64{"iterations": s.Work.Iterations, "rejected_steps": s.Work.Rejected}
}

// Sync implements solver.Solver.
func (s *Solver) Sync(c *state.Codec) { state.SyncAs[historyRecord](c, "history", &s.history) }
