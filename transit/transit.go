// Package transit computes the transit times of a planetary system with their
// derivatives, and fits masses and orbits to observed times. It integrates with
// the fourth-order symplectic map of Agol, Hernandez & Langford (2021), and its
// derivatives are those of that map, exact to round-off.
//
// The observer looks from −z, and the star is body 0. Any units serve in which a
// velocity is a length over a time. Angles are in radians.
package transit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/ahl21"
	"github.com/firn-nbody/firn/nbody"
)

// Element is a place in Elements.
type Element int

// The elements of a planet's orbit about the centre of mass of the bodies before it.
const (
	Mass Element = iota
	Period
	Time // of a transit of the unperturbed orbit
	ECosW
	ESinW
	Inclination // π/2 is edge-on
	Node
)

// Elements describe one body at the epoch. The star has only a mass.
type Elements [7]float64

// System is a star with its planets. It has seven parameters for each body, and
// derivatives are in their order: the Elements, or else x, y, z, vx, vy, vz and mass.
type System struct {
	G     float64
	Epoch float64 // the time of the initial conditions

	// Exactly one of these gives the bodies, with the star first.
	Elements  []Elements
	Particles *nbody.Particles

	// Step is the time step. A twenty-fifth of the shortest period suits most
	// planets, and zero takes a shorter one from the fastest orbit.
	Step float64

	// Kicked reports whether the bodies i < j only kick each other, which is
	// quicker and suits planets that stay apart. Nil solves every pair's orbit.
	Kicked func(i, j int) bool
}

// Transit is a least distance on the sky between the star and a body in front of it.
type Transit struct {
	Body    int
	Time    float64
	Speed   float64 // on the sky, relative to the star
	Impact2 float64 // the square of the distance, which stays smooth at zero

	// The derivatives by each of the system's parameters, if asked for.
	DTime, DSpeed, DImpact2 []float64
}

// Transits returns the transits between two times, in order. The times may lie
// on either side of the epoch.
func (s System) Transits(ctx context.Context, from, to float64) ([]Transit, error) {
	model, step, err := s.model()
	if err != nil {
		return nil, err
	}
	return s.search(ctx, model, step, from, to)
}

// Derivatives is Transits with the derivatives of each transit.
func (s System) Derivatives(ctx context.Context, from, to float64) ([]Transit, error) {
	model, step, err := s.seededModel(nil)
	if err != nil {
		return nil, err
	}
	return s.search(ctx, model, step, from, to)
}

// State returns the bodies at time t, and the Jacobian: the derivatives of each
// body's x, y, z, vx, vy, vz and mass, in seven rows, by the system's parameters.
func (s System) State(ctx context.Context, t float64) (*nbody.Particles, [][]float64, error) {
	model, step, err := s.seededModel(nil)
	if err = cmp.Or(err, checkSpan(t-s.Epoch, step)); err != nil {
		return nil, nil, err
	}
	orbit, h := ahl21.NewSystem(model), math.Copysign(step, t-s.Epoch)
	steps := math.Floor((t - s.Epoch) / h)
	for range int64(steps) {
		if err := cmp.Or(ctx.Err(), orbit.Step(h)); err != nil {
			return nil, nil, err
		}
	}
	if rest := math.FMA(-steps, h, t-s.Epoch); rest != 0 {
		err = orbit.Step(rest)
	}
	p, jacobian := model.Particles.Clone(), model.Seed
	orbit.State(p)
	for row, values := range jacobian {
		for column := range values {
			values[column] = orbit.Derivative(row, column)
		}
		if !vec.Finite(values) {
			return nil, nil, errors.New("the Jacobian is no longer finite: two bodies have met, or the orbits are chaotic")
		}
	}
	return p, jacobian, err
}

func (s *System) orbits() *jacobi.System {
	orbits := &jacobi.System{G: s.G, Epoch: s.Epoch}
	for _, e := range s.Elements {
		orbits.Bodies = append(orbits.Bodies, jacobi.Elements(e))
	}
	return orbits
}

