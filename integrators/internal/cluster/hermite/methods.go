// Package hermite holds the Hermite predictor-corrector methods (Dittmann 2025)
// with block or shared steps, and the Ahmad-Cohen neighbour scheme (Aarseth 2001).
package hermite

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
)

// variant is one method of the family with its defaults.
type variant struct {
	name, summary   string
	scheme          nordsieck.Scheme
	criterion       string
	eta, etaRegular float64 // etaRegular is zero without the neighbour scheme
}

func variants() []variant {
	scheme := func(points, measured int) nordsieck.Scheme {
		return nordsieck.Scheme{Points: points, Measured: measured}
	}
	return []variant{
		{"hermite4", "Two-point Hermite with jerk", scheme(2, 2), aarseth, 0.1, 0},
		{"hermite6", "Two-point Hermite with snap", scheme(2, 3), generalised, 0.4, 0},
		{"hermite8", "Two-point Hermite with crackle", scheme(2, 4), generalised, 0.6, 0},
		{"hermite6-3pt", "Three-point Hermite with jerk", scheme(3, 2), generalised, 0.3, 0},
		{"hermite9-3pt", "Three-point Hermite with snap", scheme(3, 3), generalised, 0.6, 0},
		{"hermite12-3pt", "Three-point Hermite with crackle", scheme(3, 4), generalised, 0.8, 0},
		{"hermite4-ac", "Two-point Hermite with the neighbour scheme", scheme(2, 2), aarseth, 0.1, 0.1},
		{"hermite6-3pt-ac", "Three-point Hermite with the neighbour scheme", scheme(3, 2), generalised, 0.3, 0.1},
	}
}

func (v *variant) split() bool { return v.etaRegular > 0 }

// AccuracyKeys is embedded under a name of its own, beside the keys of groups.
type AccuracyKeys = scales.Keys

// stepKeys are the keys of every variant.
type stepKeys struct {
	Eta       float64 `toml:"eta" step:"proportional" doc:"Accuracy: a step is this fraction of the time in which the force changes; 0 chooses it from the accuracy and the number of bodies."`
	Criterion string  `toml:"criterion" doc:"That time: \"aarseth\", \"generalised\" (with the highest derivatives) or \"prs\" (with the lowest)."`
	MaxStep   float64 `toml:"max_step" step:"power of two" unit:"time" doc:"The longest step, rounded down to a power of two; with 0 it is about a quarter of the dynamical time, and grows with that."`
	groups.Keys
	AccuracyKeys
}

type directOptions struct {
	Integrator struct {
		stepKeys
		SharedSteps bool `toml:"shared_steps" doc:"Move all stars together with the shortest step, rather than in blocks."`
	} `toml:"integrator"`
}

type neighbourOptions struct {
	Integrator struct {
		stepKeys
		neighbourKeys
	} `toml:"integrator"`
}

type neighbourKeys struct {
	EtaRegular float64 `toml:"eta_regular" step:"proportional" doc:"Accuracy of the distant force, as eta; 0 keeps it in proportion to eta."`
	Neighbours int     `toml:"neighbours" doc:"The number of neighbours to aim for; 0 lets each star find its cheapest."`
}

// Methods returns the family's rows of the method table.
func Methods() []method.Method {
	var methods []method.Method
	for _, v := range variants() {
		m := method.Method{
			Name: v.name, Family: "hermite", Order: v.scheme.Order(), Summary: v.summary, Paper: "Dittmann 2025",
			Supports:  method.Features{Softening: true, Mixed: v.split(), Field: true, Collisions: true, Relativity: true, Edits: true, Backends: true},
			MaxBodies: 1 << slotBits, BytesPerBody: v.bytesPerBody, Options: v.options, New: method.Reversible(v.start),
		}
		if v.split() {
			m.Paper += "; Aarseth 2001"
		}
		methods = append(methods, m)
	}
	return methods
}

func (v variant) bytesPerBody(n int) int64 {
	bytes := 32*v.scheme.Terms() + 800
	if v.split() {
		bytes += 32*v.scheme.Order() + 4*listLimit(n, maxNeighbours)
	}
	return int64(bytes)
}

func (v variant) options() any {
	keys := stepKeys{Criterion: v.criterion, Keys: groups.Keys{Groups: true}, AccuracyKeys: scales.DefaultKeys()}
	if v.split() {
		options := new(neighbourOptions)
		options.Integrator.stepKeys = keys
		return options
	}
	options := new(directOptions)
	options.Integrator.stepKeys = keys
	return options
}

