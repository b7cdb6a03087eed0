package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/stellar"
	"github.com/firn-nbody/firn/nbody"
)

// Arrays that only files have.
const (
	stellarLag   = "stellar_lag"   // the Myr since a star's last update
	metallicity  = "metallicity"   // the same for all
	effectiveAge = "effective_age" // SSE's clock, in place of progress
)

// startStars makes stars of the initial bodies, at the age that the table asks for.
func (p *Plan) startStars(start *origin) error {
	if p.stars == nil {
		return nil
	}
	b, table := &start.Bodies, p.Config.Stellar
	if err := checkGivenStars(b, table); err != nil {
		return err
	}
	if given := radiusOf(b.Attributes); given != nil && given.Name == plainRadius {
		given.Name = ownRadius
	}
	names := []string{typeAttribute, initialMass, plainRadius, luminosity, temperature, coreMass, trackMass, progress, stellarSpin}
	if radiusOf(b.Attributes) == nil {
		names = append(names, lawRadius)
	}
	blank := func(name string, width int) Attribute {
		return Attribute{name, width, slices.Repeat([]float64{math.NaN()}, width*b.Len())}
	}
	for _, name := range names {
		if given := b.Attributes.Named(name); given == nil {
			b.Attributes = append(b.Attributes, blank(name, 1))
		} else if given.Width != 1 {
			return fmt.Errorf("the array %s has %d values for each body, but a star has one", name, given.Width)
		}
	}
	b.Attributes = append(b.Attributes, blank(starClock, 3), blank(starPair, 4))
	if err := p.adoptStars(b, -table.Age); err != nil {
		return err
	}
	if lags := b.Attributes.Named(stellarLag); lags != nil {
		clock := b.Attributes.Named(starClock)
		for i := range b.Len() {
			if lag := lags.Of(i)[0]; lag > 0 && lag <= stellar.MaxAge {
				clock.Of(i)[0] -= lag
			}
		}
	}
	b.Attributes = slices.DeleteFunc(b.Attributes, func(a Attribute) bool {
		return a.Name == stellarLag || a.Name == metallicity || a.Name == effectiveAge
	})
	p.fillStellarInterval(start)
	if ticks := p.span / p.Clock.factor / *table.Every; ticks > MaxIntervals {
		return setting.Bad("stellar.every", "gives %.3g intervals; the limit is %d", ticks, MaxIntervals)
	}
	if table.Age > 0 {
		return p.ageStars(b)
	}
	return nil
}

// checkGivenStars refuses a table that contradicts the stars of a file.
func checkGivenStars(b *Bodies, table *stellar.Config) error {
	if table.Age > 0 && (b.Attributes.Named(progress) != nil || b.Attributes.Named(effectiveAge) != nil) {
		return setting.Bad("stellar.age", "cannot be set, because the stars of ic.path have ages of their own")
	}
	if given := b.Attributes.Named(metallicity); given != nil {
		if i := slices.IndexFunc(given.Values, func(z float64) bool { return math.Abs(z/table.Metallicity-1) > 1e-6 }); i >= 0 {
			return setting.Bad("stellar.metallicity", "is %g, but ic.path has stars with %g", table.Metallicity, given.Values[i])
		}
	}
	return nil
}

// fillStellarInterval chooses a tick that is short beside a crossing time and beside the
// last stages of a massive star. A few bodies may need many orbits to fill it.
func (p *Plan) fillStellarInterval(start *origin) {
	setup := method.Setup{Particles: &start.Particles, Span: p.span, Units: p.Units, Softening: p.gravity.Softening}
	natural := min(p.Clock.factor/p.stars.myr/32, max(setup.Scales().Time/16, p.span/0x1p16))
	setting.Default(&p.Config.Stellar.Every, p.Clock.user(method.FloorPowerOfTwo(natural)))
}

// ageStars takes stars and binaries from their birth to the start.
func (p *Plan) ageStars(b *Bodies) error {
	u := p.newStarUpdate(*b, nil, 0)
	u.beforeStart = true
	for i := range b.Len() {
		u.update(i)
	}
	aged := Bodies{*b.Clone(), b.Attributes}
	var kept []int
	for k, c := range u.edit.Change {
		i := u.changed[k]
		aged.Mass[i] = setting.Or(c.Mass, b.Mass[i])
		aged.Pos.Set(i, setting.Or(c.Pos, b.Pos.At(i)))
		aged.Vel.Set(i, setting.Or(c.Vel, b.Vel.At(i)))
		if err := aged.setAttributes(i, c.Attributes); err != nil {
			return err
		}
	}
	if p.Config.IC.Generated() {
		u.keepEquilibrium(&aged)
	}
	slices.Sort(u.edit.Remove)
	for i, id := range b.ID {
		if _, gone := slices.BinarySearch(u.edit.Remove, id); !gone {
			kept = append(kept, i)
		}
	}
	if len(kept) == 0 {
		return setting.Bad("stellar.age", "leaves no bodies, because every star has exploded or left")
	}
	*b = aged.Select(kept)
	return nil
}

