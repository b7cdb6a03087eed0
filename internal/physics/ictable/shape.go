package ictable

import (
	"cmp"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
)

func (c *Cluster) validateShape(table string) error {
	lowered := c.Model == "lowered-isothermal"
	if lowered || c.Model == "king" {
		setting.Default(&c.W0, 6)
	} else if c.W0 != nil {
		return setting.Bad(table+".w0", `applies only to model = "king" or "lowered-isothermal"`)
	}
	if lowered {
		setting.Default(&c.Truncation, 1)
	}
	if c.Model == "fractal" {
		setting.Default(&c.Dimension, 2)
	} else if c.Dimension != nil {
		return setting.Bad(table+".dimension", `applies only to model = "fractal"`)
	}
	misplaced := setting.Given{"truncation": !lowered && c.Truncation != nil, "anisotropy_radius": !lowered && c.AnisotropyRadius != nil}
	return cmp.Or(
		misplaced.Refuse(table, `applies only to model = "lowered-isothermal"`),
		setting.Within(table+".w0", c.W0, 0.1, 16),
		setting.Within(table+".truncation", c.Truncation, 0, 3.4),
		setting.Within(table+".anisotropy_radius", c.AnisotropyRadius, 0.01, setting.Largest),
		setting.Within(table+".dimension", c.Dimension, 1.5, 3),
	)
}

func (c *Cluster) sizes() []string {
	return setting.Given{
		"half_mass_radius": c.HalfMassRadius != nil, "roche_filling": c.RocheFilling != nil, "half_mass_filling": c.HalfMassFilling != nil,
	}.Names()
}

// Sized reports whether a key gives the size.
func (c *Cluster) Sized() bool { return len(c.sizes()) > 0 }

func (c *Cluster) validateSize(table string) error {
	if sizes := c.sizes(); len(sizes) > 1 {
		return setting.Bad(table+"."+sizes[0], "cannot be combined with %s", sizes[1])
	}
	if c.RocheFilling != nil && (c.Model == "plummer" || c.Model == "fractal") {
		return setting.Bad(table+".roche_filling", "needs a model with an edge, which %s is not; use half_mass_filling", c.Model)
	}
	return cmp.Or(
		setting.Positive(table+".half_mass_radius", c.HalfMassRadius),
		setting.Within(table+".roche_filling", c.RocheFilling, 1e-6, 10),
		setting.Within(table+".half_mass_filling", c.HalfMassFilling, 1e-6, 10),
	)
}

func (c *Cluster) validateSegregation(table string) error {
	if setting.Or(c.Segregation, 0) > 0 && c.Masses.Equal() && c.Binaries == nil {
		return setting.Bad(table+".segregation", "needs a mass function or binaries")
	}
	return setting.Within(table+".segregation", c.Segregation, 0, 1)
}

func (c *Config) validateEquilibrium() error {
	if !setting.Or(c.Equilibrium, false) {
		return nil
	}
	if c.Encounter != nil {
		return setting.Bad("ic.equilibrium", "cannot be combined with [ic.encounter]")
	}
	for i, cluster := range c.Clusters() {
		switch table := c.TableOf(i); {
		case cluster.Model == "uniform" || cluster.Model == "fractal":
			return setting.Bad(table+".model", "%q has no equilibrium, which ic.equilibrium asks for", cluster.Model)
		case cluster.AnisotropyRadius != nil:
			return setting.Bad(table+".anisotropy_radius", "cannot be combined with ic.equilibrium, which is isotropic")
		case !cluster.Sized():
			return setting.Bad(table+".half_mass_radius", "is required by ic.equilibrium")
		case !cluster.sameStart(&c.Clusters()[0]):
			return setting.Bad(table, "must have the position and velocity of the first component, for ic.equilibrium")
		case cluster.BlackHoleMass != nil && i > 0:
			return setting.Bad(table+".black_hole_mass", "belongs in the first component, since ic.equilibrium has one centre")
		}
	}
	return nil
}

func (c *Cluster) sameStart(other *Cluster) bool {
	same := func(a, b []float64) bool {
		zero := []float64{0, 0, 0}
		return slices.Equal(slices.Concat(a, zero)[:3], slices.Concat(b, zero)[:3])
	}
	return same(c.Position, other.Position) && same(c.Velocity, other.Velocity)
}

// Overlaid reports whether two components start on top of each other, and the table
// leaves open whether they are meant to be in equilibrium.
func (c *Config) Overlaid() bool {
	for i := range c.Components {
		for j := range i {
			if c.Components[i].sameStart(&c.Components[j]) {
				return c.Equilibrium == nil && c.Encounter == nil
			}
		}
	}
	return false
}