func (v variant) start(setup method.Setup) (method.Integrator, error) {
	measured := scales.New(&setup)
	if options, ok := setup.Options.(*directOptions); ok {
		v.chooseEta(measured, &options.Integrator.stepKeys)
		e, err := newEngine(&setup, measured, v.scheme, &options.Integrator.stepKeys, false)
		if err != nil {
			return nil, err
		}
		if options.Integrator.SharedSteps {
			return newSharedSteps(e), nil
		}
		b := newBlockSteps(e)
		b.retune()
		return b, nil
	}
	keys := &setup.Options.(*neighbourOptions).Integrator
	v.chooseEta(measured, &keys.stepKeys)
	if keys.Neighbours < 0 || keys.Neighbours > maxChosenNeighbours {
		return nil, setting.Bad("integrator.neighbours", "must be between 0 and %d, not %d", maxChosenNeighbours, keys.Neighbours)
	}
	if keys.EtaRegular == 0 {
		keys.EtaRegular = min(keys.Eta*(v.etaRegular/v.eta), maxEta)
	} else if err := checkEta("integrator.eta_regular", keys.EtaRegular); err != nil {
		return nil, err
	}
	e, err := newEngine(&setup, measured, v.scheme, &keys.stepKeys, true)
	if err != nil {
		return nil, err
	}
	if setup.Precision == backend.Mixed && !fitsSingle(&measured.System) {
		return nil, setting.Bad("gravity.precision", "cannot be \"mixed\" in these units: a size of %.3g and a time scale of %.3g "+
			"put the forces outside the range of single precision", e.scales.Radius, e.scales.Time)
	}
	b := newBlockSteps(e)
	b.ac = newNeighbourScheme(b, keys.neighbourKeys)
	b.retune()
	return b, nil
}

// chooseEta fills in the default. With a few bodies it aims at errors a million times
// smaller, which chaotic orbits need and which cost next to nothing there. In a large
// cluster each encounter holds less of the energy, and the default method takes longer steps.
func (v variant) chooseEta(measured *scales.Scales, keys *stepKeys) {
	if keys.Eta != 0 {
		return
	}
	order := v.scheme.Order()
	eta := v.eta * measured.Blend(math.Pow(1e-6, 1/float64(order)), 1) * keys.StepFactor(order)
	if v.split() && order == 6 {
		eta *= min(max(math.Pow(float64(measured.Count)/128, 0.128), 1), 1.86)
	}
	keys.Eta = math.Round(eta*1e4) / 1e4
}

// fitsSingle reports whether the factors of a distant pair's force and jerk stay far
// inside the range of a float32, beyond which the pair would silently add nothing.
func fitsSingle(s *scales.System) bool {
	within := func(x, limit float64) bool { return x > 1/limit && x < limit }
	tide := s.MeanGM / (s.Radius * s.Radius * s.Radius)
	return s.GM == 0 || s.Radius > 1e-6 && s.Radius < 1e12 && within(tide, 1e20) && within(tide/s.Time, 1e24)
}

const minEta, maxEta = 1e-4, 2

func checkEta(key string, eta float64) error {
	if !(eta >= minEta && eta <= maxEta) {
		return setting.Bad(key, "must be between %g and %d, not %g", minEta, maxEta, eta)
	}
	return nil
}

// longestStep checks the keys, and returns the longest step at the start.
func (k *stepKeys) longestStep(measured *scales.Scales, span float64) (float64, error) {
	if k.Criterion != aarseth && k.Criterion != generalised && k.Criterion != prs {
		return 0, setting.Bad("integrator.criterion", "must be %q, %q or %q, not %q", aarseth, generalised, prs, k.Criterion)
	}
	if !(k.MaxStep >= 0) || math.IsInf(k.MaxStep, 0) {
		return 0, setting.Bad("integrator.max_step", "must be positive, or 0 for the default, not %g", k.MaxStep)
	}
	if k.MaxStep == 0 {
		return defaultMaxStep(measured), checkEta("integrator.eta", k.Eta)
	}
	// The margin keeps a power of two that has been through a change of units.
	k.MaxStep = method.FloorPowerOfTwo(k.MaxStep * (1 + 1e-12))
	if math.Abs(span)/k.MaxStep > method.MaxSteps {
		return 0, setting.Bad("integrator.max_step", "is too short: the run would take over %g steps", method.MaxSteps)
	}
	return k.MaxStep, checkEta("integrator.eta", k.Eta)
}
