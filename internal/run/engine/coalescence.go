package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/relativity"
	"github.com/firn-nbody/firn/internal/physics/stellar"
)

// The energy accounts of relativity.
const (
	// RadiationAccount holds the work of the post-Newtonian terms. That of the whole orders comes and goes.
	RadiationAccount  = "radiation"
	GWMergerAccount   = "gw_mergers" // the orbit's energy at the end, the lost mass and the recoil
	DisruptionAccount = "disruptions"
)

// Radiated is what the mergers of black holes have sent off as gravitational waves.
type Radiated struct {
	Mass     float64    `json:"mass"`
	Momentum [3]float64 `json:"momentum"`
}

// coalescence is the operator that merges black holes, and lets them disrupt stars.
type coalescence struct {
	s *Simulation
	Radiated
	Mergers, Disruptions int64
	Earlier              float64 // the energy that the terms took in earlier integrators
}

// coalescenceRecord is part of the checkpoint format, and never changes.
type coalescenceRecord struct {
	Mass, Earlier        float64
	Momentum             [3]float64
	Mergers, Disruptions int64
}

func (*coalescence) due(*Instant) (Instant, bool) { return Instant{}, false }

func (*coalescence) act() (Outcome, error) { return Working, nil }

func (*coalescence) reset() error { return nil }

func (c *coalescence) sync(codec *state.Codec) {
	if c.s.terms != nil {
		state.SyncAs[coalescenceRecord](codec, "coalescence", c)
	}
}

func (c *coalescence) count(counts map[string]int64) {
	if c.s.hasHoles() {
		counts["gw_mergers"], counts["disruptions"] = c.Mergers, c.Disruptions
	}
}

// Radiated returns the totals so far, or nil if black holes do not merge in this run.
func (s *Simulation) Radiated() *Radiated {
	if !s.hasHoles() {
		return nil
	}
	return new(operatorOf[*coalescence](s).Radiated)
}

// taken returns the energy that the terms had taken away at the last arrival.
func (c *coalescence) taken() float64 {
	if radiator, ok := c.s.integrator.(method.Radiator); ok && c.s.terms != nil {
		return c.Earlier + radiator.Taken()
	}
	return c.Earlier
}

// collide handles a contact, and reports whether it was of a black hole and another mass.
func (c *coalescence) collide(i, j int) (handled bool, err error) {
	b := c.s.bodies()
	holes := c.s.holes(&b)
	if holes == nil || !holes[i] && !holes[j] || b.Mass[i] == 0 || b.Mass[j] == 0 {
		return false, nil
	}
	if !holes[i] || holes[j] && cmp.Or(cmp.Compare(b.Mass[j], b.Mass[i]), cmp.Compare(b.ID[i], b.ID[j])) > 0 {
		i, j = j, i
	}
	if holes[j] || b.typeOf(j) == float64(stellar.NeutronStar) {
		return true, c.merge(&b, i, j, holes[j])
	}
	return true, c.disrupt(&b, i, j)
}

// orbitOf returns body j relative to body i, and their group if they share one.
func (c *coalescence) orbitOf(i, j int) (x, v [3]float64, shared method.Group) {
	for _, g := range c.s.groups() {
		if a, b := slices.Index(g.Members, i), slices.Index(g.Members, j); a >= 0 && b >= 0 {
			return vec.Sub(g.Pos[b], g.Pos[a]), vec.Sub(g.Vel[b], g.Vel[a]), g
		}
	}
	p := c.s.state
	return vec.Sub(p.Pos.At(j), p.Pos.At(i)), vec.Sub(p.Vel.At(j), p.Vel.At(i)), shared
}

// conic returns the semi-latus rectum and the eccentricity of a Kepler orbit.
func conic(gm float64, x, v [3]float64) (latus, e float64) {
	h := vec.Cross(x, v)
	return vec.Dot(h, h) / gm, vec.Norm(vec.Combine(1/gm, vec.Cross(v, h), -1/vec.Norm(x), x))
}

