package engine

import (
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// transitingBodies builds the bodies that are given by transit_time.
func transitingBodies(cfg *config.Config) (*nbody.Particles, error) {
	system, ids := cfg.Planets(cfg.UnitSystem().NaturalTime())
	for i, id := range ids {
		if other := slices.Index(ids, id); other < i {
			return nil, setting.Bad(fmt.Sprintf("ic.bodies[%d].id", i), "is %d, which ic.bodies[%d] has too", id, other)
		}
	}
	if err := system.Check(); err != nil {
		return nil, setting.Bad("ic.bodies", "describes no system: %v", err)
	}
	p := system.Particles()
	p.ID = ids
	return p, nil
}

// elementUser is an integrator that can give its derivatives by the elements.
type elementUser interface {
	UseElements(system *jacobi.System, ids []int64)
}

func (s *Simulation) offerElements() {
	if user, ok := s.integrator.(elementUser); ok && s.Config.IC.ByTransits() {
		user.UseElements(s.Config.Planets(s.Units.NaturalTime()))
	}
}
