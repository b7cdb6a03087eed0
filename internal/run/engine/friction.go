package engine

import (
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/field"
)

// FrictionAccount holds the energy that dynamical friction has taken.
const FrictionAccount = "friction"

// friction is the operator that slows the bound stars. In the middle of each interval it gives
// them all the interval's change of velocity, which leaves their motion among each other alone.
type friction struct {
	s        *Simulation
	From, To float64 // the interval, in natural time
}

func (f *friction) sync(c *state.Codec) {
	if c.Holds("friction") {
		state.SyncAs[frictionRecord](c, "friction", f)
	}
}

func (*friction) count(map[string]int64) {}

func (f *friction) due(*Instant) (Instant, bool) {
	return f.s.Clock.AtNatural((f.From + f.To) / 2), f.From != f.To
}

func (f *friction) reset() error {
	s := f.s
	if !s.Config.Field.HasFriction() || f.From != f.To {
		return nil
	}
	if !canRestart(s.integrator) {
		return setting.Bad("field.dynamical_friction", "is not supported by method %s with these settings", s.Config.Method.Name)
	}
	m, err := s.Measure()
	if err == nil {
		f.schedule(field.Probe{Time: s.now.Natural, Pos: m.Centre, Vel: m.CentreVelocity}, satelliteOf(m.BoundMass, m.HalfMassRadius))
	}
	return err
}

func satelliteOf(mass, radius float64) field.Satellite {
	if math.IsNaN(radius) {
		radius = 0
	}
	return field.Satellite{Mass: mass, HalfMassRadius: radius}
}

func (f *friction) schedule(from field.Probe, satellite field.Satellite) {
	step, span := f.s.fields.FrictionStep(from, satellite), max(math.Abs(f.s.span), 0x1p-20*math.Abs(from.Time))
	if !(step < span/16) && span > 0 {
		step = span / 16
	}
	f.From, f.To = from.Time, from.Time+f.s.Clock.direction*max(step, span*0x1p-20)
}

func (f *friction) act() (Outcome, error) {
	s := f.s
	m, err := s.Measure()
	if err != nil {
		return Working, err
	}
	centre, satellite := field.Probe{Time: s.now.Natural, Pos: m.Centre, Vel: m.CentreVelocity}, satelliteOf(m.BoundMass, m.HalfMassRadius)
	ahead, end := s.fields.Friction(centre, f.To, satellite)
	behind, _ := s.fields.Friction(centre, f.From, satellite)
	f.schedule(end, satellite)
	kick := vec.Sub(ahead, behind)
	if kick == [3]float64{} {
		return Working, nil
	}
	var edit Edit
	for i, id := range s.state.ID {
		if m.Bound[i] {
			edit.Change = append(edit.Change, Change{ID: id, Vel: new(vec.Add(s.state.Vel.At(i), kick))})
		}
	}
	_, err = s.apply(FrictionAccount, edit)
	return Working, err
}

// recentring is the operator that keeps a cluster at the origin of a tidal tensor, from
// which it would fall away exponentially. In a linear field that changes no relative motion.
type recentring struct {
	s    *Simulation
	Next Instant
}

func (r *recentring) sync(c *state.Codec) {
	if c.Holds("recentring") {
		state.SyncAs[recentringRecord](c, "recentring", r)
	}
}

func (*recentring) count(map[string]int64) {}

func (r *recentring) due(*Instant) (Instant, bool) {
	return r.Next, r.s.fields.Comoving() && r.s.Len() >= manyBodies
}

func (r *recentring) reset() error {
	if s := r.s; s.fields.Comoving() {
		step := min(8*s.crossingTime(), 1/math.Sqrt(max(s.gravityNow().Stretch([3]float64{}, [3]float64{}), 0)), setting.Largest)
		r.Next = s.Clock.AtNatural(s.now.Natural + s.Clock.direction*step)
	}
	return nil
}

func (r *recentring) act() (Outcome, error) {
	s := r.s
	m, err := s.Measure()
	if err != nil {
		return Working, err
	}
	if s.fields.Adrift(s.now.Natural) && m.BoundStars > 0 && vec.Norm(m.Centre) > 4*s.ledger.Size {
		var edit Edit
		for i, id := range s.state.ID {
			edit.Change = append(edit.Change, Change{ID: id, Pos: new(vec.Sub(s.state.Pos.At(i), m.Centre)), Vel: new(vec.Sub(s.state.Vel.At(i), m.CentreVelocity))})
		}
		s.logEvent("recentre", "", fmt.Sprintf("position=%.9g velocity=%.9g", m.Centre, m.CentreVelocity))
		if _, err := s.apply(FieldAccount, edit); err != nil {
			return Working, err
		}
	}
	return Working, r.reset()
}
