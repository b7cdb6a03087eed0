package picard

import (
	"errors"
	"math"
	"testing"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/harmonics"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/ode"
)

func defaults(tolerance float64) Options {
	return Options{Tolerance: tolerance, MaxDegree: DefaultMaxDegree, Start: Hot, Feedback: true, LocalForce: true}
}

// satellite returns an orbit from perigee in a seeded field of the Earth, and its period.
func satellite(degree int, a, e, inclination float64) (*forces.Model, solver.Problem) {
	const gm, radius = 398600.4418, 6378.137
	system := forces.PointMasses(&general.Gravity{GM: []float64{gm, 0}, Massive: 1})
	if system.Planet.Rate = 7.292115e-5; degree > 0 {
		field := harmonics.Random(degree, 1)
		system.Field, system.Zonal = harmonics.NewField(field.Coefficients, gm, radius), harmonics.NewField(field.Truncate(6, 0), gm, radius)
	}
	elements := kepler.Elements{SemiMajorAxis: a, Eccentricity: e, Inclination: inclination * math.Pi / 180}
	pos, vel, _ := elements.State(gm)
	return forces.New(system), solver.Problem{
		Y: append(pos[:], vel[:]...), Span: elements.Period(gm), Length: pos[0], Time: pos[0] / xyz.Of(vel).Norm(),
	}
}

