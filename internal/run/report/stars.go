package report

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/physics/stellar"
	"github.com/firn-nbody/firn/snapshots"
)

// starlight is what the page keeps of an evolving star.
type starlight struct{ kind, temperature, luminosity float64 }

// shines reports whether a star has a place in a Hertzsprung-Russell diagram.
func (s starlight) shines() bool {
	return s.kind < float64(stellar.NeutronStar) && s.temperature > 0 && s.luminosity > 0
}

// starlightOf returns that of a snapshot's stars by ID, or nil if they do not evolve.
func starlightOf(s *snapshots.Snapshot) map[int64]starlight {
	arrays := map[string][]float64{}
	for _, array := range s.Extra {
		if len(array.Data) == s.Particles.Len() {
			arrays[array.Name] = array.Data
		}
	}
	kind, temperature, luminosity := arrays["type"], arrays["temperature"], arrays["luminosity"]
	if kind == nil || temperature == nil || luminosity == nil {
		return nil
	}
	stars := make(map[int64]starlight, len(kind))
	for i, id := range s.Particles.ID {
		if kind[i] >= 0 && s.Particles.Mass[i] > 0 {
			stars[id] = starlight{kind[i], temperature[i], luminosity[i]}
		}
	}
	return stars
}

// appendLooks adds two bytes for each body of the cast: 100 (log T − 3) and 16 (log L + 7).
// The first is 0 for a body that is not a star, and 255 for a neutron star or a black hole.
func appendLooks(looks []byte, cast []int64, stars map[int64]starlight) []byte {
	for _, id := range cast {
		switch star, found := stars[id]; {
		case !found:
			looks = append(looks, 0, 0)
		case !star.shines():
			looks = append(looks, 255, 0)
		default:
			looks = append(looks, byte(min(max(100*(math.Log10(star.temperature)-3), 1), 254)+0.5), byte(min(max(16*(math.Log10(star.luminosity)+7), 0), 254)+0.5))
		}
	}
	return looks
}

func (r *run) starFigures() []figure {
	if r.film.looks == nil {
		return nil
	}
	return []figure{r.hertzsprungRussell(), r.massFunction(), r.remnants()}
}

func (r *run) hertzsprungRussell() figure {
	f := figure{"hertzsprung-russell", "Each star of a binary stands alone. Neutron stars and black holes are left out.", chart.Chart{
		Title: "Hertzsprung-Russell diagram",
		X:     chart.Axis{Label: "log temperature (K)", Reversed: true}, Y: chart.Axis{Label: "log luminosity (Lsun)"},
	}}
	for k, still := range r.film.stills {
		var stars []starlight
		for _, id := range still.Particles.ID {
			if star := r.film.light[k][id]; star.shines() {
				stars = append(stars, star)
			}
		}
		series := chart.Series{Label: r.instant(still.Time), Style: chart.Points}
		for _, star := range distinct(stars) {
			series.X, series.Y = append(series.X, math.Log10(star.temperature)), append(series.Y, math.Log10(star.luminosity))
		}
		f.Series = append(f.Series, series)
	}
	return f
}

// distinct keeps one star of those that would be drawn on one spot, so that no rare giant is thinned away.
func distinct(stars []starlight) []starlight {
	taken := map[[2]float64]bool{}
	return slices.DeleteFunc(stars, func(s starlight) bool {
		spot := [2]float64{math.Round(100 * math.Log10(s.temperature)), math.Round(20 * math.Log10(s.luminosity))}
		was := taken[spot]
		taken[spot] = true
		return was
	})
}

func (r *run) massFunction() figure {
	const perDecade = 5
	f := figure{"mass-function", "All stars and remnants in the run, in bins of a fifth of a decade.", chart.Chart{
		Title: "Mass function",
		X:     chart.Axis{Label: labelled("mass", r.units.Mass), Log: true}, Y: chart.Axis{Label: "dN / d log m", Log: true},
	}}
	for _, still := range r.film.stills {
		counts, low, high := map[int]float64{}, math.MaxInt, math.MinInt
		for _, mass := range still.Particles.Mass {
			if mass > 0 && !math.IsInf(mass, 0) {
				bin := int(math.Floor(perDecade*math.Log10(mass) + 0.5)) // so that one starts near 0.08
				counts[bin], low, high = counts[bin]+1, min(low, bin), max(high, bin)
			}
		}
		series := chart.Series{Label: r.instant(still.Time), Style: chart.LinePoints}
		for bin := low; bin <= high; bin++ {
			series.X, series.Y = append(series.X, math.Pow(10, float64(bin)/perDecade)), append(series.Y, perDecade*counts[bin])
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (r *run) remnants() figure {
	dwarfs := r.curve("n_type_10", "white dwarfs")
	dwarfs.Y = slices.Clone(dwarfs.Y)
	for _, column := range []string{"n_type_11", "n_type_12"} {
		for i, count := range r.diagnostics.column(column) {
			dwarfs.Y[i] += count
		}
	}
	return r.history("remnants", "Remnants", "Those in the run, which include any that have left the cluster unless escapers are removed.",
		chart.Axis{Label: "number", FromZero: true}, dwarfs, r.curve("n_type_13", "neutron stars"), r.curve("n_type_14", "black holes"))
}
