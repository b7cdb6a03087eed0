// Package integrators is the table of every method. A simulation chooses one by the
// key integrator.method.
//
// The methods live in internal, by family. Those that also solve general equations,
// for packages ode/solve and transit, are in the module's internal/solvers.
package integrators

import (
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/cluster/hermite"
	"github.com/firn-nbody/firn/integrators/internal/geometric/cpfd"
	"github.com/firn-nbody/firn/integrators/internal/geometric/splitting"
	"github.com/firn-nbody/firn/integrators/internal/geometric/variational"
	"github.com/firn-nbody/firn/integrators/internal/orbit"
	"github.com/firn-nbody/firn/integrators/internal/orbit/adams"
	"github.com/firn-nbody/firn/integrators/internal/orbit/encke"
	"github.com/firn-nbody/firn/integrators/internal/orbit/picard"
	"github.com/firn-nbody/firn/integrators/internal/precise/collocation"
	"github.com/firn-nbody/firn/integrators/internal/precise/powerseries"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/solvers/ahl21"
	"github.com/firn-nbody/firn/internal/solvers/binarykick"
	"github.com/firn-nbody/firn/internal/solvers/irk"
	"github.com/firn-nbody/firn/internal/solvers/stormer"
	"github.com/firn-nbody/firn/internal/solvers/taylor"
)

// Default names the method that runs when a configuration chooses none.
const Default = "hermite6-3pt-ac"

// Method describes an integrator.
type Method struct {
	Name    string // the value of integrator.method
	Family  string
	Order   int // with the default settings
	Summary string
	Paper   string
}

// Methods describes every method, in the order in which they are listed to users.
func Methods() []Method {
	var methods []Method
	for _, m := range rows() {
		methods = append(methods, Method{m.Name, m.Family, m.Order, m.Summary, m.Paper})
	}
	return methods
}

// Table hands the methods to Firn's engine, as an opaque value.
func Table() opaque.Value[[]method.Method] { return opaque.Wrap(rows()) }

func rows() []method.Method {
	return slices.Concat(
		hierarchicalMethods(),
		hermite.Methods(),
		splitting.Methods(),
		binarykick.Methods(),
		[]method.Method{
			cpfd.Method(),
			variational.Method(),
			orbit.Method(irk.FixedPointRecipe()),
			orbit.Method(irk.NewtonRecipe()),
			collocation.Method(),
			taylor.Method(),
			powerseries.Method(),
			orbit.Method(stormer.Recipe()),
			ahl21.Method(),
			orbit.CentredMethod(picard.Recipe()),
			orbit.CentredMethod(encke.Recipe()),
			orbit.Method(adams.Recipe()),
		},
	)
}
