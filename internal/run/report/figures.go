package report

import (
	"math"

	"github.com/firn-nbody/firn/internal/files/chart"
)

func (r *run) timeAxis() chart.Axis { return chart.Axis{Label: labelled("time", r.units.Time)} }

// curve returns a column of the diagnostics against time.
func (r *run) curve(column, label string) chart.Series {
	return chart.Series{Label: label, X: r.diagnostics.column("time"), Y: r.diagnostics.column(column)}
}

// history returns a figure of curves against time.
func (r *run) history(name, title, caption string, y chart.Axis, curves ...chart.Series) figure {
	return figure{name, caption, chart.Chart{Title: title, X: r.timeAxis(), Y: y, Series: curves}}
}

func (r *run) energyFigures() []figure {
	total, own := r.curve("energy_error", ""), r.curve("cluster_energy_error", "of the cluster's own")
	f := r.history("energy-error", "Energy error", "The change in total energy, after allowing for what its accounts hold, such as escapers or the work of a field.",
		chart.Axis{Label: "relative error", Log: true}, total)
	if r.film.cluster() && differ(total.Y, own.Y) {
		total.Label = "of the total"
		f.Series = []chart.Series{total, own}
		f.caption += " Hard binaries or a galaxy can dominate the total, so judge by the cluster's own energy."
	}
	if f.Empty() { // every error is zero
		f.Y.Log = false
	}
	return []figure{f}
}

// differ reports whether two curves are visibly apart somewhere.
func differ(a, b []float64) bool {
	for i := range a {
		if math.Abs(a[i]-b[i]) > 0.01*math.Abs(a[i]) {
			return true
		}
	}
	return false
}

func (r *run) timeFigures() []figure {
	s := r.summary
	if s.Wall <= 0 {
		return nil
	}
	bars := []chart.Bar{
		{Label: "integration", Value: s.Integration}, {Label: "diagnostics", Value: s.Diagnostics},
		{Label: "output", Value: s.Output}, {Label: "set-up", Value: s.Setup},
		{Label: "other", Value: max(0, s.Wall-s.Integration-s.Diagnostics-s.Output-s.Setup)},
	}
	return []figure{{"time", "Wall-clock time, summed over every start and resume.",
		chart.Chart{Title: "Where the time went", X: chart.Axis{Label: "seconds"}, Bars: bars}}}
}
