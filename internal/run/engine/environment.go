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

// field returns the sum of all external fields, or nil.
func (e Environment) field(cfg *config.Config) (nbody.Field, error) {
	if e.Field != nil && !cfg.Method.Supports.Field {
		return nil, fmt.Errorf("method %s does not support external fields", cfg.Method.Name)
	}
	if cfg.Field == nil {
		return e.Field, nil
	}
	configured, err := cfg.Field.Build(cfg.UnitSystem())
	return field.Sum(configured, e.Field), err
}
