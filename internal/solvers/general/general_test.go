package general

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/ode"
)

// trough is a field that pulls along x in proportion to y, and the reverse.
type trough struct{}

func (trough) Potential(pos [3]float64) float64 { return pos[0] * pos[1] }

func (trough) Acceleration(path, acc [][3]float64) {
	for k, term := range path {
		acc[k] = [3]float64{-term[1], -term[0]}
	}
}

func TestJacobianMatchesDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "bodies")
		setup := testsupport.Cloud(n, rapid.IntRange(0, n-1).Draw(t, "tracers"), rapid.Uint64().Draw(t, "seed"), 1)
		setup.Softening, setup.Field = 0.2, trough{}
		gravity, y := NewGravity(setup), NewProblem(setup).Y
		got, want := make([]float64, 36*n*n), make([]float64, 36*n*n)
		solver.JacobianOf(solver.Reduce(gravity), len(y)).Jacobian(0, y, got)
		solver.JacobianOf(solver.Reduce(ode.SecondOrderFunc(gravity.Acceleration)), len(y)).Jacobian(0, y, want)
		if !floats.EqualApprox(got, want, 1e-5) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestBackEndGivesTheSameForces(t *testing.T) {
	setup := testsupport.Cloud(backendBodies+9, 5, 1, 1)
	setup.Softening, setup.Field = 0.01, trough{}
	y := NewProblem(setup).Y
	got, want := make([]float64, len(y)/2), make([]float64, len(y)/2)
	NewGravity(setup).Acceleration(0, y, nil, want)
	var err error
	if setup.Backend, err = opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1})); err != nil {
		t.Fatal(err)
	}
	if NewGravity(setup).Acceleration(0, y, nil, got); !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// drift is the exact map of free motion.
type drift struct{}

func (drift) Apply(_, h float64, _ bool, y, _ []float64) (solver.Work, error) {
	floats.AddScaled(y[:len(y)/2], h, y[len(y)/2:])
	return solver.Work{}, nil
}

func (drift) Sync(*state.Codec) {}

// wall ends the orbit when the time is this far from zero.
type wall float64

func (w wall) Observe(step solver.Dense) error {
	if _, to := step.Interval(); math.Abs(to) >= float64(w) {
		return &method.Halt{Time: math.Copysign(float64(w), to), Reason: "wall"}
	}
	return nil
}

func (wall) Sync(*state.Codec) {}

// A halt that the step has already passed waits until the run asks for its time.
func TestHaltWithinAStep(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		run := testsupport.Start(t, func(setup method.Setup) (method.Integrator, error) {
			fixed := solver.NewFixed(NewProblem(setup), 1, func() solver.Map { return drift{} })
			return New(setup, Parts{Solver: fixed, Observer: wall(2.75)}), nil
		}, testsupport.Setup(testsupport.Bodies([7]float64{1, 0, 0, 0, 2}), 1, 10*sign), nil)
		if x := run.At(2.5 * sign).Pos[0][0]; x != 5*sign {
			t.Errorf("x = %v before the halt", x)
		}
		_, err := run.Resumed().Advance(t.Context(), 2.875*sign)
		if halt, ok := errors.AsType[*method.Halt](err); !ok || halt.Time != 2.75*sign {
			t.Errorf("got %v, want a halt at %v", err, 2.75*sign)
		}
	}
}
