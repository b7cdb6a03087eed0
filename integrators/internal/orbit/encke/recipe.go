package encke

import (
	"errors"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/adams"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// Keys are the method's keys in [integrator].
type Keys struct {
	Tolerance float64 `toml:"tolerance" step:"tolerance" doc:"error of one step, relative to the size and speed of the system"`
	Order     int     `toml:"order" doc:"order of the Adams corrector, from 4 to 14"`
	Rectify   float64 `toml:"rectify" doc:"relative departure at which the Kepler orbits are renewed"`
	Variable  string  `toml:"variable" doc:"independent variable: time, or anomaly (the universal anomaly of the fastest followed body)"`
	Reference *int64  `toml:"reference" default:"the one that dominates each body" doc:"ID of a fixed reference body"`
}

// Recipe returns the method encke. Its equation must be a *forces.Model.
func Recipe() general.Recipe[Keys] {
	return general.Recipe[Keys]{
		Row: method.Method{
			Name: "encke", Family: "error-controlled", Order: adams.DefaultOrder,
			Summary:      "Integrates the departure from Kepler orbits, for weakly perturbed motion",
			Paper:        "Whitlock et al. 1970; Holdridge 1962",
			Supports:     method.Features{Collisions: true},
			MaxBodies:    2000, // its sums are neither vectorised nor shared
			BytesPerBody: func(int) int64 { return 3000 },
		},
		Defaults: Keys{Tolerance: adams.DefaultTolerance, Order: adams.DefaultOrder, Rectify: 0.01, Variable: "time"},
		Solver: func(setup method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *Keys) (solver.Solver, error) {
			model, ok := equation.(*forces.Model)
			if !ok {
				return nil, errors.New("the method encke needs a body with mass")
			}
			options, err := keys.options(setup)
			if err != nil {
				return nil, err
			}
			return New(model, problem, options), nil
		},
	}
}

func (k *Keys) options(setup method.Setup) (options Options, err error) {
	options = Options{Rectify: k.Rectify, Anomaly: k.Variable == "anomaly", Reference: Dominant}
	switch {
	case !(k.Rectify > 0 && k.Rectify <= 1):
		return options, setting.Bad("integrator.rectify", "must be above 0 and at most 1, not %g", k.Rectify)
	case !options.Anomaly && k.Variable != "time":
		return options, setting.Bad("integrator.variable", "must be \"time\" or \"anomaly\", not %q", k.Variable)
	case k.Reference != nil:
		if options.Reference = slices.Index(setup.Particles.ID[:setup.Massive()], *k.Reference); options.Reference < 0 {
			return options, setting.Bad("integrator.reference", "must be the ID of a body with mass, not %d", *k.Reference)
		}
	}
	table := adams.Keys{Tolerance: k.Tolerance, Order: k.Order, Corrections: 1, Form: "second-order"}
	options.Adams, err = table.Options()
	return options, err
}
