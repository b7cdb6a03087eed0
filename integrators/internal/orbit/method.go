// Package orbit propagates perturbed orbits with any general-purpose solver. It
// turns the table [orbit] into forces, events, outputs and targeting.
package orbit

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// Tables is the configuration of a method with the given keys in [integrator].
type Tables[Keys any] struct {
	Integrator Keys     `toml:"integrator"`
	Orbit      *Options `toml:"orbit" doc:"Perturbed orbits about a planet."`
}

// Method returns the row of the method table for a recipe, with the table [orbit].
// Without that table the method is general.Method's.
func Method[Keys any](recipe general.Recipe[Keys]) method.Method { return newRow(recipe, false) }

// CentredMethod is Method for a solver that follows Kepler orbits, and so needs
// the bodies relative to a centre even without the table.
func CentredMethod[Keys any](recipe general.Recipe[Keys]) method.Method { return newRow(recipe, true) }

// builder returns a solver of the chosen method.
type builder func(ode.SecondOrder, solver.Problem) (solver.Solver, error)

func newRow[Keys any](recipe general.Recipe[Keys], centred bool) method.Method {
	row := recipe.Row
	row.Supports.Relativity = !centred
	row.Options = func() any { return &Tables[Keys]{Integrator: recipe.Defaults} }
	row.New = func(setup method.Setup) (method.Integrator, error) {
		tables := setup.Options.(*Tables[Keys])
		build := func(equation ode.SecondOrder, problem solver.Problem) (solver.Solver, error) {
			if tables.Orbit != nil && !centred {
				return recipe.Solver(neighbourhood(setup, *tables.Orbit.Centre), equation, problem, &tables.Integrator)
			}
			return recipe.Solver(setup, equation, problem, &tables.Integrator)
		}
		switch {
		case tables.Orbit != nil && setup.Radii != nil:
			return nil, setting.Bad("collisions", "cannot be combined with [orbit]; give the bodies a size in [orbit.planet] or [[orbit.spheres]]")
		case tables.Orbit != nil && setup.Relativity != nil:
			return nil, setting.Bad("relativity", "cannot be combined with the table [orbit]")
		case tables.Orbit != nil:
			return newIntegrator(setup, tables.Orbit, build)
		case centred && setup.Massive() > 0:
			path, err := newTrajectory(plainMission(setup, build))
			if err != nil {
				return nil, err
			}
			return general.New(setup, general.Parts{Solver: path, Gravity: path.system.Gravity}), nil
		}
		return recipe.OnGravity(setup, &tables.Integrator)
	}
	return row
}

// neighbourhood leaves out the bodies that are heavier than the centre. A default
// step would otherwise pair the Sun's mass with the size of a satellite's orbit.
func neighbourhood(setup method.Setup, centre int64) method.Setup {
	p := setup.Particles
	heaviest := p.Mass[slices.Index(p.ID, centre)]
	var kept []int
	for i, mass := range p.Mass {
		if mass <= heaviest {
			kept = append(kept, i)
		}
	}
	if len(kept) > 1 {
		setup.Particles = p.Select(kept)
	}
	return setup
}