// keepEquilibrium suits a model to its age. It slows the stars and binaries to match the
// mass that is left, and removes those that supernovae have long since thrown out.
func (u *starUpdate) keepEquilibrium(aged *Bodies) {
	const escapeSpeed = 3 // times the rms speed; from the centre of a Plummer model it is 2.6
	var before, after, squares float64
	for i := range u.Len() {
		before, after = before+u.Mass[i], after+aged.Mass[i]
	}
	for _, i := range u.removed {
		after -= u.Mass[i]
	}
	mean, partner := particles.Centre(&u.Particles).Vel, make([]int, u.Len())
	speeds := make([][3]float64, u.Len())
	for i := range speeds {
		partner[i] = u.partner(i)
		speeds[i] = vec.Sub(systemVelocity(&u.Particles, i, partner[i]), mean)
		squares += u.Mass[i] * vec.Dot(speeds[i], speeds[i])
	}
	limit := escapeSpeed * math.Sqrt(squares*after) / before
	pairs, gone := aged.Attributes.Named(starPair), slices.Sorted(slices.Values(u.removed))
	for i, id := range u.ID {
		if math.IsNaN(pairs.Of(i)[0]) {
			partner[i] = -1
		}
		_, exploded := slices.BinarySearch(gone, i)
		recoil := vec.Sub(vec.Sub(systemVelocity(&aged.Particles, i, partner[i]), mean), speeds[i])
		if !exploded && vec.Norm(recoil) > limit {
			u.edit.Remove, after = append(u.edit.Remove, id), after-aged.Mass[i]
		}
	}
	for i, speed := range speeds {
		aged.Vel.Set(i, vec.Add(aged.Vel.At(i), vec.Scale(math.Sqrt(max(0, after)/before)-1, speed)))
	}
}

// systemVelocity returns that of a body, or that of its binary unless the partner is -1.
func systemVelocity(p *nbody.Particles, i, partner int) [3]float64 {
	if partner < 0 {
		return p.Vel.At(i)
	}
	return particles.At(p, i).With(particles.At(p, partner)).Vel
}

// publishStars returns the attributes of some bodies as a snapshot has them. Remnants are
// never due for their cooling alone, so that is brought up to date here.
func (s *Simulation) publishStars(b Bodies) Attributes {
	if s.stars == nil {
		return b.Attributes
	}
	t, all := s.stars.table(b), slices.Clone(b.Attributes)
	light, heat := all.Named(luminosity), all.Named(temperature)
	light.Values, heat.Values = slices.Clone(light.Values), slices.Clone(heat.Values)
	lags := make([]float64, b.Len())
	for i := range lags {
		if !t.isStar(i) {
			continue
		}
		lags[i] = s.myrAt(s.now) - t.updated(i)
		if stellar.Type(t.kind[i]).IsRemnant() {
			star := t.star(i)
			star.Progress += lags[i]
			t.Shape(&star)
			light.Values[i], heat.Values[i] = star.Luminosity, star.Temperature()
		}
	}
	return append(all, Attribute{stellarLag, 1, lags}, Attribute{metallicity, 1, slices.Repeat([]float64{t.Metallicity}, b.Len())})
}

// StellarColumns names the values of StellarCensus.
func (p *Plan) StellarColumns() (names []string) {
	if p.stars == nil {
		return nil
	}
	for kind := range stellar.Nothing {
		names = append(names, fmt.Sprintf("n_type_%d", kind))
	}
	return append(names, "stellar_mass_lost")
}

// StellarCensus returns the number of stars of each type, and the mass that winds,
// envelopes and supernovae have taken since the start. It is empty without [stellar].
func (s *Simulation) StellarCensus() []float64 {
	if s.stars == nil {
		return nil
	}
	t, census := s.stars.table(s.origin.Bodies), make([]float64, stellar.Nothing)
	for i, kind := range t.kind {
		if t.isStar(i) {
			census[int(kind)]++
		}
	}
	return append(census, operatorOf[*evolution](s).MassLost)
}
