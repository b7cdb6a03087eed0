package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/files/runfolder"
)

// observed is a body's rows of a fit's residuals.
type observed struct{ times, sigmas, residuals []float64 }

// transitFigures draws each body's timing variations, when the folder holds
// transits.csv, and the observations with their residuals when it holds a fit.
func (r *run) transitFigures() []figure {
	times, fitted := map[int64][]float64{}, map[int64]observed{}
	r.eachRow("transits.csv", func(transit row) {
		if body, time := transit.number("body"), transit.number("time"); !math.IsNaN(body + time) {
			times[int64(body)] = append(times[int64(body)], time)
		}
	})
	r.eachRow(runfolder.ResidualsFile, func(line row) {
		body, time, sigma, residual := line.number("body"), line.number("time"), line.number("sigma"), line.number("residual")
		if o := fitted[int64(body)]; !math.IsNaN(body + time + sigma + residual) {
			fitted[int64(body)] = observed{append(o.times, time), append(o.sigmas, sigma), append(o.residuals, residual)}
		}
	})
	bodies := slices.Concat(slices.Collect(maps.Keys(times)), slices.Collect(maps.Keys(fitted)))
	slices.Sort(bodies)
	var figures []figure
	for _, body := range slices.Compact(bodies) {
		if len(figures) >= maxLabelled+len(fitted) || len(figures) >= 2*maxLabelled {
			break
		}
		if len(times[body]) >= 3 {
			figures = append(figures, r.variationFigure(body, times[body], fitted[body]))
		}
		if o, ok := fitted[body]; ok {
			figures = append(figures, r.residualFigure(body, o))
		}
	}
	return figures
}

// delayAxis returns an axis for small differences of time, and their factor on it.
func (r *run) delayAxis(label string) (chart.Axis, float64) {
	if r.units.Time == "day" {
		return chart.Axis{Label: labelled(label, "minutes")}, 24 * 60
	}
	return chart.Axis{Label: labelled(label, r.units.Time)}, 1
}

func (r *run) variationFigure(body int64, times []float64, o observed) figure {
	slices.Sort(times)
	period, variations := timingVariations(times)
	axis, factor := r.delayAxis("late by")
	model := chart.Series{X: times, Y: floats.ScaleTo(make([]float64, len(times)), factor, variations)}
	f := r.history(fmt.Sprint("transits-", body), "Timing variations of "+r.nameOf(body),
		fmt.Sprintf("%d transits, less the best constant period, %s.", len(times), withUnit(period, 8, r.units.Time)), axis, model)
	if o.times != nil {
		delays := make([]float64, len(o.times))
		for i, time := range o.times {
			// The residual says which of the ephemeris's transits this is.
			offset := time - o.residuals[i] - (times[0] - variations[0])
			delays[i] = o.residuals[i] + math.Remainder(offset, period)
		}
		points, bars := o.series(delays, factor)
		model.Label, model.Colour, points.Label = "model", 1, "observed"
		f.Series = []chart.Series{bars, model, points}
	}
	return f
}

func (r *run) residualFigure(body int64, o observed) figure {
	chi2 := 0.0
	for i, residual := range o.residuals {
		chi2 += residual * residual / (o.sigmas[i] * o.sigmas[i])
	}
	axis, factor := r.delayAxis("observed less model")
	points, bars := o.series(o.residuals, factor)
	zero := chart.Series{X: []float64{slices.Min(o.times), slices.Max(o.times)}, Y: []float64{0, 0}, Style: chart.Dashed, Colour: 1}
	return r.history(fmt.Sprint("residuals-", body), "Residuals of "+r.nameOf(body),
		fmt.Sprintf("%d observations, which add %.1f to χ².", len(o.times), chi2), axis, bars, zero, points)
}

// series returns a point for each observation, and error bars unless they would crowd.
func (o observed) series(values []float64, factor float64) (points, bars chart.Series) {
	const maxBars = 260 // of three points each; the chart would thin more
	points, bars = chart.Series{X: o.times, Style: chart.Points, Colour: 2}, chart.Series{Colour: chart.Grey}
	for i, value := range values {
		if points.Y = append(points.Y, factor*value); len(values) <= maxBars {
			bars.X = append(bars.X, o.times[i], o.times[i], o.times[i])
			bars.Y = append(bars.Y, factor*(value-o.sigmas[i]), factor*(value+o.sigmas[i]), math.NaN())
		}
	}
	return points, bars
}

// timingVariations fits a linear ephemeris to ascending times, among which some
// transits may be missing, and returns its period and the residuals.
func timingVariations(times []float64) (period float64, variations []float64) {
	gaps := make([]float64, len(times)-1)
	for i := range gaps {
		gaps[i] = times[i+1] - times[i]
	}
	typical, epochs := quantile(gaps, 0.49), make([]float64, len(times))
	for i, gap := range gaps {
		epochs[i+1] = epochs[i] + math.Round(gap/typical)
	}
	first, period := stat.LinearRegression(epochs, times, nil, false)
	for i, time := range times {
		variations = append(variations, time-first-period*epochs[i])
	}
	return period, variations
}
