package orbit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/events"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
)

const (
	// lightFraction is the largest share of the centre's mass that a light body may have.
	lightFraction = 1e-7
	craftFraction = 1e-15 // the same for one that is surely a spacecraft

	maxMatrixBodies = 40   // for the matrix of all bodies
	maxFollowed     = 2000 // with the table [orbit]
)

// mission is a checked configuration: all that a trajectory is built from.
type mission struct {
	setup  method.Setup
	build  builder
	system forces.System
	first  forces.Scene // relative to the centre

	length, time float64 // the scales of the error

	spheres []forces.Sphere // of bodies other than the centre

	// Impacts end the orbit, shadows switch the light, and the rest are only logged.
	impacts, shadows, logged []events.Condition
	log                      logSettings
}

// plainMission is an N-body problem, centred on its heaviest body.
func plainMission(setup method.Setup, build builder) mission {
	scales := setup.Scales()
	m := mission{setup: setup, build: build, length: scales.Radius, time: scales.Time}
	m.system = forces.PointMasses(general.NewGravity(setup))
	m.centreOn(slices.Index(m.system.GM, slices.Max(m.system.GM)))
	m.system.Craft = m.bodiesWhere(func(body int) bool { return body != m.system.Centre })
	return m
}

func (m *mission) centreOn(centre int) {
	p := m.setup.Particles
	m.system.Centre, m.first = centre, m.system.NewScene()
	m.first.Time = m.setup.Start
	for i := range p.Len() {
		m.first.Pos[i] = xyz.Of(p.Pos.At(i)).Sub(xyz.Of(p.Pos.At(centre)))
		m.first.Vel[i] = xyz.Of(p.Vel.At(i)).Sub(xyz.Of(p.Vel.At(centre)))
	}
}

func (m *mission) bodiesWhere(test func(body int) bool) (bodies []int) {
	for body := range m.system.GM {
		if test(body) {
			bodies = append(bodies, body)
		}
	}
	return bodies
}

func newMission(setup method.Setup, o *Options, build builder) (mission, error) {
	switch {
	case setup.Massive() == 0 || setup.Particles.Len() < 2:
		return mission{}, setting.Bad("orbit", "needs a body with mass and another to orbit it")
	case setup.Softening > 0:
		return mission{}, setting.Bad("gravity.softening", "cannot be combined with [orbit]")
	case setup.Field != nil:
		return mission{}, setting.Bad("orbit", "cannot be combined with an external field")
	}
	m := plainMission(setup, build)
	for _, configure := range []func(*Options) error{
		m.chooseBodies, m.configurePlanet, m.configureSpheres, m.configureField, m.configureDrag,
		m.configureSunlight, m.configureMatrix, m.configureEvents, m.configureOutput,
	} {
		if err := configure(o); err != nil {
			return m, err
		}
	}
	return m, nil
}

// body returns the index of the ID in a key.
func (m *mission) body(key string, id int64) (int, error) {
	if i := slices.Index(m.setup.Particles.ID, id); i >= 0 {
		return i, nil
	}
	return 0, setting.Bad(key, "names the ID %d, which no body has", id)
}

// massiveBody is body for one that must have mass. An absent key means the centre.
func (m *mission) massiveBody(key string, id *int64) (int, error) {
	if id == nil {
		return m.system.Centre, nil
	}
	i, err := m.body(key, *id)
	if err == nil && i >= m.system.Massive {
		err = setting.Bad(key, "names the ID %d, which has no mass", *id)
	}
	return i, err
}

func (m *mission) bodies(key string, ids []int64) (bodies []int, err error) {
	if len(ids) > maxFollowed {
		return nil, setting.Bad(key, "lists more than the limit of %d bodies", maxFollowed)
	}
	for _, id := range ids {
		i, err := m.body(key, id)
		if err != nil {
			return nil, err
		}
		if slices.Contains(bodies, i) {
			return nil, setting.Bad(key, "lists the ID %d twice", id)
		}
		bodies = append(bodies, i)
	}
	return bodies, nil
}

func (m *mission) id(body int) int64 { return m.setup.Particles.ID[body] }

