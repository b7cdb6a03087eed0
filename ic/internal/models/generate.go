// Package models generates initial conditions from the [ic] table: spheres and fractals
// with mass functions, rotation, binaries and triples, a black hole and tracers.
package models

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/nbody"
)

// Count returns how many bodies Generate will make, without making them.
func Count(c *ictable.Config, units nbody.Units) (int, error) {
	builders, err := newBuilders(c, units, nil)
	count := 0
	for _, b := range builders {
		count += b.massive() + setting.Or(b.Tracers, 0)
	}
	return count, err
}

// ComponentEnds returns, for each component, the first ID after its bodies with mass.
func ComponentEnds(c *ictable.Config, units nbody.Units) ([]int64, error) {
	builders, err := newBuilders(c, units, nil)
	var ends []int64
	end := 0
	for _, b := range builders {
		end += b.massive()
		ends = append(ends, int64(end))
	}
	return ends, err
}

// Generate validates the table and builds its model. The bodies are numbered
// from 0: each component's binaries, third stars, single stars and black hole, and
// after all of those the tracers. Sizes and speeds are scaled with the unsoftened potential.
func Generate(c *ictable.Config, units nbody.Units, sums backend.Backend) (*nbody.Particles, error) {
	return GenerateIn(c, units, sums, ictable.Surroundings{})
}

// GenerateIn is Generate within an external field.
func GenerateIn(c *ictable.Config, units nbody.Units, sums backend.Backend, around ictable.Surroundings) (*nbody.Particles, error) {
	builders, err := newBuilders(c, units, sums)
	if err != nil {
		return nil, err
	}
	if err := prepare(builders, around.Tide); err != nil {
		return nil, err
	}
	if setting.Or(c.Equilibrium, false) {
		err = placeTogether(builders, around.Pull)
	} else {
		err = placeEach(builders)
	}
	if err != nil {
		return nil, err
	}
	parts := make([]*nbody.Particles, len(builders))
	for i, b := range builders {
		if parts[i], err = b.finish(); err != nil {
			return nil, err
		}
	}
	if c.Encounter != nil {
		m0, m1 := totalMass(parts[0].Mass), totalMass(parts[1].Mass)
		x, v := encounterState(c.Encounter, units.G*(m0+m1))
		for i, share := range []float64{-m1 / (m0 + m1), m0 / (m0 + m1)} {
			particles.Shift(parts[i], vec.Scale(share, x), vec.Scale(share, v))
		}
	}
	return join(parts), nil
}

// prepare settles each component's masses, shape and size. The tidal radius is that of them all.
func prepare(builders []*builder, tide float64) (err error) {
	gm := 0.0
	for _, b := range builders {
		b.masses = b.pairUp(b.drawMasses())
		gm += b.units.G * (totalMass(b.masses) + b.blackHole())
	}
	for _, b := range builders {
		if b.sphere, err = sphereOf(&b.Cluster, b.table); err != nil {
			return err
		}
		if err := b.fillTidalRadius(gm, tide); err != nil {
			return err
		}
	}
	return nil
}

// placeEach places and scales each component as if it were alone.
func placeEach(builders []*builder) (err error) {
	for _, b := range builders {
		b.place()
		centre(b.placed)
		if b.virialRadius = 1; b.systems() > 1 {
			if b.virialRadius, err = b.scale(b.placed); err != nil {
				return err
			}
		}
	}
	return nil
}

func newBuilders(c *ictable.Config, units nbody.Units, sums backend.Backend) ([]*builder, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	var builders []*builder
	for i, cluster := range c.Clusters() {
		b := &builder{
			Cluster: cluster, table: c.TableOf(i), seed: *c.Seed, component: i,
			units: units, gravity: analysis.Gravity{G: units.G, Backend: sums},
		}
		if err := b.plan(); err != nil {
			return nil, err
		}
		builders = append(builders, b)
	}
	return builders, nil
}

func join(parts []*nbody.Particles) *nbody.Particles {
	all := nbody.NewParticles(0)
	for _, tracers := range []bool{false, true} {
		for _, p := range parts {
			for i, mass := range p.Mass {
				if (mass == 0) == tracers {
					all.Append(int64(all.Len()), mass, p.Pos.At(i), p.Vel.At(i))
				}
			}
		}
	}
	return all
}

// stream returns the random numbers for one purpose. Each has its own, so that
// adding tracers or rotation, say, leaves the other draws as they were.
func (b *builder) stream(purpose string) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], uint64(b.seed))
	binary.LittleEndian.PutUint64(key[8:], uint64(b.component))
	copy(key[16:], purpose)
	return rand.New(rand.NewChaCha8(key))
}

func totalMass(masses []float64) float64 {
	var total twofold.Total
	for _, mass := range masses {
		total.Add(mass)
	}
	return total.Value()
}
