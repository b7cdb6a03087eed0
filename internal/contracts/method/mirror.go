package method

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Reversible lets a constructor that only integrates forwards run backwards too.
// Gravity is symmetric under t → −t, v → −v, so the integrator follows the mirrored
// orbit in the mirrored field. It refuses an Unbroken integrator, whose derivatives
// and forces it could not mirror, and passes on every other optional interface.
func Reversible(forwards func(Setup) (Integrator, error)) func(Setup) (Integrator, error) {
	return func(setup Setup) (Integrator, error) {
		if setup.Span >= 0 {
			return forwards(setup)
		}
		inner, err := forwards(mirrorSetup(setup))
		if err != nil {
			return nil, err
		}
		if _, unbroken := inner.(Unbroken); unbroken {
			return nil, errors.New("the method cannot run backwards in time with these settings")
		}
		return mirror{inner}, nil
	}
}

func mirrorSetup(setup Setup) Setup {
	setup.Particles = setup.Particles.Clone()
	negate(setup.Particles.Vel)
	setup.Start, setup.Span = -setup.Start, -setup.Span
	setup.Field = external.Mirror(setup.Field)
	return setup
}

type mirror struct{ Integrator }

func (m mirror) Advance(ctx context.Context, t float64) (bool, error) {
	ready, err := m.Integrator.Advance(ctx, -t)
	return ready, mirrorTime(err)
}

func (m mirror) Time() float64 { return -m.Integrator.Time() }

func (m mirror) StateAt(t float64, dst *nbody.Particles) error {
	err := m.Integrator.StateAt(-t, dst)
	negate(dst.Vel)
	return mirrorTime(err)
}

func (m mirror) GroupsAt(t float64) []Group {
	inner, ok := m.Integrator.(Grouper)
	if !ok {
		return nil
	}
	groups := inner.GroupsAt(-t)
	for g := range groups {
		mirrored := make([][3]float64, len(groups[g].Vel))
		for i, v := range groups[g].Vel {
			mirrored[i] = [3]float64{-v[0], -v[1], -v[2]}
		}
		groups[g].Vel = mirrored
	}
	return groups
}

func (m mirror) Tables() []Table {
	if inner, ok := m.Integrator.(Recorder); ok {
		return inner.Tables()
	}
	return nil
}

func (m mirror) Drain(t float64) []Row {
	inner, ok := m.Integrator.(Recorder)
	if !ok {
		return nil
	}
	rows := inner.Drain(-t)
	for i := range rows {
		rows[i].Time = -rows[i].Time
	}
	return rows
}

func (m mirror) Counts() map[string]int64 {
	if inner, ok := m.Integrator.(Counter); ok {
		return inner.Counts()
	}
	return nil
}

func (m mirror) Edit(edit *Edit) error {
	mirrored := *edit
	mirrored.Time, mirrored.Setup, mirrored.Changes = -edit.Time, mirrorSetup(edit.Setup), slices.Clone(edit.Changes)
	for i := range mirrored.Changes {
		mirrored.Changes[i].Vel = vec.Scale(-1, mirrored.Changes[i].Vel)
	}
	return mirrorTime(m.Integrator.(Editor).Edit(&mirrored))
}

func (m mirror) Starting() (float64, bool) {
	if inner, ok := m.Integrator.(Starter); ok {
		return inner.Starting()
	}
	return 0, false
}

func (m mirror) Close() error {
	if inner, ok := m.Integrator.(io.Closer); ok {
		return inner.Close()
	}
	return nil
}

func mirrorTime(err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*Failure](err); ok {
		failure.Time = -failure.Time
	}
	if contact, ok := errors.AsType[*Contact](err); ok {
		contact.Time = -contact.Time
	}
	if halt, ok := errors.AsType[*Halt](err); ok {
		halt.Time = -halt.Time
	}
	return err
}

func negate(v nbody.Vectors) {
	for _, component := range v {
		for i := range component {
			component[i] = -component[i]
		}
	}
}