// merge replaces black hole i and a lighter one, or a neutron star, with their remnant.
func (c *coalescence) merge(b *Bodies, i, j int, bothHoles bool) error {
	s, rng := c.s, c.s.randomFor(b.ID[i], b.ID[j])
	x, v, group := c.orbitOf(i, j)
	merger := relativity.Merger{Normal: direction(rng), Phase: 2 * math.Pi * rng.Float64()}
	if h := vec.Cross(x, v); vec.Norm(h) > 0 {
		merger.Normal = vec.Scale(1/vec.Norm(h), h)
	}
	across := vec.Cross(merger.Normal, direction(rng))
	merger.InPlane = vec.Scale(1/vec.Norm(across), across)
	var generations [2]float64
	for k, body := range [2]int{i, j} {
		merger.Holes[k].Mass = b.Mass[body]
		merger.Holes[k].Spin, generations[k] = s.holeOf(b, body)
	}
	if !bothHoles {
		merger.Holes[1].Spin = [3]float64{}
	}
	remnant, kick := merger.Remnant()
	if kick = vec.Scale(s.terms.C, kick); !s.Config.Relativity.Recoil {
		kick = [3]float64{}
	}
	pair := particles.At(s.state, i).With(particles.At(s.state, j))
	vel, generation := vec.Add(pair.Vel, kick), max(generations[0], generations[1])+1
	detail := fmt.Sprintf("survivor=%d mass=%v mass1=%v mass2=%v spin=%.6g spin1=%.6g spin2=%.6g generation=%g kick=%.9g e_10hz=%.4g",
		b.ID[i], remnant.Mass, b.Mass[i], b.Mass[j], vec.Norm(remnant.Spin), vec.Norm(merger.Holes[0].Spin), vec.Norm(merger.Holes[1].Spin),
		generation, vec.Norm(kick), c.eccentricityInBand(s.Units.G*pair.Mass, x, v, group))
	ids := [2]int64{b.ID[i], b.ID[j]}
	_, err := s.apply(GWMergerAccount, Edit{
		Change: []Change{{ids[0], &remnant.Mass, &pair.Pos, &vel, map[string][]float64{spinAttribute: remnant.Spin[:], generationAttribute: {generation}}}},
		Remove: ids[1:],
	})
	if err != nil {
		return err
	}
	c.Mergers, c.Mass = c.Mergers+1, c.Mass+pair.Mass-remnant.Mass
	c.Momentum = vec.Add(c.Momentum, vec.Combine(pair.Mass, pair.Vel, -remnant.Mass, vel))
	s.logEvent("gw_merger", fmt.Sprint(ids[0], ids[1]), detail)
	return nil
}

// eccentricityInBand returns a pair's eccentricity at 10 Hz. That is NaN in units without a
// second, and for a pair that begins above that frequency or merges below it.
func (c *coalescence) eccentricityInBand(gm float64, x, v [3]float64, group method.Group) float64 {
	const hertz, myr = 10, 365.25e6 * 86400
	s := c.s
	seconds := s.Units.Seconds / s.Units.NaturalTime()
	if s.stars != nil {
		seconds = s.stars.myr * myr / s.Units.NaturalTime()
	}
	if last := 6 * s.terms.Radius(gm); !(seconds > 0) || math.Sqrt(gm/(last*last*last))/math.Pi < hertz*seconds {
		return math.NaN()
	}
	latus, e := group.Latus, group.Eccentricity
	if latus == 0 {
		latus, e = conic(gm, x, v)
	}
	return postnewton.EccentricityAt(gm, latus, e, hertz*seconds)
}

// disrupt lets black hole i keep its part of star j. The rest leaves with the pair's velocity.
func (c *coalescence) disrupt(b *Bodies, i, j int) error {
	s := c.s
	x, v, _ := c.orbitOf(i, j)
	pair := particles.At(s.state, i).With(particles.At(s.state, j))
	tidal, share := method.TidalRadius(radiusOf(b.Attributes).Values[j], b.Mass[j], b.Mass[i]), s.Config.Relativity.Accreted
	if tidal < 4*s.terms.Radius(s.Units.G*b.Mass[i]) { // inside the last parabola, so it is swallowed whole
		share = 1
	}
	mass := b.Mass[i] + share*b.Mass[j]
	latus, e := conic(s.Units.G*pair.Mass, x, v)
	ids := [2]int64{b.ID[i], b.ID[j]}
	detail := fmt.Sprintf("survivor=%d mass=%v mass1=%v mass2=%v accreted=%v tidal_radius=%.9g pericentre=%.9g e=%.9g",
		ids[0], mass, b.Mass[i], b.Mass[j], share*b.Mass[j], tidal, latus/(1+e), e)
	if _, err := s.apply(DisruptionAccount, Edit{Change: []Change{{ID: ids[0], Mass: &mass, Pos: &pair.Pos, Vel: &pair.Vel}}, Remove: ids[1:]}); err != nil {
		return err
	}
	c.Disruptions++
	s.logEvent("disruption", fmt.Sprint(ids[0], ids[1]), detail)
	return nil
}
