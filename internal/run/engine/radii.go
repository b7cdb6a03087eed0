package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/snapshots"
)

// The attributes that can hold the collision radii, in the run's unit of length.
const (
	ownRadius   = "collision_radius"
	plainRadius = "radius"
	lawRadius   = ".radius" // when all follow collisions.radius
)

// radiusOf returns the attribute with the collision radii, or nil. Beside a
// luminosity, a plain radius is a star's, in solar radii.
func radiusOf(all Attributes) *Attribute {
	for _, name := range []string{ownRadius, lawRadius, plainRadius} {
		if a := all.Named(name); a != nil && a.Width == 1 && (name != plainRadius || all.Named("luminosity") == nil) {
			return a
		}
	}
	return nil
}

// collisions returns the table [collisions], or nil. Stars and black holes collide without being asked.
func (p *Plan) collisions() *config.Collisions {
	cfg := p.Config
	if cfg.Collisions != nil || cfg.Relativity == nil && (cfg.Stellar == nil || !cfg.Stellar.Collisions) || !cfg.Method.Supports.Collisions {
		return cfg.Collisions
	}
	table := &config.Collisions{}
	table.SetDefaults()
	return table
}

// radii returns each body's collision radius, or nil without collisions.
func (p *Plan) radii(b *Bodies) []float64 {
	if p.collisions() == nil {
		return nil
	}
	if p.hasHoles() {
		return p.withHorizons(b, radiusOf(b.Attributes).Values)
	}
	return radiusOf(b.Attributes).Values
}

// resolveRadii gives every body a radius, and fills in the law's reference mass.
func (p *Plan) resolveRadii(b *Bodies) error {
	table := p.collisions()
	if table == nil {
		return nil
	}
	if radiusOf(b.Attributes) == nil {
		if table.Radius == nil && p.Config.Collisions != nil {
			return setting.Bad("collisions.radius", "is required unless the bodies have radii of their own, in a column or array named %s or %s", plainRadius, ownRadius)
		}
		b.Attributes = append(b.Attributes, Attribute{lawRadius, 1, slices.Repeat([]float64{math.NaN()}, b.Len())})
	}
	if table.Radius != nil {
		total, massive := 0.0, particles.Massive(&b.Particles)
		for _, mass := range b.Mass {
			total += mass
		}
		setting.Default(&table.Mass, cmp.Or(total/float64(max(massive, 1)), 1))
	}
	return p.completeRadii(b)
}

// completeRadii gives the bodies without a radius that of the law, and checks the others.
func (p *Plan) completeRadii(b *Bodies) error {
	table := p.collisions()
	if table == nil {
		return nil
	}
	radii := radiusOf(b.Attributes).Values
	for i, radius := range radii {
		switch {
		case radius < 0 || math.IsInf(radius, 0):
			return fmt.Errorf("the body with ID %d has the radius %g; it must be finite and 0 or more", b.ID[i], radius)
		case !math.IsNaN(radius):
		case table.Radius != nil && b.Mass[i] > 0:
			radii[i] = *table.Radius * math.Pow(b.Mass[i] / *table.Mass, table.Exponent)
		default:
			radii[i] = 0
		}
	}
	return nil
}

// listedRadii returns the radii and the types of [[ic.bodies]] as arrays, if any has one.
func listedRadii(bodies []config.Body) []snapshots.Array {
	radii, types := snapshots.Array{Name: ownRadius, Shape: []int{len(bodies)}}, snapshots.Array{Name: typeAttribute, Shape: []int{len(bodies)}}
	for _, body := range bodies {
		kind := math.NaN()
		if body.Type != nil {
			kind = float64(*body.Type)
		}
		radii.Data, types.Data = append(radii.Data, setting.Or(body.Radius, math.NaN())), append(types.Data, kind)
	}
	return slices.DeleteFunc([]snapshots.Array{radii, types}, func(a snapshots.Array) bool {
		return !slices.ContainsFunc(a.Data, func(value float64) bool { return !math.IsNaN(value) })
	})
}
