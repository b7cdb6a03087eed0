package orbit

import (
	"cmp"
	"errors"
	"io"

	"github.com/firn-nbody/firn/integrators/internal/orbit/harmonics"
	"github.com/firn-nbody/firn/internal/files/setting"
)

// cheapDegree is the highest zonal term of the local force model.
const cheapDegree = 6

func (m *mission) configureField(o *Options) error {
	h := o.Harmonics
	if h == nil {
		return nil
	}
	err := cmp.Or(m.requireScale("orbit.harmonics"), m.requirePlanet("orbit.harmonics"),
		setting.Within("orbit.harmonics.degree", h.Degree, 2, harmonics.MaxDegree))
	if err != nil {
		return err
	}
	model, err := h.load()
	if err != nil {
		return err
	}
	degree := setting.Or(h.Degree, model.Degree)
	if degree > model.Degree {
		return setting.Bad("orbit.harmonics.degree", "is %d, but the model ends at degree %d", degree, model.Degree)
	}
	gm, err := m.centreGM("orbit.harmonics", model.GM)
	if err = cmp.Or(err, setting.Within("orbit.harmonics.order", h.Order, 0, degree)); err != nil {
		return err
	}
	radius, kept := model.Radius/m.setup.Units.Metres, model.Truncate(degree, setting.Or(h.Order, degree))
	if ratio := radius / m.system.Planet.Radius; !(ratio > 0.2 && ratio < 5) {
		return setting.Bad("orbit.harmonics", "has the reference radius %.9g, but the planet's is %.9g; a file gives its radius in metres", radius, m.system.Planet.Radius)
	}
	if kept.Order > 0 && o.Planet.Preset == nil && o.Planet.Day == nil {
		return setting.Bad("orbit.planet", "needs day, since the field is not axisymmetric; 0 means no rotation")
	}
	m.system.Field = harmonics.NewField(kept, gm, radius)
	if terms := kept.Degree * (kept.Order + 1); terms > 100 { // a smaller field costs less than the iteration itself
		m.system.Zonal = harmonics.NewField(kept.Truncate(cheapDegree, 0), gm, radius)
	}
	return nil
}

func (h *Harmonics) load() (harmonics.Model, error) {
	if h.Model == "" && h.Path != nil {
		h.Model = "file"
	}
	unused := setting.Given{"path": h.Path != nil && h.Model != "file", "seed": h.Seed != nil && h.Model != "random"}
	err := cmp.Or(setting.OneOf("orbit.harmonics.model", h.Model, []string{"earth", "file", "random"}),
		unused.Refuse("orbit.harmonics", "does not apply to the model "+h.Model))
	switch {
	case err != nil:
		return harmonics.Model{}, err
	case h.Model == "earth":
		return harmonics.Earth(), nil
	case h.Model == "random" && h.Degree == nil:
		return harmonics.Model{}, setting.Bad("orbit.harmonics", "needs a degree for the random model")
	case h.Model == "random":
		setting.Default(&h.Seed, 1)
		return harmonics.Random(*h.Degree, uint64(*h.Seed)), nil
	case h.Path == nil:
		return harmonics.Model{}, setting.Bad("orbit.harmonics", "needs the path of a .gfc file")
	}
	return readFile("orbit.harmonics.path", *h.Path, func(r io.Reader, name string) (harmonics.Model, error) {
		model, err := harmonics.Read(r, name, setting.Or(h.Degree, 0))
		if errors.Is(err, harmonics.ErrTooDetailed) {
			err = setting.Bad("orbit.harmonics", "needs a degree: %v", err)
		}
		return model, err
	})
}
