package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/physics/stellar"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// The attributes of a star, in solar units. Its mass is that of its body.
const (
	typeAttribute = "type" // or notAStar
	initialMass   = "initial_mass"
	luminosity    = "luminosity"
	temperature   = "temperature"
	coreMass      = "core_mass"
	trackMass     = "track_mass"
	progress      = "progress"
	stellarSpin   = "stellar_spin"

	// starClock holds the Myr from the start to the last update, the tick of the next,
	// and 1 while a Roche lobe overflows.
	starClock = ".clock"

	// starPair holds the partner's ID, the axis and the eccentricity for which the next
	// update was planned, and the Myr since which they have held. It is NaN for a single star.
	starPair = ".pair"
)

// notAStar is the type of a body that does not evolve.
const notAStar = -1

// population is the physics of a run's stars, and the size of its units in theirs.
type population struct {
	*stellar.Model
	seed                 uint64
	msun, rsun, kms, myr float64
}

// newPopulation returns nil without the table [stellar].
func newPopulation(cfg *config.Config, span float64) (*population, error) {
	table, units := cfg.Stellar, cfg.UnitSystem()
	if table == nil {
		return nil, nil
	}
	astro, _ := nbody.UnitsNamed("astro")
	physics := table.Physics()
	physics.NoRadiation = cfg.Relativity != nil && slices.Contains(cfg.Relativity.Terms, 2.5)
	p := &population{Model: stellar.New(physics), seed: uint64(setting.Or(table.Seed, setting.Or(cfg.IC.Seed, 1)))}
	p.msun, p.rsun, p.myr = units.Kilograms/astro.Kilograms, units.Metres/(1e3*stellar.SolarRadius), units.Seconds/astro.Seconds
	scaled := table.MassUnit != nil && table.LengthUnit != nil
	switch {
	case span < 0:
		return nil, setting.Bad("time.end", "is before the start, but stars cannot evolve backwards")
	case p.msun == 0 && !scaled:
		return nil, setting.Bad("stellar", "needs a physical scale, which Hénon units lack: set units.system = \"astro\", "+
			"or stellar.mass_unit and stellar.length_unit, so that the stars have %g to %d Msun", stellar.MinMass, stellar.MaxMass)
	case p.msun == 0:
		p.msun, p.rsun = *table.MassUnit, *table.LengthUnit*astro.Metres/(1e3*stellar.SolarRadius)
	case table.MassUnit != nil || table.LengthUnit != nil:
		return nil, setting.Bad("stellar", "takes mass_unit and length_unit only in Hénon units, not in %s units", units.Name)
	}
	p.kms = math.Sqrt(stellar.Gravity * p.msun / (p.rsun * units.G))
	if p.myr == 0 {
		p.myr = p.rsun * stellar.SolarRadius / p.kms / astro.Seconds
	}
	if length := span / units.NaturalTime() * p.myr; length > stellar.MaxAge {
		return nil, setting.Bad("time.end", "is %.3g Myr from the start; stars evolve for at most %g", length, float64(stellar.MaxAge))
	}
	return p, nil
}

// starTable reads bodies as stars.
type starTable struct {
	*population
	Bodies
	kind, core, track, progress, spin []float64
	clock, pair                       *Attribute
}

func (p *population) table(b Bodies) *starTable {
	values := func(name string) []float64 { return b.Attributes.Named(name).Values }
	return &starTable{
		p, b, values(typeAttribute), values(coreMass), values(trackMass), values(progress), values(stellarSpin),
		b.Attributes.Named(starClock), b.Attributes.Named(starPair),
	}
}

func (t *starTable) isStar(i int) bool {
	return t.Mass[i] > 0 && t.kind[i] >= 0 && t.kind[i] < float64(stellar.Nothing)
}

// star returns body i as it was at its last update.
func (t *starTable) star(i int) stellar.Star {
	s := stellar.Star{
		Type: stellar.Type(t.kind[i]), Mass: t.Mass[i] * t.msun, Track: t.track[i], Progress: t.progress[i], Core: t.core[i], Spin: t.spin[i],
		Seed: [2]uint64{t.seed, uint64(t.ID[i])},
	}
	t.Shape(&s)
	return s
}

func (t *starTable) updated(i int) float64 { return t.clock.Of(i)[0] }

