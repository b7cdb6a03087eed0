package adams

import (
	"errors"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/ode"
)

func oscillator() ode.SecondOrder {
	return ode.SecondOrderFunc(func(_ float64, x, _, a []float64) { a[0] = -x[0] })
}

func canonical(span float64, y ...float64) solver.Problem {
	return solver.Problem{Y: y, Span: span, Length: 1, Time: 1}
}

func reach(t *testing.T, s *Solver, end float64) []float64 {
	t.Helper()
	for math.Abs(s.Elapsed) < math.Abs(end)*(1-1e-12) {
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

func TestCoefficientsAreHoldridges(t *testing.T) {
	basis := newNewton()
	predictor, corrector := basis.predictor(7), basis.corrector(7)
	for j, want := range [][2]float64{{1, 1}, {1. / 2, -1. / 2}, {5. / 12, -1. / 12}, {3. / 8, -1. / 24}, {251. / 720, -19. / 720}, {95. / 288, -3. / 160}, {19087. / 60480, -863. / 60480}} {
		if math.Abs(predictor.velocity[j]-want[0]) > 2e-16 || math.Abs(corrector.velocity[j]-want[1]) > 2e-16 {
			t.Errorf("difference %d has %v and %v, want %v", j, predictor.velocity[j], corrector.velocity[j], want)
		}
	}
}

// Whitlock et al. (1970), appendix J, integrate the sine to π with n points.
func TestSineTableOfAppendixJ(t *testing.T) {
	for _, c := range []struct {
		points, steps, corrections int
		want                       float64
	}{{6, 32, 1, 6.8e-10}, {6, 64, 1, 2.7e-12}, {8, 32, 1, 5.8e-12}, {6, 32, 0, 4.2e-7}, {8, 32, 0, 3.7e-9}} {
		s := New(oscillator(), canonical(math.Pi, 0, 1), Options{Order: c.points + 1, Corrections: c.corrections, FixedStep: math.Pi / float64(c.steps)})
		got := math.Abs(reach(t, s, math.Pi)[0])
		t.Logf("%+v: %.3g", c, got)
		if math.Abs(got/c.want-1) > 0.02 {
			t.Errorf("%+v: the error is %.3g", c, got)
		}
	}
}

func TestStartCostsLessThanRungeKutta(t *testing.T) {
	s := New(oscillator(), canonical(1, 0, 1), Options{Order: 13, FixedStep: math.Pi / 64})
	if err := s.Step(); err != nil || s.Calls > 89 || math.Abs(s.Y[0]-math.Sin(s.Elapsed)) > 1e-15 {
		t.Errorf("%d evaluations reached %v at %v: %v", s.Calls, s.Y, s.Elapsed, err)
	}
}

func TestBothFormsHaveTheirOrder(t *testing.T) {
	for _, firstOrder := range []bool{false, true} {
		for _, order := range []int{4, 7} {
			got := testsupport.Order(100, func(steps int) float64 {
				options := Options{Order: order, Corrections: 2, FirstOrder: firstOrder, FixedStep: 8 / float64(steps)}
				y := reach(t, New(oscillator(), canonical(8, 0, 1), options), 8)
				return math.Hypot(y[0]-math.Sin(8), y[1]-math.Cos(8))
			})
			if math.Abs(got-float64(order)) > 0.2 {
				t.Errorf("order %d, first-order form %v: measured %.2f", order, firstOrder, got)
			}
		}
	}
}

func TestHalvingKeepsThePolynomial(t *testing.T) {
	tabulate := func(h float64) table {
		values := newTable(7, 1)
		for j := range values {
			values[j][0] = math.Pow(1.5-h*float64(j), 6)
		}
		values.difference()
		return values
	}
	got, want := tabulate(0.5), tabulate(0.25)
	got.halve()
	for j := range got {
		if math.Abs(got[j][0]-want[j][0]) > 1e-13 {
			t.Errorf("difference %d is %v, want %v", j, got[j], want[j])
		}
	}
}

func TestEccentricOrbitHalvesAndDoublesWithoutRestarting(t *testing.T) {
	for _, form := range []string{"second-order", "first-order"} {
		setup, keys := testsupport.Kepler(1, 0.99, 0.3), Recipe().Defaults
		keys.Form = form
		run := testsupport.Start(t, general.Method(Recipe()).New, setup, &general.Options[Keys]{Integrator: keys})
		for k := 1.0; k <= 37; k++ {
			at := setup.Span * k / 37
			if miss := testsupport.Distance(run.At(at).Pos, testsupport.ExactBinary(setup, at).Pos); miss > 2e-11 {
				t.Errorf("%s: off by %g at t = %g", form, miss, at)
			}
		}
		if counts := run.Integrator.(*general.Integrator).Counts(); counts["halvings"] < 8 || counts["doublings"] < 8 || counts["restarts"] > 0 {
			t.Errorf("%s: %v", form, counts)
		}
	}
}

// x = e^(−t/10) sin t + t² has the time and the velocity in its force.
func TestDampedForcedMotionInBothDirections(t *testing.T) {
	damped := ode.SecondOrderFunc(func(t float64, x, v, a []float64) { a[0] = 2 - 0.2*(v[0]-2*t) - 1.01*(x[0]-t*t) })
	for _, direction := range []float64{1, -1} {
		s := New(damped, canonical(direction, 0, 1), Options{Tolerance: 1e-14, Order: DefaultOrder, Corrections: 1})
		for at := 0.01 * direction; math.Abs(at) < 5; at *= 1.3 {
			if y := reach(t, s, at); math.Abs(y[0]-math.Exp(-at/10)*math.Sin(at)-at*at) > 1e-13 {
				t.Errorf("x(%g) = %v", at, y[0])
			}
		}
	}
}

func TestAJumpInTheForceIsCrossed(t *testing.T) {
	jump := ode.SecondOrderFunc(func(t float64, _, _, a []float64) { a[0] = math.Copysign(1, 1.1-t) })
	s := New(jump, canonical(3, 0, 0), Options{Tolerance: 1e-11, Order: DefaultOrder, Corrections: 1})
	if y := reach(t, s, 3); math.Abs(y[1]+0.8) > 1e-8 {
		t.Errorf("got %v after %d evaluations", y, s.Calls)
	}
}

func TestSingularityCollapsesTheStep(t *testing.T) {
	fall := ode.SecondOrderFunc(func(_ float64, x, _, a []float64) { a[0] = -1 / (x[0] * math.Abs(x[0])) })
	s := New(fall, canonical(2, 1, 0), Options{Tolerance: 1e-14, Order: DefaultOrder, Corrections: 1})
	var err error
	for err == nil && s.Elapsed < 2 {
		err = s.Step()
	}
	if impact := math.Pi / math.Sqrt(8); !errors.Is(err, solver.ErrCollapsed) || math.Abs(s.Elapsed-impact) > 1e-9 {
		t.Errorf("ended with %v at t = %v, want a collapse at %v", err, s.Elapsed, impact)
	}
}
