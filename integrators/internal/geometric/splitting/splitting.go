// Package splitting runs any symmetric sequence of drifts and kicks from a table:
// force-gradient schemes, their compositions, and Hessian-free schemes.
package splitting

import (
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
)

// Options are the keys of a splitting method.
type Options struct {
	Integrator struct {
		Scheme string  `toml:"scheme" doc:"The sequence of drifts and kicks; firn methods lists them."`
		Step   float64 `toml:"step" step:"proportional" unit:"time" doc:"The time step; 0 chooses one from the fastest orbit."`
	} `toml:"integrator"`
}

// Methods returns the rows of gradient and hessian-free.
func Methods() []method.Method {
	gradient, hessianFree := Gradient(), HessianFree()
	return []method.Method{
		{
			Name: "gradient", Family: "fixed step", Order: 6, Paper: "Omelyan, Mryglod & Folk 2002",
			Summary:      "Symplectic force-gradient schemes of orders 2 to 16",
			Supports:     method.Features{Softening: true, Field: true, Backends: true},
			BytesPerBody: func(int) int64 { return 700 },
			Schemes:      gradient.Schemes(), Options: gradient.Options, New: gradient.New,
		},
		{
			Name: "hessian-free", Family: "fixed step", Order: 4, Paper: "Omelyan 2006; Schäfers et al. 2025",
			Summary:      "Reversible schemes with a shifted force in place of the gradient",
			Supports:     method.Features{Softening: true, Field: true, Backends: true},
			BytesPerBody: func(int) int64 { return 750 },
			Schemes:      hessianFree.Schemes(), Options: hessianFree.Options, New: hessianFree.New,
		},
	}
}

// Family is a catalogue of schemes with one way of taking a gradient kick.
type Family struct {
	schemes     []scheme
	preferred   string
	hessianFree bool
}

// Gradient returns the schemes that evaluate the force gradient.
func Gradient() Family { return Family{gradientSchemes(), "g6", false} }

// HessianFree returns the schemes that replace it by a force at shifted positions.
func HessianFree() Family { return Family{hessianFreeSchemes(), "ABADABADABA", true} }

// Options returns the default options.
func (f Family) Options() any {
	var options Options
	options.Integrator.Scheme = f.preferred
	return &options
}

// Schemes lists the schemes with their costs.
func (f Family) Schemes() []method.Scheme {
	list := make([]method.Scheme, len(f.schemes))
	for i, s := range f.schemes {
		forces, gradients := cost(s.stages())
		if f.hessianFree {
			forces, gradients = forces+gradients, 0
		}
		list[i] = method.Scheme{Name: s.name, Order: s.order, Forces: forces, Gradients: gradients, Default: s.name == f.preferred}
	}
	return list
}

// New returns an integrator for the scheme in setup.Options.
func (f Family) New(setup method.Setup) (method.Integrator, error) {
	options := &setup.Options.(*Options).Integrator
	s, err := f.named(options.Scheme)
	if err != nil {
		return nil, err
	}
	options.Scheme = s.name
	stages := s.stages()
	return fixedstep.New(setup, &options.Step, fixedstep.Fraction(s.order), func() fixedstep.Map {
		return newEngine(&setup, stages, f.hessianFree)
	})
}

// named finds a scheme in any letter case, and with primes as papers print them.
func (f Family) named(name string) (scheme, error) {
	spelt := strings.NewReplacer("''", "-double-prime", "″", "-double-prime", "'", "-prime", "′", "-prime").Replace(name)
	names := make([]string, len(f.schemes))
	for i, s := range f.schemes {
		if strings.EqualFold(s.name, spelt) {
			return s, nil
		}
		names[i] = s.name
	}
	return scheme{}, setting.Bad("integrator.scheme", "cannot be %q with this method; choose one of %s", name, strings.Join(names, ", "))
}
