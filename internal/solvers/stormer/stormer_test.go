package stormer

import (
	"errors"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/ode"
)

func oscillator(_ float64, x, _, a []float64) { a[0] = -x[0] }

func canonical(span float64, y ...float64) solver.Problem {
	return solver.Problem{Y: y, Span: span, Length: 1, Time: 1}
}

func TestEqualStepsGiveTheClassicalCoefficients(t *testing.T) {
	equal := equalSteps()
	velocity, position := equal.formulas(1)
	adams := []float64{1, 1. / 2, 5. / 12, 3. / 8, 251. / 720, 95. / 288}
	for i, stormer := range []float64{1, 0, 1. / 12, 1. / 12, 19. / 240, 3. / 40} {
		if math.Abs(position[i]-stormer) > 1e-15 || math.Abs(velocity[i]-adams[i]) > 1e-15 {
			t.Errorf("coefficients %d are %v and %v, want %v and %v", i, position[i], velocity[i], stormer, adams[i])
		}
	}
}

// The paper's first test reaches 2.33e-11, with steps of about 0.1 to 0.15.
func TestOscillatorOfThePaper(t *testing.T) {
	s := New(ode.SecondOrderFunc(oscillator), canonical(10*math.Pi, 0, 1), Options{Tolerance: 1e-13, FirstStep: 0.1, PositionOnly: true})
	worst, shortest, longest := 0.0, 1.0, 0.0
	steps, startCalls := int64(0), int64(0)
	for s.To < 10*math.Pi {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
		if s.Substeps > 0 {
			startCalls = s.Calls
			continue
		}
		steps++
		worst = max(worst, math.Abs(s.Y[0]-math.Sin(s.To)))
		shortest, longest = min(shortest, s.To-s.From), max(longest, s.To-s.From)
	}
	t.Logf("error %.2e, steps %.3f to %.3f, %d evaluations after the start", worst, shortest, longest, s.Calls-startCalls)
	if worst > 5e-11 || shortest < 0.05 || longest > 0.25 {
		t.Errorf("error %g with steps from %g to %g", worst, shortest, longest)
	}
	if s.Calls-startCalls != steps+s.Rejected {
		t.Errorf("%d evaluations for %d steps and %d failures", s.Calls-startCalls, steps, s.Rejected)
	}
}

// x = e^(−t/10) sin t + t² tests the velocity and the time in the force, in both directions.
func TestDenseOutputIsAsAccurateAsTheSteps(t *testing.T) {
	damped := ode.SecondOrderFunc(func(t float64, x, v, a []float64) {
		a[0] = 2 - 0.2*(v[0]-2*t) - 1.01*(x[0]-t*t)
	})
	for _, span := range []float64{5, -5} {
		s := New(damped, canonical(span, 0, 1), Options{Tolerance: 1e-14})
		y := make([]float64, 2)
		for math.Abs(s.To) < 5 {
			if err := s.Step(); err != nil {
				t.Fatal(err)
			}
			for _, fraction := range []float64{0, 0.3, 0.9999} {
				at := s.From + fraction*(s.To-s.From)
				sin, cos := math.Sincos(at)
				decay := math.Exp(-at / 10)
				if err := s.At(at, y); err != nil || math.Hypot(y[0]-decay*sin-at*at, y[1]-decay*(cos-sin/10)-2*at) > 1e-12 {
					t.Fatalf("at t = %g the state is %v (%v)", at, y, err)
				}
			}
		}
	}
}

func TestSingularityCollapsesTheStep(t *testing.T) {
	fall := ode.SecondOrderFunc(func(_ float64, x, _, a []float64) { a[0] = -1 / (x[0] * math.Abs(x[0])) })
	s := New(fall, canonical(2, 1, 0), Options{Tolerance: 1e-14})
	var err error
	for err == nil && s.To < 2 {
		err = s.Step()
	}
	if impact := math.Pi / math.Sqrt(8); !errors.Is(err, solver.ErrCollapsed) || math.Abs(s.To-impact) > 1e-9 {
		t.Errorf("ended with %v at t = %v, want a collapse at %v", err, s.To, impact)
	}
}
