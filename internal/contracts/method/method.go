// Package method is the contract between the run loop and the integrators: what
// a row of the method table states, and what a running integrator does.
package method

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/nbody"
)

// Method is one row of the method table. The CLI's list, the validation of a
// configuration and the manual's table all come from it.
type Method struct {
	Name    string
	Family  string // "hierarchical", "hermite", "fixed step", ...
	Order   int    // with the default options; the usual order where it adapts
	Summary string // one line
	Paper   string // authors and year
	Schemes []Scheme

	Supports Features

	// MaxBodies is the largest N that the method accepts; zero means any.
	MaxBodies int

	// BytesPerBody estimates the memory for n bodies, per body. Nil means little.
	BytesPerBody func(n int) int64

	// Options returns a pointer to a new struct of the method's own keys, holding
	// their defaults. The struct mirrors the TOML document: its fields are tables,
	// `toml:"integrator"` above all, and a table that may be absent is a pointer.
	// Every key has a `doc:"..."` tag, and a `unit:"..."` tag where it has a
	// dimension. Keys with `unit:"time"` reach New in natural time units.
	// Error control scales the keys with a `step` tag: "proportional", "power of two" or "tolerance".
	// Keys with `path:"file"` reach New resolved against the configuration's folder.
	Options func() any

	// New checks the setup and returns an integrator at its start. It does no
	// pair sums, because a resumed run calls it too and then loads the state.
	// Its errors are the user's input errors, and a *setting.Error where a key is at fault.
	// It writes the defaults that depend on the bodies into setup.Options, which is its own copy.
	New func(setup Setup) (Integrator, error)
}

// Scheme is one value of integrator.scheme.
type Scheme struct {
	Name              string
	Order             int
	Forces, Gradients int // evaluations per step
	Default           bool
}

// Features lists what a method can be combined with. The rest is refused.
type Features struct {
	Softening  bool // gravity.softening > 0
	Mixed      bool // gravity.precision = "mixed"
	Field      bool // external fields
	Collisions bool // Setup.Radii
	Relativity bool // Setup.Relativity; its integrators are then Radiators
	Edits      bool // its integrators are Editors
	Backends   bool // its sums go through Setup.Backend, so GPUs and ranks help
}

// Setup is all that an integrator starts from. Times are in natural units,
// length over velocity.
type Setup struct {
	// Particles are valid, and the bodies with mass come before the tracers.
	// The integrator copies what it needs and never writes to them.
	Particles *nbody.Particles

	Start float64
	// Span is time.end minus Start as first configured; negative for a run
	// backwards in time. It stays the same when a resumed run is extended, so it
	// may set the direction and defaults but is not a place to stop.
	Span float64

	Units      nbody.Units // with G as configured
	Softening  float64
	Precision  backend.Precision
	Field      nbody.Field       // nil without external fields; evaluate it through external.Of
	Radii      []float64         // collision radii by body; nil without collisions
	Holes      []bool            // with Radii, the black holes, which touch other bodies at their TidalRadius; may be nil
	Relativity *postnewton.Terms // nil for Newtonian gravity
	Backend    backend.Backend
	Options    any // from Method.Options, with the user's values
}

// Massive returns the number of bodies that have mass.
func (s *Setup) Massive() int { return particles.Massive(s.Particles) }

// GM returns G times each mass.
func (s *Setup) GM() []float64 {
	gm := make([]float64, s.Particles.Len())
	for i, mass := range s.Particles.Mass {
		gm[i] = s.Units.G * mass
	}
	return gm
}
