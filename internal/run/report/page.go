package report

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"path/filepath"
	"strings"
)

//go:embed page.html page.css page.js viewer.js
var assets embed.FS

// These keep the page's text under half a megabyte.
const (
	maxConfigRunes = 50_000
	maxEvents      = 100
)

// page is what page.html shows. The template escapes every string in it.
type page struct {
	Name, Config string
	Facts        []fact
	Warnings     []string
	Figures      []picture
	Animation    *animation
	Shown        string
	Events       [][]string
	EventCount   int
	Mergers      [][]string
}

type fact struct {
	Name, Value string
	Alarming    bool
}

type picture struct {
	Name, Caption string
	SVG           template.HTML // gonum/plot escapes the text that it draws
}

func (r *Report) render(w io.Writer) error {
	layout, err := template.New("page.html").Funcs(template.FuncMap{
		"style":  asset[template.CSS],
		"script": asset[template.JS],
	}).ParseFS(assets, "page.html")
	if err != nil {
		return err
	}
	run := r.run
	p := page{Name: run.dir, Config: clip(run.configText, maxConfigRunes), Facts: run.facts(), Animation: run.animation()}
	if dir, err := filepath.Abs(run.dir); err == nil {
		p.Name = filepath.Base(dir)
	}
	if p.Animation != nil && run.film.cast.Len() < run.film.bodies {
		p.Shown = fmt.Sprintf("It shows %d of the %d bodies.", run.film.cast.Len(), run.film.bodies)
	}
	p.Events, p.EventCount = run.events()
	p.Mergers = run.holeMergers()
	p.Warnings = run.warnings
	for _, f := range r.figures {
		svg, err := f.Render("svg")
		if err != nil {
			return err
		}
		p.Figures = append(p.Figures, picture{f.name, f.caption, template.HTML(svg[bytes.Index(svg, []byte("<svg")):])})
	}
	return layout.Execute(w, p)
}

func asset[T ~string](name string) (T, error) {
	text, err := assets.ReadFile(name)
	return T(text), err
}

// facts lists the latest values, without those that are not defined.
func (r *run) facts() []fact {
	now, status := r.diagnostics.last("time"), cmp.Or(r.summary.Status, "in progress")
	if r.summary.Reason != "" {
		status += ": " + r.summary.Reason
	}
	facts := []fact{{Name: "Status", Value: clip(status, 500)}, {Name: "Method", Value: r.config.Method.Name}}
	if r.summary.Backend != "" {
		facts = append(facts, fact{Name: "Back end", Value: clip(r.summary.Backend, 100)})
	}
	if !math.IsNaN(now) {
		facts = append(facts, fact{Name: "Time", Value: fmt.Sprintf("%.8g of %s", now, withUnit(r.config.Time.End, 8, r.units.Time))})
	}
	latest := func(name, column string, digits int, unit string) {
		if value := r.diagnostics.last(column); !math.IsNaN(value) {
			facts = append(facts, fact{name, withUnit(value, digits, unit), r.alarming(column)})
		}
	}
	latest("Bodies", "n", 10, "")
	latest("Energy error", "energy_error", 2, "")
	if r.film.cluster() {
		latest("Against the cluster's energy", "cluster_energy_error", 2, "")
		latest("Bound mass", "bound_mass", 4, r.units.Mass)
		latest("Half-mass radius", "half_mass_radius", 3, r.units.Length)
		latest("Relaxation time", "relaxation_time", 3, r.units.Time)
	}
	for _, other := range [][2]string{{"Against the orbit's energy", "bulk_energy_error"}, {"Of the tracers", "tracer_error"}} {
		if r.alarming(other[1]) {
			latest(other[0], other[1], 2, "")
		}
	}
	if r.summary.Wall > 0 {
		facts = append(facts, fact{Name: "Wall-clock time", Value: fmt.Sprintf("%.1f s", r.summary.Wall)})
	}
	return facts
}

// alarming reports whether a column is an error that has ended above output.energy_warning.
func (r *run) alarming(column string) bool {
	if column == "energy_error" && !r.film.cluster() { // the only one shown, though it depends on the frame
		column = "cluster_energy_error"
	}
	return strings.HasSuffix(column, "_error") && r.diagnostics.last(column) > r.config.Output.EnergyWarning
}

// events returns the last rows of events.csv, and how many there are in all.
func (r *run) events() (last [][]string, count int) {
	r.eachRow("events.csv", func(event row) {
		cells := []string{withUnit(event.number("time"), 8, ""), clip(event.text("event"), 40), clip(event.text("ids"), 80), clip(event.text("detail"), 200)}
		last, count = append(last[max(0, len(last)+1-maxEvents):], cells), count+1
	})
	return last, count
}
