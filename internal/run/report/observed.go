package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/sky"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// projected is a bound star or binary as seen along the z axis.
type projected struct {
	radius, mass, speed float64
	binary              bool
}

// pairsAt returns the partners' IDs by the first IDs in binaries.csv, for each still.
func (r *run) pairsAt() []map[int64]int64 {
	pairs := make([]map[int64]int64, len(r.film.stills))
	for k := range pairs {
		pairs[k] = map[int64]int64{}
	}
	r.eachRow("binaries.csv", func(binary row) {
		for k, still := range r.film.stills {
			if binary.number("time") == still.Time {
				pairs[k][int64(binary.number("id1"))] = int64(binary.number("id2"))
			}
		}
	})
	return pairs
}

// project returns the bound systems of a snapshot, from the centre outwards.
func project(s *snapshots.Snapshot, pairs map[int64]int64) (systems []projected) {
	stars := boundStars(s)
	if stars.Len() == 0 {
		return nil
	}
	centre, places, joined := analysis.FindCore(stars).Centre, placesOf(stars), map[int]bool{}
	for _, id := range stars.ID {
		if partner, paired := pairs[id]; paired {
			j, present := places[partner]
			joined[j] = joined[j] || present
		}
	}
	for i, id := range stars.ID {
		system := particles.At(stars, i)
		partner, paired := pairs[id]
		j, present := places[partner]
		if paired && present {
			system = system.With(particles.At(stars, j))
		}
		if x := vec.Sub(system.Pos, centre); !joined[i] {
			systems = append(systems, projected{math.Hypot(x[0], x[1]), system.Mass, system.Vel[2], paired && present})
		}
	}
	slices.SortFunc(systems, func(a, b projected) int { return cmp.Compare(a.radius, b.radius) })
	return systems
}

// ringProfile measures rings that are at least a tenth of a decade wide and hold enough systems.
func ringProfile(systems []projected, enough int, measure func(ring []projected, area float64) float64) (series chart.Series) {
	inner, first := 0.0, 0
	for i, system := range systems {
		if i+1-first >= enough && system.radius > 1.26*inner {
			series.X = append(series.X, systems[(first+i)/2].radius)
			series.Y = append(series.Y, measure(systems[first:i+1], math.Pi*(system.radius*system.radius-inner*inner)))
			inner, first = system.radius, i+1
		}
	}
	return series
}

func surfaceDensity(ring []projected, area float64) (density float64) {
	for _, system := range ring {
		density += system.mass / area
	}
	return density
}

func dispersion(ring []projected, _ float64) float64 {
	mean, squares := 0.0, 0.0
	for _, system := range ring {
		mean += system.speed / float64(len(ring))
	}
	for _, system := range ring {
		squares += (system.speed - mean) * (system.speed - mean)
	}
	return math.Sqrt(squares / float64(len(ring)-1))
}

func binaryFraction(ring []projected, _ float64) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(ring), func(s projected) bool { return !s.binary }))) / float64(len(ring))
}

func (r *run) projectedFigures() []figure {
	perArea := ""
	if r.units.Mass != "" {
		perArea = r.units.Mass + "/" + r.units.Length + "²"
	}
	profile := func(name, title, caption string, y chart.Axis) figure {
		return figure{name, caption, chart.Chart{Title: title, X: chart.Axis{Label: labelled("projected radius", r.units.Length), Log: true}, Y: y}}
	}
	figures := []figure{
		profile("surface-density", "Projected density", "The bound stars, seen along the z axis.", chart.Axis{Label: labelled("surface density", perArea), Log: true}),
		profile("dispersion-profile", "Projected velocity dispersion", "Of the bound stars along the z axis, without the motion inside binaries.",
			chart.Axis{Label: labelled("dispersion", r.units.Velocity), FromZero: true}),
		profile("binary-fraction", "Binary fraction", "Binaries over bound systems, seen along the z axis.", chart.Axis{Label: "fraction", FromZero: true}),
	}
	binaries := 0
	for k, pairs := range r.pairsAt() {
		systems := project(r.film.stills[k], pairs)
		many := max(16, min(len(systems)/8, 200))
		for j, series := range []chart.Series{
			ringProfile(systems, 16, surfaceDensity), ringProfile(systems, many, dispersion), ringProfile(systems, many, binaryFraction),
		} {
			series.Label, series.Style = r.instant(r.film.stills[k].Time), chart.LinePoints
			figures[j].Series = append(figures[j].Series, series)
		}
		binaries = max(binaries, len(pairs))
	}
	if binaries < 10 { // too few for a profile
		return figures[:2]
	}
	return figures
}

// skyFigure draws the last snapshot as the Sun sees it, where the field is meant as the Galaxy.
func (r *run) skyFigure() figure {
	f := r.config.Field
	if f == nil || r.units.Metres == 0 || len(r.film.stills) == 0 || f.Preset == "" && f.Sun == nil && (f.Orbit == nil || f.Orbit.RA == nil) {
		return figure{}
	}
	astro, _ := nbody.UnitsNamed("astro")
	last, frame := r.film.stills[len(r.film.stills)-1], f.Observer(r.units).Frame()
	see := func(x [3]float64) sky.Sight {
		return frame.See(vec.Scale(r.units.Metres/astro.Metres, x), [3]float64{})
	}
	p, bound := last.Particles, isBound(last)
	middle := see(r.viewCentre(r.film.frames[len(r.film.frames)-1].Particles)).RA
	series := []chart.Series{{Label: "unbound", Style: chart.Dots}, {Label: "bound", Style: chart.Dots}}
	for i := range p.Mass {
		sight, s := see(p.Pos.At(i)), &series[0]
		if bound == nil || bound(i) {
			s = &series[1]
		}
		s.X, s.Y = append(s.X, middle+math.Remainder(sight.RA-middle, 360)), append(s.Y, sight.Dec)
	}
	if bound == nil {
		series[1].Label = ""
	}
	return figure{"sky", "The last snapshot as the Sun sees it. firn observe lists these stars.", chart.Chart{
		Title: "On the sky at " + r.instant(last.Time), Series: series,
		X: chart.Axis{Label: "right ascension (degrees)", Reversed: true}, Y: chart.Axis{Label: "declination (degrees)"},
	}}
}
