package ictable

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// Generator builds the models that the table describes. Package ic supplies it.
type Generator struct {
	// Count returns how many bodies Generate will make, without making them.
	Count func(c *Config, units nbody.Units) (int, error)

	// ComponentEnds returns, for each component, the first ID after its bodies with mass.
	ComponentEnds func(c *Config, units nbody.Units) ([]int64, error)

	// Generate validates the table and builds its model.
	Generate func(c *Config, units nbody.Units, sums backend.Backend) (*nbody.Particles, error)

	// GenerateIn is Generate within an external field.
	GenerateIn func(c *Config, units nbody.Units, sums backend.Backend, around Surroundings) (*nbody.Particles, error)
}

// Surroundings is what a model needs to know of the external field at the start.
type Surroundings struct {
	// Tide is GM/r³ for a cluster of mass M and tidal radius r; 0 if there is no such radius.
	Tide float64

	// Pull is the inward acceleration by the spherical fields centred on the cluster. It may be nil.
	Pull func(radius float64) float64
}
