// Package powerseries is the parameter-free N-body method of Pruett, Ingham &
// Herman. With inverse separations as variables gravity is polynomial, so its
// power series follow from Cauchy products. Every step chooses its order and length.
package powerseries

import (
	"math"
	"unsafe"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

const (
	// defaultTolerance is the paper's u: ten times the spacing of doubles at 1.
	defaultTolerance = 10 * 0x1p-52

	// minOrder is where the search for the cheapest order begins. Below it,
	// coefficients that vanish by symmetry would end the search.
	minOrder = 6

	// maxShare is the most of the tolerance that one step may spend.
	maxShare = 1.0 / 64

	// pairsPerBlock is the work that repays waking another core.
	pairsPerBlock = 128

	maxBodies = 1024
)

type keys struct {
	Tolerance float64 `toml:"tolerance" step:"tolerance" doc:"The error of the velocities summed over duration, relative to the largest initial speed."`
	Duration  float64 `toml:"duration" unit:"time" doc:"The time over which the tolerance is spent; 0 takes up to a thousand dynamical times."`
}

// Method returns the row of power-series.
func Method() method.Method {
	return general.Method(general.Recipe[keys]{
		Row: method.Method{
			Name: "power-series", Family: "error-controlled", Order: maxOrder,
			Summary:      "Power series of adaptive order and step, with nothing to set, on all cores",
			Paper:        "Pruett, Ingham & Herman",
			Supports:     method.Features{Softening: true, Collisions: true},
			MaxBodies:    maxBodies,
			BytesPerBody: func(n int) int64 { return int64(n)*int64(unsafe.Sizeof(pair{}))/2 + 2000 },
		},
		Defaults: keys{Tolerance: defaultTolerance},
		Solver: func(setup method.Setup, _ ode.SecondOrder, problem solver.Problem, k *keys) (solver.Solver, error) {
			if n := setup.Particles.Len(); n > maxBodies {
				return nil, setting.Bad("integrator.method", "power-series takes at most %d bodies, not %d", maxBodies, n)
			}
			if err := general.CheckTolerance(k.Tolerance, 1e-18); err != nil {
				return nil, err
			}
			if k.Duration == 0 {
				// The paper takes the length of the run, but then extending a run would change its orbit.
				k.Duration = method.FloorPowerOfTwo(1024 * problem.Time)
			}
			if !(k.Duration > 0) || math.IsInf(k.Duration, 0) {
				return nil, setting.Bad("integrator.duration", "must be positive and finite, not %g", k.Duration)
			}
			return newStepper(setup, problem, *k), nil
		},
	})
}

// stepper is a solver.Solver.
type stepper struct {
	solver.Series
	recurrence *recurrence
	problem    solver.Problem
	backend    backend.Backend

	allowance float64 // ε·vₛ/T: the error of the velocity per unit time
	tolerance float64
	stretch   float64 // the step of the latest expansion, in its units
	orders    int64   // summed over the steps
}

func newStepper(setup method.Setup, problem solver.Problem, k keys) *stepper {
	// A start from rest has no speed of its own.
	speed := 0.1 * problem.Length / problem.Time
	for i := range setup.Particles.Len() {
		v := setup.Particles.Vel.At(i)
		speed = max(speed, math.Sqrt(v[0]*v[0]+v[1]*v[1]+v[2]*v[2]))
	}
	return &stepper{
		Series: solver.NewSeries(problem, maxOrder), recurrence: newRecurrence(setup.GM(), setup.Massive(), setup.Softening),
		problem: problem, backend: setup.Backend, allowance: k.Tolerance * speed / k.Duration, tolerance: k.Tolerance,
	}
}

// Step implements solver.Solver.
func (s *stepper) Step() error {
	if err := s.Expand(&s.problem, s.expand); err != nil {
		return err
	}
	h, err := solver.Representable(s.To, s.problem.Directed(s.stretch*s.Unit), s.problem.Span)
	if err != nil {
		return err
	}
	s.orders += int64(s.Order)
	s.Advance(h)
	return nil
}

// expand raises the order until the work per unit time first increases (section 5).
func (s *stepper) expand() {
	s.begin()
	var speeds [maxOrder + 1]float64
	speeds[0] = s.largestSpeedTerm(0)
	cheapest := math.Inf(1)
	for s.Order < maxOrder {
		s.raise()
		m := s.Order
		if speeds[m] = s.largestSpeedTerm(m); m < minOrder {
			continue
		}
		// Equation 14 for order m − 1, whose first neglected term is this one.
		term := neglected(speeds[:m+1])
		s.stretch = min(math.Pow(s.allowance*s.Unit/term, 1/float64(m-1)), solver.MaxStretch)
		// After a start at pericentre, the initial speed and the duration are far from the
		// orbit's. So no step may spend more than a share of the tolerance at the present speed.
		share := maxShare * s.tolerance * max(speeds[0], speeds[1])
		if s.allowance*s.Unit*s.stretch > share && term > 0 {
			s.stretch = min(s.stretch, math.Pow(share/term, 1/float64(m)))
		}
		cost := work(m) / s.stretch
		if !(cost <= cheapest) {
			return
		}
		cheapest = cost
	}
}

func (s *stepper) begin() {
	for c, value := range s.Y {
		s.Terms[c][0] = value
	}
	s.Order, s.recurrence.terms, s.recurrence.lost, s.recurrence.unit = 0, s.Terms, s.Lost, s.Unit
}

// raise adds one order. All blocks finish each pass before the next begins.
func (s *stepper) raise() {
	r := s.recurrence
	r.m = s.Order
	grain := max(1, 2*pairsPerBlock/max(r.massive, 1))
	s.backend.Each(len(r.gm), grain, pairPass{r})
	s.backend.Each(len(r.gm), 16*grain, bodyPass{r})
	s.Order++
}

func (s *stepper) largestSpeedTerm(m int) float64 {
	largest := 0.0
	for v := s.Terms[len(s.Terms)/2:]; len(v) > 0; v = v[3:] {
		largest = max(largest, math.Hypot(math.Hypot(v[0][m], v[1][m]), v[2][m]))
	}
	return largest
}

// neglected returns the last of the terms, unless it falls well below the trend of
// those of the other parity, as every second term does for bodies at rest.
func neglected(terms []float64) float64 {
	m := len(terms) - 1
	if terms[m-1] == 0 || terms[m-3] == 0 || terms[m-2] > math.Sqrt(terms[m-1])*math.Sqrt(terms[m-3])/2 {
		return terms[m]
	}
	return max(terms[m], terms[m-1]*math.Sqrt(terms[m-1]/terms[m-3])/2)
}

// work counts the operations of a step of order m for one pair (equations 15 to 19).
// The factor N² is the same at every order.
func work(m int) float64 { return 13 * float64((m+1)*(m+2)) }

// Evaluations implements solver.Solver.
func (s *stepper) Evaluations() int64 { return s.orders }

// Sync implements solver.Solver.
func (s *stepper) Sync(c *state.Codec) {
	state.SyncAs[seriesRecord](c, "series", &s.Series)
	c.Sync("orders", &s.orders)
}