// model checks the system, and returns its bodies and its step.
func (s *System) model() (model ahl21.Model, step float64, err error) {
	model = ahl21.Model{G: s.G, Particles: s.Particles, Kicked: s.Kicked}
	switch {
	case s.G <= 0 || s.Step < 0 || !vec.Finite([]float64{s.G, s.Step, s.Epoch}):
		err = fmt.Errorf("a system needs a finite G above 0, Step from 0 and Epoch, not %g, %g and %g", s.G, s.Step, s.Epoch)
	case (s.Particles == nil) == (s.Elements == nil):
		err = errors.New("a system needs either Elements or Particles")
	case s.Particles != nil:
		err = checkParticles(s.Particles)
	default:
		orbits := s.orbits()
		if err = orbits.Check(); err == nil {
			model.Particles = orbits.Particles()
		}
	}
	if err != nil {
		return model, 0, err
	}
	if n := model.Particles.Len(); n > ahl21.MaxBodies {
		return model, 0, fmt.Errorf("there are %d bodies, and the limit is %d", n, ahl21.MaxBodies)
	}
	if step = s.Step; step == 0 {
		step = ahl21.DefaultStep(&method.Setup{Particles: model.Particles, Units: nbody.Units{G: s.G}, Span: 1})
	}
	return model, step, nil
}

// seededModel is model with the derivatives by some of the elements, or for nil
// by all parameters.
func (s *System) seededModel(elements []int) (ahl21.Model, float64, error) {
	model, step, err := s.model()
	if err != nil {
		return model, 0, err
	}
	switch n := model.Particles.Len(); {
	case n > ahl21.MaxDifferentiated:
		err = fmt.Errorf("there are %d bodies, and the limit for derivatives is %d", n, ahl21.MaxDifferentiated)
	case s.Elements != nil:
		model.Seed = s.orbits().Jacobian(elements)
	default:
		model.Seed = ahl21.Identity(n)
	}
	return model, step, err
}

func checkParticles(p *nbody.Particles) error {
	if p.Len() == 0 || len(p.ID) != p.Len() || slices.Min(p.Mass) < 0 {
		return errors.New("the particles must be one or more, each with an ID and a mass of 0 or more")
	}
	for _, column := range slices.Concat(p.Pos[:], p.Vel[:], [][]float64{p.Mass}) {
		if len(column) != p.Len() || !vec.Finite(column) {
			return errors.New("each particle needs a finite mass, position and velocity")
		}
	}
	return nil
}

func checkSpan(span, step float64) error {
	if !(math.Abs(span)/step <= method.MaxSteps) {
		return fmt.Errorf("a time %g from the epoch cannot be reached in steps of %g", span, step)
	}
	return nil
}

// search integrates from the epoch in each direction that the interval needs.
func (s *System) search(ctx context.Context, model ahl21.Model, step, from, to float64) ([]Transit, error) {
	if !(from <= to) {
		return nil, fmt.Errorf("the times %g and %g are not in order", from, to)
	}
	var transits []Transit
	for _, leg := range []struct {
		end, h float64
		needed bool
	}{{from, -step, from < s.Epoch}, {to, step, to >= s.Epoch}} {
		if !leg.needed {
			continue
		}
		search := ahl21.NewSearch(model, 0, s.Epoch, leg.h)
		if err := cmp.Or(checkSpan(leg.end-s.Epoch, step), search.CheckSize(leg.end-s.Epoch)); err != nil {
			return nil, err
		}
		for (search.Reach()-leg.end)*leg.h <= 0 {
			if err := cmp.Or(ctx.Err(), search.Extend()); err != nil {
				return nil, err
			}
		}
		if leg.h < 0 {
			slices.Reverse(search.Found)
		}
		for _, t := range search.Found {
			if t.Time >= from && t.Time <= to {
				transits = append(transits, Transit{int(t.Body), t.Time, t.Speed, t.Impact2, t.DTime, t.DSpeed, t.DImpact2})
			}
		}
	}
	return transits, nil
}
