package adams

import (
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// The defaults of the keys.
const (
	DefaultTolerance = 1e-14
	DefaultOrder     = 12
)

// Keys are the method's keys in [integrator].
type Keys struct {
	Tolerance   float64 `toml:"tolerance" step:"tolerance" doc:"error of one step, relative to the size and speed of the system"`
	Order       int     `toml:"order" doc:"order of the corrector, from 4 to 14"`
	Corrections int     `toml:"corrections" doc:"applications of the corrector in a step, from 0 to 4"`
	Form        string  `toml:"form" doc:"second-order integrates the acceleration twice; first-order treats positions and velocities alike"`
}

// Recipe returns the method adams.
func Recipe() general.Recipe[Keys] {
	return general.Recipe[Keys]{
		Row: method.Method{
			Name: "adams", Family: "error-controlled", Order: DefaultOrder,
			Summary:      "Adams-Moulton method in backward differences, with halving and doubling",
			Paper:        "Holdridge 1962",
			Supports:     method.Features{Softening: true, Field: true, Collisions: true, Backends: true},
			BytesPerBody: func(int) int64 { return 3000 },
		},
		Defaults: Keys{Tolerance: DefaultTolerance, Order: DefaultOrder, Corrections: 1, Form: "second-order"},
		Solver: func(_ method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *Keys) (solver.Solver, error) {
			options, err := keys.Options()
			if err != nil {
				return nil, err
			}
			return New(equation, problem, options), nil
		},
	}
}

// Options checks the keys and returns what they ask for.
func (k *Keys) Options() (Options, error) {
	options := Options{Tolerance: k.Tolerance, Order: k.Order, Corrections: k.Corrections, FirstOrder: k.Form == "first-order"}
	switch {
	case k.Order < MinOrder || k.Order > MaxOrder:
		return options, setting.Bad("integrator.order", "must be between %d and %d, not %d", MinOrder, MaxOrder, k.Order)
	case k.Corrections < 0 || k.Corrections > 4:
		return options, setting.Bad("integrator.corrections", "must be between 0 and 4, not %d", k.Corrections)
	case !options.FirstOrder && k.Form != "second-order":
		return options, setting.Bad("integrator.form", "must be \"second-order\" or \"first-order\", not %q", k.Form)
	}
	return options, general.CheckTolerance(k.Tolerance, 1e-18)
}
