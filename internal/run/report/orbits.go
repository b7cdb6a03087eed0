package report

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// maxLabelled is how many bodies or orbits a legend has room and colours for.
const maxLabelled = 10

func (r *run) orbitFigures() []figure {
	if r.film.cluster() {
		return nil
	}
	if !r.film.few() { // a swarm of tracers gets a map, and only the masses get orbits
		masses := *r
		masses.film = r.film.withoutTracers()
		return append([]figure{r.stars()}, masses.orbitFigures()...)
	}
	orbits := hierarchyOf(r.film.frames[len(r.film.frames)-1].Particles, r.units.G)
	if len(orbits) == 0 { // all is unbound by now
		orbits = hierarchyOf(r.film.cast, r.units.G)
	}
	paths := figure{"orbits", "Each body at the snapshots, from above. Dashed ellipses are the osculating orbits at the last one.",
		r.plane("Orbits", slices.Concat(r.paths(), r.ellipses(orbits))...)}
	return append([]figure{paths}, r.elementFigures(orbits[:min(len(orbits), maxLabelled)])...)
}

func (r *run) colourOf(id int64) int { return 1 + slices.Index(r.film.cast.ID, id) }

func (r *run) paths() []chart.Series {
	paths := make([]chart.Series, r.film.cast.Len())
	for _, frame := range r.film.frames {
		p := frame.Particles
		centre := r.viewCentre(p)
		for i, id := range p.ID {
			path := &paths[r.colourOf(id)-1]
			path.X, path.Y = append(path.X, p.Pos[0][i]-centre[0]), append(path.Y, p.Pos[1][i]-centre[1])
		}
	}
	for i, id := range r.film.cast.ID {
		if paths[i] = sampled(paths[i]); len(paths) <= maxLabelled {
			paths[i].Label = r.nameOf(id)
		}
	}
	return paths
}

// sampled draws a path as a line when its points follow the motion, and as dots
// when a line through them would show turns that never happened.
func sampled(path chart.Series) chart.Series {
	sharp := 0
	for i := 2; i < len(path.X); i++ {
		before := [3]float64{path.X[i-1] - path.X[i-2], path.Y[i-1] - path.Y[i-2]}
		after := [3]float64{path.X[i] - path.X[i-1], path.Y[i] - path.Y[i-1]}
		if vec.Dot(before, after) < 0.8*vec.Norm(before)*vec.Norm(after) {
			sharp++
		}
	}
	switch {
	case len(path.X) < 20:
		path.Style = chart.Points
	case sharp > len(path.X)/5:
		path.Style = chart.Dots
	}
	return path
}

// ellipses draws each group's orbit about the pair's centre of mass in the last frame.
func (r *run) ellipses(orbits []pairing) []chart.Series {
	p := r.film.frames[len(r.film.frames)-1].Particles
	centre := r.viewCentre(p)
	reach := max(quantile(distancesFrom(p, centre), 1), quantile(distancesFrom(r.film.cast, r.viewCentre(r.film.cast)), 1))
	points := make([][3]float64, 721)
	var series []chart.Series
	for _, orbit := range orbits {
		el, heavy, light, ok := orbit.elements(p, r.units.G)
		if !ok || el.SemiMajorAxis > 100*reach || el.Sample(points) != nil {
			continue
		}
		share := light.Mass / (heavy.Mass + light.Mass)
		focus := vec.Add(vec.Sub(heavy.Pos, centre), vec.Scale(share, vec.Sub(light.Pos, heavy.Pos)))
		draw := func(id int64, factor float64) {
			s := chart.Series{Style: chart.Dashed, Colour: r.colourOf(id)}
			for _, point := range points {
				s.X, s.Y = append(s.X, focus[0]+factor*point[0]), append(s.Y, focus[1]+factor*point[1])
			}
			series = append(series, s)
		}
		if draw(orbit.light[0], 1-share); share > 0.05 {
			draw(orbit.heavy[0], -share)
		}
	}
	return series
}

func (r *run) elementFigures(orbits []pairing) []figure {
	const caption = "Each body, with its satellites, about the centre of mass of what it circles at the last snapshot."
	figures := []figure{
		r.history("semi-major-axis", "Semi-major axes", caption, chart.Axis{Label: labelled("a", r.units.Length), Log: true}),
		r.history("eccentricity", "Eccentricities", "A gap marks a time when the orbit was not bound.", chart.Axis{Label: "e"}),
		r.history("inclination", "Inclinations", "Measured from the x-y plane.", chart.Axis{Label: "i (degrees)"}),
	}
	for _, orbit := range orbits {
		curves := slices.Repeat([]chart.Series{{Label: r.nameOf(orbit.light[0]), Colour: r.colourOf(orbit.light[0])}}, len(figures))
		for _, frame := range r.film.frames {
			el, _, _, ok := orbit.elements(frame.Particles, r.units.G)
			for k, value := range []float64{el.SemiMajorAxis, el.Eccentricity, el.Inclination * 180 / math.Pi} {
				if !ok || !(el.SemiMajorAxis > 0) {
					value = math.NaN()
				}
				curves[k].X, curves[k].Y = append(curves[k].X, frame.Time), append(curves[k].Y, value)
			}
		}
		for k := range figures {
			figures[k].Series = append(figures[k].Series, curves[k])
		}
	}
	return figures
}
