package frost

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// The steps of a level are chosen before the levels below it have moved. So they cannot foresee
// a heavy binary that their kicks catch at a bad phase, a star that an encounter throws across the
// cluster, or a group that forms or parts between two kicks.
// Such a step shows in the energy, and is taken again in halves.

const (
	// tolerated is the error of one top step, over the systems' energy and over eta⁴.
	tolerated = 1e-3

	// With each halving eta shrinks a little too, for an error that comes from the lowest levels.
	etaPerHalving, mostHalvings = 0.9, 16
)

// verification is the state of that check.
type verification struct {
	Energy          float64 // times G, after the last step; 0 if it is not known
	Halvings        int     // of the top step, at present
	Taken, Repeated int64   // top steps
}

// verifies reports whether steps are checked. A few bodies keep together instead.
func (y *hierarchy) verifies() bool { return y.regularised && y.fourthOrder && !y.scales.Few() }

// nextEnd returns the part of the top step that will have been taken after the next step.
func (y *hierarchy) nextEnd() float64 {
	h := math.Ldexp(y.clock.Step, -y.verified.Halvings)
	return min((math.Floor(y.partial/h*(1+0x1p-40))+1)*h, y.clock.Step)
}

// endsBy reports whether the next step ends by t.
func (y *hierarchy) endsBy(t float64) bool {
	end := y.nextEnd()
	return y.stepsUntil(t) > 0 || end < y.clock.Step && y.remainder(t) >= end-y.partial
}

// energy returns G times the energy of the bodies, which are all at t on the clock of
// the top step, and the size of its rounding.
func (y *hierarchy) energy(t float64) (energy, rounding float64) {
	y.current = y.all
	y.advanceGroups(t)
	if y.err == nil {
		y.view(&y.a, span{0, y.all.tracers, y.all.tracers}, &y.acc, &y.out)
		y.pairs += backend.Pairs(&y.a, nil)
		y.err = y.backend.Sum(backend.Potential, &y.a, nil, backend.Params{})
	}
	var total twofold.Total
	add := func(term float64) {
		total.Add(term)
		rounding += 1e-14 * math.Abs(term)
	}
	for i, gm := range y.gm[:y.all.tracers] {
		vel := y.vel.At(i)
		add(gm * (vec.Dot(vel, vel) + y.out[0][i]) / 2)
		if y.field != nil {
			add(gm * y.field.field.Potential(y.Time()+t, y.pos.At(i)))
		}
	}
	add(y.groups.Energy(t))
	return total.Value(), rounding
}

// passes checks the step h that has just been taken.
func (y *hierarchy) passes(h float64) bool {
	eta2, v := y.eta*y.eta, &y.verified
	energy, rounding := y.energy(h)
	// Halved steps are many, and err alike. The floor stays above the groups' own noise.
	share := max(math.Exp2(-0.5*float64(v.Halvings)), 0.25)
	if math.Abs(energy-v.Energy-y.fieldWork) > share*tolerated*eta2*eta2*y.scales.Energy+rounding && v.Halvings < mostHalvings {
		return false
	}
	v.Energy = energy
	return true
}
