package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/stellar"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/snapshots"
)

// The attributes of a black hole.
const (
	spinAttribute       = "spin"       // cJ/GM², a vector
	generationAttribute = "generation" // 1, or one more than that of its older parent
)

// newTerms returns nil without the table [relativity].
func newTerms(cfg *config.Config, span float64, stars *population) (*postnewton.Terms, error) {
	if cfg.Relativity == nil {
		return nil, nil
	}
	kms := 0.0
	if stars != nil {
		kms = stars.kms
	}
	terms, err := cfg.Relativity.In(cfg.UnitSystem(), kms)
	ungrouped := false
	tomlkeys.Walk(cfg.Options, func(key tomlkeys.Key) { ungrouped = ungrouped || key.Name == "integrator.groups" && key.Value.IsZero() })
	switch {
	case err != nil:
		return nil, err
	case cfg.Gravity.Softening > 0:
		return nil, setting.Bad("relativity", "is for point masses, and cannot be combined with gravity.softening")
	case ungrouped:
		return nil, setting.Bad("relativity", "acts inside regularised groups, so it needs integrator.groups = true")
	case cfg.Stellar != nil && !cfg.Stellar.Collisions && cfg.Method.Supports.Collisions:
		return nil, setting.Bad("stellar.collisions", "cannot be false with [relativity], whose orbits end in mergers")
	case span < 0 && terms.PN25:
		return nil, setting.Bad("relativity.terms", "radiate, so the run cannot go backwards; keep to 1, 2 and 3")
	}
	return terms, nil
}

// hasHoles reports whether black holes merge and disrupt stars.
func (p *Plan) hasHoles() bool { return p.terms != nil && p.Config.Method.Supports.Collisions }

// typeOf returns the stellar type of a body, or NaN.
func (b *Bodies) typeOf(i int) float64 {
	if a := b.Attributes.Named(typeAttribute); a != nil && a.Width == 1 {
		return a.Values[i]
	}
	return math.NaN()
}

// holes tells which bodies are black holes: those of that type, and those with no type and no radius.
func (p *Plan) holes(b *Bodies) []bool {
	if !p.hasHoles() {
		return nil
	}
	holes := make([]bool, b.Len())
	for i, radius := range radiusOf(b.Attributes).Values {
		kind := b.typeOf(i)
		holes[i] = b.Mass[i] > 0 && (kind == float64(stellar.BlackHole) || math.IsNaN(kind) && radius == 0)
	}
	return holes
}

// withHorizons returns radii whose sums are at least the separation at which the terms end.
// They also keep two bodies apart in the run's coordinates.
func (p *Plan) withHorizons(b *Bodies, own []float64) []float64 {
	radii := slices.Clone(own)
	for i, hole := range p.holes(b) {
		if hole {
			radii[i] = 0
		}
		if b.Mass[i] > 0 {
			radii[i] = max(radii[i], postnewton.MergerRadius*p.terms.Radius(p.Units.G*b.Mass[i]), 0x1p-48*vec.Norm(b.Pos.At(i)))
		}
	}
	return radii
}

// resolveHoles marks the black hole of a model, and gives every hole a spin and a generation.
func (p *Plan) resolveHoles(b *Bodies) error {
	if !p.hasHoles() {
		return nil
	}
	// Snapshots have these from the start.
	for _, a := range []Attribute{{Name: spinAttribute, Width: 3}, {Name: generationAttribute, Width: 1}} {
		given := b.Attributes.Named(a.Name)
		if given == nil {
			a.Values = slices.Repeat([]float64{math.NaN()}, a.Width*b.Len())
			b.Attributes = append(b.Attributes, a)
		} else if given.Width != a.Width {
			return fmt.Errorf("the bodies' %s must have %d values each for [relativity], not %d", a.Name, a.Width, given.Width)
		}
	}
	for i, mass := range b.Mass {
		if math.IsNaN(b.typeOf(i)) && isCentralBlackHole(p.Config, mass) {
			if err := b.setAttributes(i, map[string][]float64{typeAttribute: {float64(stellar.BlackHole)}}); err != nil {
				return err
			}
		}
	}
	for i, hole := range p.holes(b) {
		if !hole {
			continue
		}
		spin, generation := p.holeOf(b, i)
		if !(vec.Norm(spin) <= 1+1e-12) {
			return fmt.Errorf("the black hole with ID %d has the spin %v; its length must be at most 1", b.ID[i], spin)
		}
		copy(b.Attributes.Named(spinAttribute).Of(i), spin[:])
		b.Attributes.Named(generationAttribute).Values[i] = generation
	}
	return nil
}

// holeOf returns a black hole's spin and generation, or their defaults.
func (p *Plan) holeOf(b *Bodies, i int) (spin [3]float64, generation float64) {
	spin, generation = [3]float64(b.Attributes.Named(spinAttribute).Of(i)), b.Attributes.Named(generationAttribute).Values[i]
	if math.IsNaN(vec.Norm(spin)) {
		spin = vec.Scale(p.Config.Relativity.Spin, direction(p.randomFor(b.ID[i], b.ID[i])))
	}
	if !(generation >= 1) {
		generation = 1
	}
	return spin, generation
}

// randomFor returns the random numbers of two bodies, which depend on the seed and their IDs alone.
func (p *Plan) randomFor(a, b int64) *rand.Rand {
	const odd = 0x9e3779b97f4a7c15
	return rand.New(rand.NewPCG(uint64(setting.Or(p.Config.IC.Seed, 1))*odd+uint64(a), uint64(b)*odd))
}

func direction(rng *rand.Rand) [3]float64 {
	v := [3]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
	return vec.Scale(1/vec.Norm(v), v)
}

// listedSpins returns the spins of [[ic.bodies]] as an array, if any has one.
func listedSpins(bodies []config.Body) []snapshots.Array {
	if !slices.ContainsFunc(bodies, func(b config.Body) bool { return b.Spin != nil }) {
		return nil
	}
	array := snapshots.Array{Name: spinAttribute, Shape: []int{len(bodies), 3}}
	for _, body := range bodies {
		spin := setting.Or(body.Spin, [3]float64{math.NaN(), math.NaN(), math.NaN()})
		array.Data = append(array.Data, spin[:]...)
	}
	return []snapshots.Array{array}
}
