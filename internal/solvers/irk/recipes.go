package irk

import (
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// DefaultNewtonStages is the number of stages in the Newton paper's experiments.
const DefaultNewtonStages = 6

// MaxNewtonSize is the largest state for which dense Jacobians are worth trying.
const MaxNewtonSize = 768

// FixedPointKeys are the keys of irkgl16 in [integrator].
type FixedPointKeys struct {
	Step float64 `toml:"step" step:"proportional" unit:"time" doc:"The constant step; 0 chooses one from the fastest orbit."`
}

// FixedPointRecipe returns the method irkgl16.
func FixedPointRecipe() general.Recipe[FixedPointKeys] {
	return general.Recipe[FixedPointKeys]{
		Row: method.Method{
			Name: "irkgl16", Family: "fixed step", Order: 2 * MaxStages,
			Summary:      "Symplectic Gauss collocation, its eight stages in the lanes of the vector unit",
			Paper:        "Antoñana, Makazaga & Murua",
			Supports:     method.Features{Softening: true, Field: true},
			BytesPerBody: func(int) int64 { return 2500 },
		},
		Solver: func(setup method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *FixedPointKeys) (solver.Solver, error) {
			if err := general.ResolveStep(setup, &keys.Step, 2*MaxStages); err != nil {
				return nil, err
			}
			isa := setup.Backend.Describe().ISA
			return solver.NewFixed(problem, keys.Step, func() solver.Map {
				return SecondOrder(equation, len(problem.Y), MaxStages, isa)
			}), nil
		},
	}
}

// NewtonKeys are the keys of irk-newton in [integrator].
type NewtonKeys struct {
	Step   float64 `toml:"step" step:"proportional" unit:"time" doc:"The constant step; 0 chooses one from the fastest orbit."`
	Stages int     `toml:"stages" doc:"Stages of the Gauss method, from 1 to 8; the order is twice this."`
}

// NewtonRecipe returns the method irk-newton.
func NewtonRecipe() general.Recipe[NewtonKeys] {
	return general.Recipe[NewtonKeys]{
		Row: method.Method{
			Name: "irk-newton", Family: "fixed step", Order: 2 * DefaultNewtonStages,
			Summary:   "Symplectic Gauss collocation by Newton iteration, for stiff problems",
			Paper:     "Antoñana, Makazaga & Murua",
			Supports:  method.Features{Softening: true, Field: true},
			MaxBodies: MaxNewtonSize / 6,
			// Sixteen matrices of (6n)² numbers, for the orbit and again for output.
			BytesPerBody: func(n int) int64 { return 2 * 16 * 36 * 8 * int64(n) },
		},
		Defaults: NewtonKeys{Stages: DefaultNewtonStages},
		Solver: func(setup method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *NewtonKeys) (solver.Solver, error) {
			if keys.Stages < 1 || keys.Stages > MaxStages {
				return nil, setting.Bad("integrator.stages", "must be between 1 and %d, not %d", MaxStages, keys.Stages)
			}
			if len(problem.Y) > MaxNewtonSize {
				return nil, setting.Bad("integrator.method", "irk-newton needs dense Jacobians, and takes at most %d bodies; choose irkgl16", MaxNewtonSize/6)
			}
			if err := general.ResolveStep(setup, &keys.Step, 2*keys.Stages); err != nil {
				return nil, err
			}
			stages := keys.Stages
			return solver.NewFixed(problem, keys.Step, func() solver.Map {
				return Newton(solver.Reduce(equation), len(problem.Y), stages)
			}), nil
		},
	}
}
