package frost

import "github.com/firn-nbody/firn/internal/contracts/backend"

// fewestMixedPairs is where single precision begins to save time.
const fewestMixedPairs = 1 << 16

// choosePrecision resolves "auto". The noise of single precision leaves an error of a
// few 1e-10, which only short steps or a planetary system would notice.
func (y *hierarchy) choosePrecision() backend.Precision {
	const fewestStars, shortSteps = 256, 0.1
	switch {
	case y.setup.Precision != backend.Auto:
		return y.setup.Precision
	case y.massive < fewestStars || y.scales.Dominated:
		return backend.Double
	case y.eta < shortSteps && y.fourthOrder || y.eta < shortSteps*shortSteps:
		return backend.Double
	}
	return backend.Mixed
}

// conservingSum is backend.Sum, with forces that add up to zero in mixed precision too.
func conservingSum(on backend.Backend, kernel backend.Kernel, a, b *backend.Set, params backend.Params) error {
	if backend.Pairs(a, b) < fewestMixedPairs {
		params.Precision = backend.Double
	}
	err := on.Sum(kernel, a, b, params)
	if err == nil && params.Precision == backend.Mixed && kernel.Outputs() == 3 {
		if b == nil {
			removeNetForce(a)
		} else {
			removeNetForce(a, b)
		}
	}
	return err
}

// rebalance makes the pull of s on itself add up to zero, after it was found as the
// difference of two sums in mixed precision. In a field there is no momentum to conserve.
func (y *system) rebalance(s span) {
	switch {
	case y.params.Precision != backend.Mixed || y.field != nil:
	case y.residence.changes(s.lo, s.hi):
		y.residence.kept.Balance(s.lo, s.hi, backend.Acc)
	default:
		y.view(&y.a, s, &y.acc, &y.acc)
		removeNetForce(&y.a)
	}
}

// removeNetForce takes the acceleration of the centre of mass, which is rounding error,
// from every body alike. That leaves all relative motion as it was.
func removeNetForce(sets ...*backend.Set) {
	for axis := range 3 {
		var force, mass float64
		for _, set := range sets {
			for i, gm := range set.GM[:set.Massive] {
				force, mass = force+gm*set.Out[axis][i], mass+gm
			}
		}
		if mass == 0 {
			return
		}
		drift := force / mass
		for _, set := range sets {
			for i := range set.GM {
				set.Out[axis][i] -= drift
			}
		}
	}
}
