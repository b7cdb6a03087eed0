package general

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
)

// ResolveStep refuses a bad integrator.step. It replaces zero by the step at which
// collocation of that order is in error by about 1e-14 on the fastest orbit, unless
// the order is so low that this would take too long.
func ResolveStep(setup method.Setup, step *float64, order int) error {
	return fixedstep.ResolveStep(&setup, step, max(3.8*math.Pow(1e-14, 1/float64(order)), 1.0/128))
}
