// Package binarykick holds the symplectic maps that solve the Kepler problem of
// each pair: HB15 (Hernandez & Bertschinger 2015) and DH16 (Dehnen & Hernandez
// 2017), whose equations are cited here. In their hybrid forms only chosen pairs
// are solved, and the others and the external field give plain kicks.
package binarykick

import (
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
)

// Keys are the keys of [integrator] that both maps have.
type Keys struct {
	Step        float64   `toml:"step" step:"proportional" unit:"time" doc:"The time step; 0 chooses one from the fastest orbit."`
	KeplerPairs string    `toml:"kepler_pairs" doc:"The pairs solved as Kepler problems: all, central (those of the heaviest body) or none."`
	ExtraPairs  [][]int64 `toml:"extra_pairs" doc:"Further pairs to solve, as [[ID, ID], ...], such as a planet and its moon."`
}

// HB15Options are the keys of hb15.
type HB15Options struct {
	Integrator Keys `toml:"integrator"`
}

// DH16Options are the keys of dh16.
type DH16Options struct {
	Integrator struct {
		Keys
		Alpha float64 `toml:"alpha" doc:"The share of the fourth-order correction applied at the ends of a step, from 0 to 1."`
	} `toml:"integrator"`
}

// Methods returns the rows of hb15 and dh16.
func Methods() []method.Method {
	return []method.Method{
		{
			Name: "hb15", Family: "fixed step", Order: 2, Paper: "Hernandez & Bertschinger 2015",
			Summary:      "Symplectic, with the Kepler orbit of each pair; exact for two bodies",
			Supports:     method.Features{Field: true},
			BytesPerBody: func(int) int64 { return 800 },
			Options:      NewHB15Options, New: NewHB15,
		},
		{
			Name: "dh16", Family: "fixed step", Order: 4, Paper: "Dehnen & Hernandez 2017",
			Summary:      "hb15 with a three-body correction; for planets and hierarchies",
			Supports:     method.Features{Field: true},
			BytesPerBody: func(int) int64 { return 800 },
			Options:      NewDH16Options, New: NewDH16,
		},
	}
}

// NewHB15Options returns the defaults of hb15.
func NewHB15Options() any { return &HB15Options{Keys{KeplerPairs: "all"}} }

// NewDH16Options returns the defaults of dh16.
func NewDH16Options() any {
	var options DH16Options
	options.Integrator.KeplerPairs, options.Integrator.Alpha = "all", 0.25
	return &options
}

// NewHB15 returns the second-order map: equation 27a, or 35a as a hybrid.
func NewHB15(setup method.Setup) (method.Integrator, error) {
	return newIntegrator(setup, &setup.Options.(*HB15Options).Integrator, 2, weights{kick: 1}, weights{})
}

// NewDH16 returns the fourth-order map: equation 30, or 40 as a hybrid.
func NewDH16(setup method.Setup) (method.Integrator, error) {
	options := &setup.Options.(*DH16Options).Integrator
	alpha := options.Alpha
	if !(alpha >= 0 && alpha <= 1) {
		return nil, setting.Bad("integrator.alpha", "must be from 0 to 1, not %g", alpha)
	}
	middle := weights{kick: 2.0 / 3, kickGradient: 1.0 / 72, correction: (1 - alpha) / 48}
	return newIntegrator(setup, &options.Keys, 4, middle, weights{kick: 1.0 / 6, correction: alpha / 96})
}

func newIntegrator(setup method.Setup, keys *Keys, order int, middle, ends weights) (method.Integrator, error) {
	solved, kicked, err := choosePairs(&setup, keys)
	if err != nil {
		return nil, err
	}
	return fixedstep.New(setup, &keys.Step, fixedstep.Fraction(order), func() fixedstep.Map {
		return newMap(&setup, solved, kicked, middle, ends)
	})
}
