package engine

import (
	"fmt"
	"math"
	"strings"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Remedy names the changes of the configuration that would lower an error of some size.
// It leaves the physics alone, so it never asks for softening.
func (s *Simulation) Remedy(size float64) string {
	cfg := s.Config
	var remedies []string
	if cfg.Gravity.Precision == "mixed" && size < 1e-5 {
		remedies = append(remedies, `set gravity.precision = "double"`)
	}
	var steps []string
	ungrouped := false
	tomlkeys.Walk(cfg.Options, func(key tomlkeys.Key) {
		switch name := strings.TrimPrefix(key.Name, "integrator."); {
		case name == "groups":
			ungrouped = key.Value.IsZero()
		case (name == "eta" || name == "step") && key.Value.CanFloat() && key.Value.Float() != 0:
			steps = append(steps, fmt.Sprintf("lower integrator.%s from %.3g to %.2g", name, key.Value.Float(), key.Value.Float()/4))
		case name == "tolerance" && key.Value.CanFloat() && key.Value.Float() > 1e-14:
			steps = append(steps, fmt.Sprintf("lower integrator.tolerance from %.3g to %.2g", key.Value.Float(), math.Max(key.Value.Float()/1000, 1e-15)))
		}
	})
	encounters := s.gravity.Softening == 0 && particles.Massive(&s.origin.Particles) >= 2
	if ungrouped && encounters {
		remedies = append(remedies, "set integrator.groups = true")
	}
	remedies = append(remedies, steps[:min(len(steps), 1)]...)
	switch {
	case encounters && config.HasKey(cfg.Method, "integrator.step") && !config.HasKey(cfg.Method, "integrator.eta"):
		remedies = append(remedies, "if bodies pass close, leave integrator.method at its default, whose steps follow them")
	case len(remedies) == 0:
		remedies = append(remedies, "choose another integrator.method")
	}
	return strings.Join(remedies, "; or ")
}