// chooseBodies settles the centre and the followed bodies, and the scales of their orbits.
func (m *mission) chooseBodies(o *Options) error {
	s := &m.system
	craft, err := m.bodies("orbit.bodies", o.Bodies)
	if err != nil {
		return err
	}
	if o.Bodies != nil && len(craft) == 0 {
		return setting.Bad("orbit.bodies", "is empty; leave it out to follow every light body")
	}
	if o.Centre == nil {
		// Beside the Sun a moon is light too, so the lightest body decides.
		lightest := slices.Index(s.GM, slices.Min(s.GM))
		o.Centre = new(m.id(m.dominant(append(craft, lightest)[0])))
	}
	centre, err := m.massiveBody("orbit.centre", o.Centre)
	if err != nil {
		return err
	}
	m.centreOn(centre)
	// The lightest class of bodies, so that a moon is not taken for a second spacecraft.
	for _, fraction := range []float64{craftFraction, lightFraction, 1, math.Inf(1)} {
		if craft == nil {
			craft = m.bodiesWhere(func(body int) bool { return body != centre && s.GM[body] <= fraction*s.GM[centre] })
		}
	}
	switch {
	case slices.Contains(craft, centre):
		return setting.Bad("orbit.bodies", "lists the centre, ID %d", m.id(centre))
	case len(craft) > maxFollowed:
		return setting.Bad("orbit", "would follow %d bodies, above the limit of %d; list fewer in orbit.bodies", len(craft), maxFollowed)
	}
	slices.SortFunc(craft, m.byID)
	s.Craft, o.Bodies = craft, nil
	for _, body := range craft {
		o.Bodies = append(o.Bodies, m.id(body))
	}
	m.measure()
	return nil
}

// measure takes the scales from the followed body that is nearest to the centre.
func (m *mission) measure() {
	s := &m.system
	m.length = math.Inf(1)
	for _, body := range s.Craft {
		if r := m.first.Pos[body].Norm(); r < m.length {
			m.length, m.time = r, forces.Timescale(s.GM[s.Centre]+s.GM[body], m.first.Pos[body], m.first.Vel[body])
		}
	}
}

// dominant returns the body that another would circle fastest, among those no lighter than it.
func (m *mission) dominant(body int) int {
	gm, best, fastest := m.system.GM, m.system.Centre, 0.0
	for other := range m.system.Massive {
		r := m.first.Pos[body].Sub(m.first.Pos[other]).Norm()
		if rate := gm[other] / (r * r * r); other != body && gm[other] >= gm[body] && rate > fastest {
			best, fastest = other, rate
		}
	}
	return best
}

// requireLight refuses a key if a followed body has a mass that matters.
func (m *mission) requireLight(key string, bodies []int) error {
	for _, body := range bodies {
		if m.system.GM[body] > lightFraction*m.system.GM[m.system.Centre] {
			return setting.Bad(key, "applies to light bodies, but ID %d has more than %g of the centre's mass; see orbit.bodies", m.id(body), lightFraction)
		}
	}
	return nil
}

// requireScale refuses a key that holds SI quantities in units without a scale.
func (m *mission) requireScale(key string) error {
	if m.setup.Units.Metres == 0 {
		return setting.Bad(key, "needs physical units; set units.system to \"km\" or \"solar\"")
	}
	return nil
}

func (m *mission) configureMatrix(o *Options) error {
	if o.Matrix == nil {
		return nil
	}
	if err := setting.OneOf("orbit.matrix", *o.Matrix, []string{"orbit", "all"}); err != nil {
		return err
	}
	if *o.Matrix == "orbit" {
		m.system.Matrix = forces.EachCraft
		return explain(m.requireLight("orbit.matrix", m.system.Craft), ", or choose \"all\"")
	}
	if n := len(m.system.GM); n > maxMatrixBodies {
		return setting.Bad("orbit.matrix", "takes at most %d bodies when it is \"all\", not %d", maxMatrixBodies, n)
	}
	m.system.Matrix = forces.AllBodies
	return nil
}

// explain adds advice to a key's error.
func explain(err error, advice string) error {
	if bad, ok := errors.AsType[*setting.Error](err); ok {
		bad.Problem += advice
	}
	return err
}

func element(key string, i int, name string) string { return fmt.Sprintf("%s[%d].%s", key, i, name) }
