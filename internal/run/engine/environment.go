package engine

import (
	"fmt"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// Environment is what a simulation takes from its host rather than from its configuration.
type Environment struct {
	Backend backend.Backend
	Field   nbody.Field // added to the configuration's; may be nil

	// Guard, if set, wraps the back end on which a model is generated.
	Guard func(backend.Backend) backend.Backend
}

// OpenBackend opens the hardware that a configuration asks for. A method that
// does its own sums is spared the start of a GPU.
func OpenBackend(cfg *config.Config) (backend.Backend, error) {
	options := cfg.Hardware
	if !cfg.Method.Supports.Backends {
		options.Backend = "cpu"
	}
	opened, err := hardware.Open(options)
	return opened, cfg.Locate(err)
}

// fields resolves all external fields, for a run in the direction of span.
func (e Environment) fields(cfg *config.Config, span float64) (*field.Model, error) {
	if e.Field != nil && !cfg.Method.Supports.Field {
		return nil, fmt.Errorf("method %s does not support external fields", cfg.Method.Name)
	}
	clock := newClock(cfg, span)
	return cfg.Field.Resolve(cfg.UnitSystem(), e.Field, clock.At(clock.start).Natural, clock.direction)
}
