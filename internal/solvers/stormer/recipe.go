package stormer

import (
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// DefaultTolerance is the tolerance when the user sets none.
const DefaultTolerance = 1e-14

// Keys are the method's keys in [integrator].
type Keys struct {
	Tolerance float64 `toml:"tolerance" step:"tolerance" doc:"Error of one step, relative to the size and speed of the system."`
}

// Recipe returns the method stormer-cowell.
func Recipe() general.Recipe[Keys] {
	return general.Recipe[Keys]{
		Row: method.Method{
			Name: "stormer-cowell", Family: "error-controlled", Order: backpoints + 1,
			Summary:      "Variable-step multistep method with one force evaluation a step",
			Paper:        "Berry & Healy",
			Supports:     method.Features{Softening: true, Field: true, Collisions: true, Backends: true},
			BytesPerBody: func(int) int64 { return 1200 },
		},
		Defaults: Keys{Tolerance: DefaultTolerance},
		Solver: func(_ method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *Keys) (solver.Solver, error) {
			if err := general.CheckTolerance(keys.Tolerance, 1e-18); err != nil {
				return nil, err
			}
			return New(equation, problem, Options{Tolerance: keys.Tolerance}), nil
		},
	}
}
