package picard

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// The defaults of the keys.
const (
	DefaultTolerance = 1e-13
	DefaultMaxDegree = 40
)

// Keys are the method's keys in [integrator].
type Keys struct {
	Tolerance  float64 `toml:"tolerance" step:"tolerance" doc:"error of one segment, relative to the size and speed of the system"`
	MaxDegree  int     `toml:"max_degree" doc:"highest degree of a segment's series, from 10 to 128"`
	Form       string  `toml:"form" doc:"second-order is the cascade iteration; first-order treats positions and velocities alike"`
	Start      string  `toml:"start" doc:"first guess of a segment: cold, warm (the Kepler orbit) or hot (corrected by the last revolution)"`
	Feedback   *bool   `toml:"feedback" default:"true below 32 bodies with mass" doc:"correct each iteration with the point-mass Jacobian"`
	LocalForce bool    `toml:"local_force" doc:"iterate with J2 to J6 and an offset to the full harmonic field"`
}

// Recipe returns the method picard-chebyshev.
func Recipe() general.Recipe[Keys] {
	return general.Recipe[Keys]{
		Row: method.Method{
			Name: "picard-chebyshev", Family: "error-controlled", Order: generalDegree,
			Summary:      "Picard iteration on Chebyshev series, for satellites in detailed gravity fields",
			Paper:        "Woollands & Junkins 2019",
			Supports:     method.Features{Softening: true, Collisions: true, Backends: true},
			BytesPerBody: func(int) int64 { return 30_000 },
		},
		Defaults: Keys{
			Tolerance: DefaultTolerance, MaxDegree: DefaultMaxDegree,
			Form: "second-order", Start: "hot", LocalForce: true,
		},
		Solver: func(setup method.Setup, equation ode.SecondOrder, problem solver.Problem, keys *Keys) (solver.Solver, error) {
			if keys.Feedback == nil { // among many bodies the Jacobian costs more than the vectorised force
				keys.Feedback = new(setup.Massive() < 32)
			}
			options, err := keys.options()
			if err != nil {
				return nil, err
			}
			return New(equation, problem, options), nil
		},
	}
}

func (k *Keys) options() (Options, error) {
	options := Options{
		Tolerance: k.Tolerance, MaxDegree: k.MaxDegree, Start: Start(slices.Index([]string{"cold", "warm", "hot"}, k.Start)),
		FirstOrder: k.Form == "first-order", Feedback: *k.Feedback, LocalForce: k.LocalForce,
	}
	switch {
	case k.MaxDegree < MinDegree || k.MaxDegree > MaxDegree:
		return options, setting.Bad("integrator.max_degree", "must be between %d and %d, not %d", MinDegree, MaxDegree, k.MaxDegree)
	case options.Start < 0:
		return options, setting.Bad("integrator.start", "must be \"cold\", \"warm\" or \"hot\", not %q", k.Start)
	case !options.FirstOrder && k.Form != "second-order":
		return options, setting.Bad("integrator.form", "must be \"second-order\" or \"first-order\", not %q", k.Form)
	}
	return options, general.CheckTolerance(k.Tolerance, 1e-16)
}
