package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/chart"
)

// detailOf returns a number among an event's key=value pairs, or NaN.
func detailOf(event row, key string) float64 {
	for pair := range strings.FieldsSeq(event.text("detail")) {
		if text, found := strings.CutPrefix(pair, key+"="); found {
			if value, err := strconv.ParseFloat(text, 64); err == nil {
				return value
			}
		}
	}
	return math.NaN()
}

// holeMergers returns the last mergers by gravitational waves, as the cells of a table.
func (r *run) holeMergers() (last [][]string) {
	if r.config.Relativity == nil {
		return nil
	}
	r.eachRow("events.csv", func(event row) {
		if event.text("event") != "gw_merger" {
			return
		}
		cells := []string{withUnit(event.number("time"), 8, ""), clip(event.text("ids"), 80)}
		for _, key := range []string{"mass1", "mass2", "mass", "spin", "generation", "kick", "e_10hz"} {
			cells = append(cells, strconv.FormatFloat(detailOf(event, key), 'g', 4, 64))
		}
		last = append(last[max(0, len(last)+1-maxEvents):], cells)
	})
	return last
}

// holeFigures follows the black hole that has grown to the greatest mass.
func (r *run) holeFigures() []figure {
	if r.config.Relativity == nil {
		return nil
	}
	tracks, heaviest, greatest := map[float64]chart.Series{}, math.NaN(), 0.0
	r.eachRow("events.csv", func(event row) {
		if kind := event.text("event"); kind != "gw_merger" && kind != "disruption" {
			return
		}
		id, when, mass := detailOf(event, "survivor"), event.number("time"), detailOf(event, "mass")
		track := tracks[id]
		track.X, track.Y = append(track.X, when, when), append(track.Y, detailOf(event, "mass1"), mass)
		if tracks[id] = track; mass > greatest {
			heaviest, greatest = id, mass
		}
	})
	track, times := tracks[heaviest], r.diagnostics.column("time")
	if len(track.X) == 0 || len(times) == 0 {
		return nil
	}
	track.X = append(append([]float64{times[0]}, track.X...), max(times[len(times)-1], track.X[len(track.X)-1]))
	track.Y = append(append([]float64{track.Y[0]}, track.Y...), track.Y[len(track.Y)-1])
	return []figure{r.history("black-hole-growth", "Growth of the heaviest black hole",
		"ID "+strconv.FormatFloat(heaviest, 'f', 0, 64)+", the heaviest that has grown. Each step is a merger or a disrupted star.",
		chart.Axis{Label: labelled("mass", r.units.Mass)}, track)}
}
