// Package models generates initial conditions from the [ic] table: Plummer, King and
// uniform spheres with mass functions, rotation, binaries, a black hole and tracers.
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
// from 0: each component's binaries, single stars and black hole, and after all
// of those the tracers. Sizes and speeds are scaled with the unsoftened potential.
func Generate(c *ictable.Config, units nbody.Units, sums backend.Backend) (*nbody.Particles, error) {
	builders, err := newBuilders(c, units, sums)
	if err != nil {
		return nil, err
	}
	parts := make([]*nbody.Particles, len(builders))
	for i, b := range builders {
		if parts[i], err = b.build(); err != nil {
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