// describe returns the attributes of a star whose surface has some radius. The collision
// radii go by the given name.
func (p *population) describe(s *stellar.Star, surface float64, radii string) map[string][]float64 {
	values := []float64{float64(s.Type), s.Radius, s.Luminosity, s.Temperature(), s.Core, s.Track, s.Progress, s.Spin, surface / p.rsun}
	attributes := make(map[string][]float64, len(values)+2)
	for k, name := range []string{typeAttribute, plainRadius, luminosity, temperature, coreMass, trackMass, progress, stellarSpin, radii} {
		attributes[name] = values[k : k+1]
	}
	return attributes
}

// adoptStars completes the bodies that have no clock yet, as stars at some time since
// the start. They are due at the next survey.
func (p *Plan) adoptStars(b *Bodies, myr float64) error {
	if p.stars == nil {
		return nil
	}
	t, radii := p.stars.table(*b), radiusOf(b.Attributes).Name
	for i := range b.Len() {
		if b.Mass[i] == 0 || !math.IsNaN(t.updated(i)) {
			continue
		}
		s, err := p.givenStar(t, i)
		if err != nil {
			return fmt.Errorf("the body with ID %d %w", b.ID[i], err)
		}
		copy(t.clock.Of(i), []float64{myr, math.NaN(), 0})
		t.kind[i] = float64(s.Type)
		if s.Type == notAStar {
			continue
		}
		if first := b.Attributes.Named(initialMass).Of(i); math.IsNaN(first[0]) {
			first[0] = max(s.Mass, s.Track)
		}
		if err := b.setAttributes(i, p.stars.describe(&s, s.Radius, radii)); err != nil {
			return err
		}
	}
	return nil
}

// givenStar makes a star from whichever attributes a body has.
func (p *Plan) givenStar(t *starTable, i int) (stellar.Star, error) {
	or := func(value, fallback float64) float64 {
		if math.IsNaN(value) {
			return fallback
		}
		return value
	}
	mass, keep := t.Mass[i]*t.msun, p.Config.Stellar.Outside == "keep"
	light, heavy := mass < stellar.MinMass*(1-1e-9), mass > stellar.MaxMass*(1+1e-9)
	kind := or(t.kind[i], float64(stellar.MainSequence))
	unevolved := math.IsNaN(t.progress[i]) && kind >= 0 && kind <= float64(stellar.MainSequence)
	switch {
	case kind != math.Round(kind) || kind < notAStar || kind > float64(stellar.BlackHole):
		return stellar.Star{}, fmt.Errorf("has the type %g; a type is a whole number from 0 to 14, or %d for a body that is not a star", kind, notAStar)
	case kind == notAStar, unevolved && light && keep:
		return stellar.Star{Type: notAStar}, nil
	case unevolved && heavy && keep, math.IsNaN(t.kind[i]) && isCentralBlackHole(p.Config, t.Mass[i]):
		kind = float64(stellar.BlackHole)
	case unevolved && (light || heavy):
		return stellar.Star{}, fmt.Errorf("has %.6g Msun, but stars evolve only from %g to %d Msun; change the masses, or set stellar.outside = \"keep\"",
			mass, stellar.MinMass, stellar.MaxMass)
	}
	s := stellar.Star{
		Type: stellar.Type(kind), Mass: mass, Track: or(t.track[i], mass), Progress: or(t.progress[i], 0), Core: or(t.core[i], 0), Spin: or(t.spin[i], 0),
	}
	if !s.Type.IsRemnant() {
		s.Track = min(s.Track, stellar.MaxMass)
	}
	if age := t.Attributes.Named(effectiveAge); age != nil && math.IsNaN(t.progress[i]) && s.Track > 0 {
		t.SetAge(&s, or(age.Of(i)[0], 0))
	}
	t.Shape(&s)
	if !(s.Track > 0 && s.Progress >= 0 && (s.Progress <= 1 || s.Type.IsRemnant()) && s.Spin >= 0 && s.Radius > 0 && s.Luminosity > 0) ||
		math.IsInf(s.Radius+s.Luminosity+s.Spin+s.Core, 0) {
		return s, fmt.Errorf("cannot be a star of type %d with %.6g Msun, %s = %g and %s = %g", s.Type, mass, trackMass, s.Track, progress, s.Progress)
	}
	return s, nil
}

// isCentralBlackHole recognises the body of ic.black_hole_mass.
func isCentralBlackHole(cfg *config.Config, mass float64) bool {
	holes := []*float64{cfg.IC.BlackHoleMass}
	for _, component := range cfg.IC.Components {
		holes = append(holes, component.BlackHoleMass)
	}
	return slices.ContainsFunc(holes, func(hole *float64) bool { return hole != nil && math.Abs(*hole-mass) <= 1e-12*mass })
}
