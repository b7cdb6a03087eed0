package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/snapshots"
)

func (r *run) clusterFigures() []figure {
	if !r.film.cluster() {
		return nil
	}
	figures := []figure{
		r.stars(), r.skyFigure(), r.lagrangianRadii(), r.boundRadii(), r.densityProfiles(),
		r.history("bound-mass", "Bound mass", "Bound stars have negative energy in each other's potential, and lie within the tidal radius.",
			chart.Axis{Label: labelled("mass", r.units.Mass), FromZero: true}, r.curve("bound_mass", "bound"), dashed(r.curve("mass", "in the run"))),
		r.history("binaries", "Binaries", "A hard binary's binding energy exceeds the mean kinetic energy of the bound stars.",
			chart.Axis{Label: "number", FromZero: true}, r.curve("binaries", "all"), r.curve("hard_binaries", "hard")),
		r.binaryOrbits(), r.segregation(),
	}
	figures = append(figures, r.projectedFigures()...)
	if r.inField() { // where the tails' motion would swamp the virial ratio
		return append(figures, r.galacticOrbit())
	}
	return append(figures, r.history("virial-ratio", "Virial ratio", "Kinetic over minus potential energy of all stars; equilibrium has 0.5.",
		chart.Axis{Label: "K / |U|"}, r.curve("virial_ratio", "")))
}

func dashed(s chart.Series) chart.Series {
	s.Style = chart.Dashed
	return s
}

// plane returns a map of the x-y plane.
func (r *run) plane(title string, series ...chart.Series) chart.Chart {
	return chart.Chart{
		Title: title, EqualScale: true, Series: series,
		X: chart.Axis{Label: labelled("x", r.units.Length)}, Y: chart.Axis{Label: labelled("y", r.units.Length)},
	}
}

func (r *run) instant(time float64) string { return "t = " + withUnit(time, 6, r.units.Time) }

// stars draws the last frame, without the most distant bodies.
func (r *run) stars() figure {
	if len(r.film.frames) == 0 {
		return figure{}
	}
	last := r.film.frames[len(r.film.frames)-1]
	p := last.Particles
	centre, components := r.viewCentre(p), r.components(p)
	distances := distancesFrom(p, centre)
	limit := 1.5 * quantile(distances, 0.9)
	series := make([]chart.Series, 1+len(r.config.IC.Components)+1)
	for i, distance := range distances {
		place := 0
		if p.Mass[i] == 0 {
			place = len(series) - 1
		} else if components != nil {
			place = components[i]
		}
		if s := &series[place]; distance <= limit {
			s.X, s.Y, s.Style = append(s.X, p.Pos[0][i]-centre[0]), append(s.Y, p.Pos[1][i]-centre[1]), chart.Dots
		}
	}
	series[len(series)-1].Colour = chart.Grey
	return figure{"stars", "The last snapshot from above, about its centre. Tracers are grey.", r.plane("Positions at "+r.instant(last.Time), series...)}
}

func (r *run) lagrangianRadii() figure {
	var curves []chart.Series
	for _, percentage := range slices.Backward(analysis.Percentages()) {
		curves = append(curves, r.curve(analysis.LagrangianColumn(percentage), fmt.Sprint(percentage, "%")))
	}
	curves = append(curves, dashed(r.curve("core_radius", "core")), dashed(r.curve("tidal_radius", "tidal")))
	return r.history("lagrangian-radii", "Lagrangian radii", "Spheres about the density centre that hold these shares of the mass in the run.",
		chart.Axis{Label: labelled("radius", r.units.Length), Log: true}, curves...)
}

func (r *run) segregation() figure {
	if len(r.film.frames) == 0 {
		return figure{}
	}
	masses := slices.DeleteFunc(slices.Clone(r.film.cast.Mass), func(m float64) bool { return m == 0 })
	if quantile(masses, 0.02) == quantile(masses, 0.98) {
		return figure{}
	}
	bound, count := dashed(r.curve("bound_mass", "all bound")), r.diagnostics.column("bound_n")
	for i := range bound.Y {
		bound.Y[i] /= count[i]
	}
	return r.history("segregation", "Mass segregation", "Heavy stars sink, which raises the mean mass of the innermost tenth of the stars.",
		chart.Axis{Label: labelled("mean mass", r.units.Mass), FromZero: true}, r.curve("inner_mean_mass", "inner tenth"), bound)
}

func (r *run) densityProfiles() figure {
	unit := ""
	if r.units.Mass != "" {
		unit = r.units.Mass + "/" + r.units.Length + "³"
	}
	f := figure{"density-profile", "Density in shells about the density centre.", chart.Chart{
		Title: "Density profile",
		X:     chart.Axis{Label: labelled("radius", r.units.Length), Log: true}, Y: chart.Axis{Label: labelled("density", unit), Log: true},
	}}
	for _, still := range r.film.stills {
		f.Series = append(f.Series, r.densityProfile(still))
	}
	return f
}

// densityProfile uses shells that are at least a tenth of a decade thick and hold enough stars.
func (r *run) densityProfile(s *snapshots.Snapshot) chart.Series {
	const enough, thickness = 16, 1.26
	p := s.Particles
	centre := analysis.FindCore(p).Centre
	type star struct{ radius, mass float64 }
	var stars []star
	for i, mass := range p.Mass {
		if mass > 0 {
			stars = append(stars, star{vec.Norm(vec.Sub(p.Pos.At(i), centre)), mass})
		}
	}
	slices.SortFunc(stars, func(a, b star) int { return cmp.Compare(a.radius, b.radius) })

	series := chart.Series{Label: r.instant(s.Time), Style: chart.LinePoints}
	inner, mass, first := 0.0, 0.0, 0
	for i, star := range stars {
		if mass += star.mass; i+1-first >= enough && star.radius > thickness*inner {
			series.X = append(series.X, stars[(first+i)/2].radius)
			series.Y = append(series.Y, mass/(4*math.Pi/3*(star.radius*star.radius*star.radius-inner*inner*inner)))
			inner, mass, first = star.radius, 0, i+1
		}
	}
	return series
}

// binaryOrbits draws the first and the last catalogue in binaries.csv.
func (r *run) binaryOrbits() figure {
	const most = 1000
	var series []chart.Series
	time := math.NaN()
	r.eachRow("binaries.csv", func(binary row) {
		if now := binary.number("time"); now != time {
			time, series = now, append(series[:min(len(series), 1)], chart.Series{Label: r.instant(now), Style: chart.Points})
		}
		if s := &series[len(series)-1]; len(s.X) < most {
			s.X, s.Y = append(s.X, binary.number("a")), append(s.Y, binary.number("e"))
		}
	})
	return figure{"binary-orbits", fmt.Sprintf("The first and the last snapshot that had binaries; at most %d of each.", most), chart.Chart{
		Title: "Orbits of the binaries", Series: series,
		X: chart.Axis{Label: labelled("semi-major axis", r.units.Length), Log: true}, Y: chart.Axis{Label: "eccentricity", FromZero: true},
	}}
}
