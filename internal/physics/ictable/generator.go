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
}
