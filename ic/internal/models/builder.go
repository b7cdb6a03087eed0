package models

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/nbody"
)

// builder makes one cluster. It places and scales systems, which are single
// stars and the centres of mass of binaries and triples, and then splits those.
type builder struct {
	ictable.Cluster
	table     string
	seed      int64
	component int
	units     nbody.Units
	gravity   analysis.Gravity

	stars, binaries, triples int // a triple's inner pair counts as a binary too

	masses       []float64        // the pairs, the third stars of the first pairs, and the single stars
	sphere       sphere           // empty for a fractal
	placed       *nbody.Particles // the systems and the tracers
	virialRadius float64
}

func (b *builder) physical() bool     { return b.units.Kilograms > 0 }
func (b *builder) systems() int       { return b.stars - b.binaries - b.triples }
func (b *builder) blackHole() float64 { return setting.Or(b.BlackHoleMass, 0) }

func (b *builder) massive() int {
	if b.blackHole() > 0 {
		return b.stars + 1
	}
	return b.stars
}

// plan settles the numbers of stars and binaries, and makes the checks that need the units.
func (b *builder) plan() error {
	b.stars = setting.Or(b.N, ictable.DefaultStars)
	if b.physical() {
		if err := b.planPhysical(); err != nil {
			return err
		}
	} else if b.Binaries != nil && b.Binaries.Periods != "" {
		return setting.Bad(b.table+".binaries.periods", `needs physical units, such as units.system = "astro"`)
	}
	b.binaries, b.triples = b.Multiples(b.stars)
	if err := setting.Within(b.table+".binaries.count", &b.binaries, 0, b.stars/2); err != nil {
		return err
	}
	if most := min(b.binaries, b.stars-2*b.binaries); b.triples > most {
		return setting.Bad(b.table+".triples", "asks for %d, but %d stars with %d binaries allow at most %d", b.triples, b.stars, b.binaries, most)
	}
	if b.systems() > 1 {
		return nil
	}
	return setting.Given{"tracers": setting.Or(b.Tracers, 0) > 0, "black_hole_mass": b.blackHole() > 0}.Refuse(b.table,
		`needs a cluster of at least two stars or binaries; use model = "bodies" for fewer`)
}

func (b *builder) planPhysical() error {
	switch {
	case !b.Sized():
		return setting.Bad(b.table+".half_mass_radius", "is required in %s units, in %s", b.units.Name, b.units.Length)
	case b.Masses.Equal() && b.Mass == nil:
		return setting.Bad(b.table+".mass", "is required in %s units, in %s, unless a mass function sets it", b.units.Name, b.units.Mass)
	case b.Masses.Equal() || b.Mass == nil:
		return nil
	case b.N != nil:
		return setting.Bad(b.table+".mass", "follows from n and the mass function in %s units; give mass or n, not both", b.units.Name)
	}
	mean := massFunctionOf(b.Masses).mean() * b.solarMass()
	b.stars = int(math.Round(*b.Mass / mean))
	return setting.Within(b.table+".mass", b.Mass, mean, mean*ictable.MaxBodies)
}

// solarMass returns the Sun's mass in physical units.
func (b *builder) solarMass() float64 {
	astro, _ := nbody.UnitsNamed("astro")
	return astro.Kilograms / b.units.Kilograms
}

// fillTidalRadius turns a filling factor into a half-mass radius.
func (b *builder) fillTidalRadius(gm, tide float64) error {
	given := setting.Given{"roche_filling": b.RocheFilling != nil, "half_mass_filling": b.HalfMassFilling != nil}
	if !(tide > 0) {
		return given.Refuse(b.table, "needs a tidal radius: a field whose tide stretches the cluster where [field.orbit] starts it")
	}
	if b.RocheFilling != nil {
		b.HalfMassRadius = new(*b.RocheFilling * math.Cbrt(gm/tide) * b.sphere.halfMass / b.sphere.edge)
	} else if b.HalfMassFilling != nil {
		b.HalfMassRadius = new(*b.HalfMassFilling * math.Cbrt(gm/tide))
	}
	return nil
}

// finish splits the placed systems into stars, and moves the cluster to its start.
func (b *builder) finish() (*nbody.Particles, error) {
	if b.binaries > 0 && b.systems() > 1 && b.Binaries.SemiMajorAxis != nil && b.Binaries.SemiMajorAxis[0] < tightest*b.virialRadius {
		return nil, setting.Bad(b.table+".binaries.semi_major_axis", "must be at least %.2g in a cluster of this size, not %v: positions would lose the orbit to rounding",
			tightest*b.virialRadius, b.Binaries.SemiMajorAxis[0])
	}
	p, err := b.split()
	if err != nil {
		return nil, err
	}
	var x, v [3]float64
	copy(x[:], b.Position)
	copy(v[:], b.Velocity)
	particles.Shift(p, x, v)
	return p, nil
}