func reach(t *testing.T, s *Solver, end float64) []float64 {
	t.Helper()
	for math.Abs(s.To) < math.Abs(end) {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	y := make([]float64, len(s.Y))
	if err := s.At(end, y); err != nil {
		t.Fatal(err)
	}
	return y
}

func TestMatricesIntegratePolynomialsExactly(t *testing.T) {
	for _, degree := range []int{10, 11, 40} {
		g, n := newGrid(degree), degree+1
		f, once, twice := make([]float64, n), make([]float64, n), make([]float64, n)
		for j, since := range g.since {
			f[j] = math.Pow(since/2, float64(degree))
		}
		g.once.apply(n, 1, f, once)
		g.twice.apply(n, 1, f, twice)
		for j, since := range g.since {
			if want := f[j] * since / float64(n); math.Abs(once[j]-want) > 1e-15 || math.Abs(twice[j]-want*since/float64(n+1)) > 1e-15 {
				t.Errorf("degree %d, node %d: %v and %v", degree, j, once[j], twice[j])
			}
		}
	}
}

// The paper's first-order example v′ = cos(t + εv) has a closed form.
func TestFirstOrderEquationOfThePaper(t *testing.T) {
	const epsilon = 0.3
	equation := ode.SecondOrderFunc(func(t float64, _, v, a []float64) { a[0] = math.Cos(t + epsilon*v[0]) })
	for _, direction := range []float64{1, -1} {
		options := defaults(1e-14)
		options.FirstOrder = true
		s := New(equation, solver.Problem{Y: []float64{0, 0}, Span: direction, Length: 1, Time: 1}, options)
		for at := 0.1 * direction; math.Abs(at) < 3.2; at *= 1.2 {
			phase := 2 * math.Atan(math.Sqrt((1+epsilon)/(1-epsilon))*math.Tan(at*math.Sqrt(1-epsilon*epsilon)/2))
			if got, want := reach(t, s, at)[1], (phase-at)/epsilon; math.Abs(got-want) > 1e-14 {
				t.Errorf("v(%g) = %v, want %v", at, got, want)
			}
		}
	}
}

// third converges a third of an equatorial orbit as one segment, as in the paper's figure 2.
func third(t *testing.T, degree int, a float64, change func(*Options)) (iterations, fullPerNode int64) {
	t.Helper()
	model, problem := satellite(degree, a, 0, 0)
	options := defaults(1e-14)
	options.MaxDegree = 256
	change(&options)
	s := New(model, problem, options)
	s.Plan.Slots[1].Degree = 32 + 3*degree/2
	if err := s.Step(); err != nil || math.Abs(3*s.To/problem.Span-1) > 1e-6 {
		t.Fatalf("the segment ends at %g of the orbit: %v", s.To/problem.Span, err)
	}
	return s.Work.Iterations, s.Work.Full / int64(s.degree)
}

func TestFeedbackSavesAThirdOfTheIterations(t *testing.T) {
	for _, a := range []float64{8000, 20000} {
		for _, degree := range []int{40, 120} {
			with, full := third(t, degree, a, func(*Options) {})
			without, fullWithout := third(t, degree, a, func(o *Options) { o.Feedback = false })
			t.Logf("a = %g, degree %d: %d iterations for %d, and %d full evaluations a node for %d", a, degree, with, without, full, fullWithout)
			if saved := 1 - float64(with)/float64(without); saved < 0.3 || saved > 0.55 || full > 3 || full > fullWithout {
				t.Errorf("a = %g, degree %d: feedback saves %.2f", a, degree, saved)
			}
		}
	}
}

func TestCascadeHalvesTheIterationsOfFirstOrderForm(t *testing.T) {
	count := func(firstOrder, feedback bool) float64 {
		n, _ := third(t, 0, 8000, func(o *Options) { o.Start, o.FirstOrder, o.Feedback = Cold, firstOrder, feedback })
		return float64(n)
	}
	first, cascade, fed := count(true, false), count(false, false), count(true, true)
	t.Logf("cold start: %g iterations in first-order form, %g with feedback, %g in cascade", first, fed, cascade)
	if first <= 20 || math.Abs(cascade/first-0.5) > 0.1 || fed > 0.7*first {
		t.Error("the counts differ from the paper's")
	}
}

func TestEachEnhancementSavesWorkAndChangesNothing(t *testing.T) {
	run := func(change func(*Options)) (work, xyz.Vec) {
		model, problem := satellite(20, 7000, 0.01, 45)
		options := defaults(1e-13)
		change(&options)
		s := New(model, problem, options)
		y := reach(t, s, 8*problem.Span)
		return s.Work, xyz.At(y, 0)
	}
	hot, want := run(func(*Options) {})
	warm, warmEnd := run(func(o *Options) { o.Start = Warm })
	cold, coldEnd := run(func(o *Options) { o.Start = Cold })
	full, fullEnd := run(func(o *Options) { o.LocalForce = false })
	_, firstEnd := run(func(o *Options) { o.FirstOrder = true })
	t.Logf("hot %+v, warm %+v, cold %+v, without the local force %+v", hot, warm, cold, full)
	if hot.Iterations >= warm.Iterations || warm.Iterations >= cold.Iterations || 3*hot.Full > 2*full.Full {
		t.Error("an enhancement saves too little")
	}
	for i, end := range []xyz.Vec{warmEnd, coldEnd, fullEnd, firstEnd} {
		if apart := end.Sub(want).Norm(); apart > 1e-8 {
			t.Errorf("variant %d ends %g km away", i, apart)
		}
	}
}

// The paper finds three segments for 1e-7 and seven for 1e-15, in a field that it does not state.
func TestSegmentsFollowTheTolerance(t *testing.T) {
	for _, c := range []struct {
		tolerance    float64
		fewest, most int
	}{{1e-7, 3, 3}, {1e-15, 5, 9}} {
		for _, degree := range []int{20, 70} {
			model, problem := satellite(degree, 8000, 0, 45)
			s := New(model, problem, defaults(c.tolerance))
			reach(t, s, 2*problem.Span)
			slots := len(s.Plan.Slots)
			t.Logf("tolerance %g, field of degree %d: %d segments, needing degree %d", c.tolerance, degree, slots, s.needed)
			if slots < c.fewest || slots > c.most {
				t.Errorf("tolerance %g, field of degree %d: %d segments", c.tolerance, degree, slots)
			}
		}
	}
}

func TestSegmentsRealignAtEachPerigee(t *testing.T) {
	model, problem := satellite(4, 26554, 0.72, 30)
	s, perigees := New(model, problem, defaults(1e-12)), 0
	for s.To < 20.5*problem.Span {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
		if pos, vel := xyz.At(s.Y, 0), xyz.At(s.Y, 1); pos.Norm() < 8000 && math.Abs(pos.Unit().Dot(vel.Unit())) < 0.01 {
			perigees++
		}
	}
	if perigees != 20 || len(s.Plan.Slots)%2 == 0 {
		t.Errorf("%d segments ended at perigee, with %d to an orbit", perigees, len(s.Plan.Slots))
	}
}

func TestBoundaryValueFormRecoversTheVelocity(t *testing.T) {
	model, problem := satellite(20, 8000, 0.05, 45)
	period, want := problem.Span, xyz.At(problem.Y, 1)
	connect := func(fraction float64) ([]float64, error) {
		problem.Span = fraction * period
		end := reach(t, New(model, problem, defaults(1e-14)), problem.Span)[:3]
		guess := problem
		guess.Y = append(problem.Y[:3:3], 0.1, 5, 5)
		return Connect(model, guess, end, 1e-14)
	}
	for _, fraction := range []float64{0.05, 0.25, -0.25} {
		if got, err := connect(fraction); err != nil || xyz.At(got, 0).Sub(want).Norm() > 1e-12 {
			t.Errorf("%g of an orbit: got %v, want %v: %v", fraction, got, want, err)
		}
	}
	if got, err := connect(0.45); !errors.Is(err, solver.ErrDiverged) {
		t.Errorf("past the limit of convergence: got %v, %v", got, err)
	}
}

func TestSingularityCollapsesTheSegment(t *testing.T) {
	fall := ode.SecondOrderFunc(func(_ float64, x, _, a []float64) { a[0] = -1 / (x[0] * math.Abs(x[0])) })
	s := New(fall, solver.Problem{Y: []float64{1, 0}, Span: 2, Length: 1, Time: 1}, defaults(1e-13))
	var err error
	for err == nil && s.To < 2 {
		err = s.Step()
	}
	if impact := math.Pi / math.Sqrt(8); !errors.Is(err, solver.ErrCollapsed) || math.Abs(s.To-impact) > 1e-9 {
		t.Errorf("ended with %v at t = %v, want a collapse at %v", err, s.To, impact)
	}
}
