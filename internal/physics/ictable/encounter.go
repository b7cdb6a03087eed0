package ictable

import (
	"cmp"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Encounter is the table [ic.encounter]: the Kepler orbit on which two
// components, taken as point masses, approach each other in the x-y plane.
type Encounter struct {
	Separation   *float64 `toml:"separation,omitempty" default:"required" unit:"length" doc:"Distance at the start."`
	Pericentre   *float64 `toml:"pericentre,omitempty" default:"required" unit:"length" doc:"Closest distance."`
	Eccentricity *float64 `toml:"eccentricity,omitempty" default:"1" doc:"0 for a circle, 1 for a parabola."`
}

func (e *Encounter) validate(c *Config) error {
	const table = "ic.encounter"
	if len(c.Components) != 2 {
		return setting.Bad(table, "needs exactly two [[ic.components]], not %d", len(c.Components))
	}
	for i, part := range c.Components {
		given := setting.Given{"position": part.Position != nil, "velocity": part.Velocity != nil}
		if err := given.Refuse(c.TableOf(i), "is set by [ic.encounter]; give one or the other"); err != nil {
			return err
		}
	}
	if e.Separation == nil || e.Pericentre == nil {
		return setting.Bad(table, "needs separation and pericentre")
	}
	setting.Default(&e.Eccentricity, 1)
	if err := cmp.Or(
		setting.Positive(table+".pericentre", e.Pericentre),
		setting.Within(table+".eccentricity", e.Eccentricity, 0, 1000),
	); err != nil {
		return err
	}
	apocentre := setting.Largest
	if ecc := *e.Eccentricity; ecc < 1 {
		apocentre = *e.Pericentre * (1 + ecc) / (1 - ecc)
	}
	if r := *e.Separation; !(r >= *e.Pericentre && r <= apocentre*(1+1e-12)) {
		return setting.Bad(table+".separation", "must be between the pericentre, %v, and the apocentre, %.6g, not %v", *e.Pericentre, apocentre, r)
	}
	return nil
}