func (b *builder) drawMasses() []float64 {
	total := setting.Or(b.Mass, 1)
	masses := slices.Repeat([]float64{total / float64(b.stars)}, b.stars)
	if b.Masses.Equal() {
		return masses
	}
	function, rng := massFunctionOf(b.Masses), b.stream("masses")
	for i := range masses {
		masses[i] = function.draw(rng)
	}
	factor := total / totalMass(masses)
	if b.physical() {
		factor = b.solarMass()
	}
	for i := range masses {
		masses[i] *= factor
	}
	return masses
}

// place draws the centres of mass of the triples and binaries, the single stars and the tracers.
func (b *builder) place() {
	p := nbody.NewParticles(b.systems() + setting.Or(b.Tracers, 0))
	for i := range b.binaries {
		p.Mass[i] = b.masses[2*i] + b.masses[2*i+1]
	}
	for i := range b.triples {
		p.Mass[i] += b.masses[2*b.binaries+i]
	}
	copy(p.Mass[b.binaries:], b.masses[2*b.binaries+b.triples:])
	if rng := b.stream("phase space"); b.Model == "fractal" {
		growFractal(p, b.systems(), *b.Dimension, rng)
	} else {
		for i := range p.Mass {
			radius, speed := b.sphere.draw(rng)
			b.sphere.orient(p, i, radius, speed, rng)
		}
	}
	b.segregate(p)
	b.rotate(p)
	b.placed = p
}

// rotate reverses the azimuthal velocity of some stars that circle the wrong
// way, which keeps a sphere in equilibrium (Lynden-Bell 1960).
func (b *builder) rotate(p *nbody.Particles) {
	rotation, rng := setting.Or(b.Rotation, 0), b.stream("rotation")
	for i := range p.Mass {
		around := [3]float64{-p.Pos[1][i], p.Pos[0][i], 0}
		spin := vec.Dot(around, p.Vel.At(i))
		if rng.Float64() < math.Abs(rotation) && spin*rotation < 0 {
			p.Vel.Set(i, vec.Sub(p.Vel.At(i), vec.Scale(2*spin/vec.Dot(around, around), around)))
		}
	}
}

// centre puts the centre of mass at rest at the origin.
func centre(p *nbody.Particles) {
	x, v := offCentre(p)
	particles.Shift(p, x, v)
}

// offCentre returns the shift that centres p.
func offCentre(p *nbody.Particles) (x, v [3]float64) {
	mass := totalMass(p.Mass)
	for k := range 3 {
		var position, velocity twofold.Total
		for i, m := range p.Mass {
			position.Add(m / mass * p.Pos[k][i])
			velocity.Add(m / mass * p.Vel[k][i])
		}
		x[k], v[k] = -position.Value(), -velocity.Value()
	}
	return x, v
}

// scale gives the sample its size and virial ratio (Aarseth 2001, section 4.2)
// and returns the virial radius of the stars.
func (b *builder) scale(p *nbody.Particles) (virialRadius float64, err error) {
	totals, err := b.gravity.Totals(p, nil)
	if err != nil {
		return 0, err
	}
	ratio := *b.VirialRatio
	virialRadius = -b.units.G * totals.Mass * totals.Mass / (2 * totals.Potential)
	stretch := 2 * (1 - ratio) / virialRadius // which makes the energy −GM²/4
	if b.HalfMassRadius != nil {
		stretch = *b.HalfMassRadius / analysis.LagrangianRadii(p, [3]float64{}, 0.5)[0]
	}
	potential := totals.Potential
	if b.blackHole() > 0 {
		potential += b.feelBlackHole(p, totals.Potentials)
	}
	var kinetic twofold.Total
	for i, m := range p.Mass {
		kinetic.Add(m * vec.Dot(p.Vel.At(i), p.Vel.At(i)) / 2)
	}
	boost := math.Sqrt(-ratio * potential / stretch / kinetic.Value())
	for i := range p.Mass {
		p.Pos.Set(i, vec.Scale(stretch, p.Pos.At(i)))
		p.Vel.Set(i, vec.Scale(boost, p.Vel.At(i)))
	}
	return virialRadius * stretch, nil
}

// feelBlackHole raises each speed in proportion to the local escape speed, and
// returns the potential energy between the black hole and the stars.
func (b *builder) feelBlackHole(p *nbody.Particles, potentials []float64) float64 {
	var energy twofold.Total
	for i, m := range p.Mass {
		potential := -b.units.G * b.blackHole() / vec.Norm(p.Pos.At(i))
		energy.Add(m * potential)
		p.Vel.Set(i, vec.Scale(math.Sqrt(1+potential/potentials[i]), p.Vel.At(i)))
	}
	centre(p)
	return energy.Value()
}
