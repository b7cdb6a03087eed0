package collocation

import (
	"io"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/general"
)

type keys struct {
	Step   float64 `toml:"step" step:"proportional" unit:"time" doc:"The constant step; 0 chooses one from the fastest orbit."`
	Scheme string  `toml:"scheme" doc:"The nodes and the highest derivative of the force; firn methods lists them."`
}

// Method returns the row of hermite-collocation.
func Method() method.Method {
	row := method.Method{
		Name: "hermite-collocation", Family: "fixed step",
		Summary:      "Implicit time-symmetric schemes that use the jerk and the snap at several nodes",
		Paper:        "Dittmann",
		Supports:     method.Features{Softening: true, Field: true, Backends: true},
		BytesPerBody: func(int) int64 { return 3000 },
		Options:      func() any { return &general.Options[keys]{Integrator: keys{Scheme: defaultScheme}} },
		New:          newIntegrator,
	}
	for _, s := range schemes() {
		row.Schemes = append(row.Schemes, method.Scheme{Name: s.name, Order: s.order(), Forces: s.points - 1, Default: s.name == defaultScheme})
		if s.name == defaultScheme {
			row.Order = s.order()
		}
	}
	return row
}

// integrator releases the sources that the back end holds for it.
type integrator struct {
	*general.Integrator
	io.Closer
}

func newIntegrator(setup method.Setup) (method.Integrator, error) {
	k := &setup.Options.(*general.Options[keys]).Integrator
	s, err := schemeNamed(k.Scheme)
	if err == nil {
		err = general.ResolveStep(setup, &k.Step, s.order())
	}
	if err != nil {
		return nil, err
	}
	f, err := newForces(setup)
	if err != nil {
		return nil, err
	}
	t := s.tableau()
	fixed := solver.NewFixed(general.NewProblem(setup), k.Step, func() solver.Map { return newStepper(s, t, f) })
	return integrator{general.New(setup, general.Parts{Solver: fixed}), f.sources}, nil
}

func schemeNamed(name string) (scheme, error) {
	all := schemes()
	if i := slices.IndexFunc(all, func(s scheme) bool { return s.name == name }); i >= 0 {
		return all[i], nil
	}
	var names []string
	for _, s := range all {
		names = append(names, s.name)
	}
	return scheme{}, setting.Bad("integrator.scheme", "must be one of %s, not %q", strings.Join(names, ", "), name)
}
