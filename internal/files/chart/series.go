package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series is one curve or set of points. X and Y have the same length.
type Series struct {
	Label  string // for the legend; may be empty
	X, Y   []float64
	Style  Style
	Colour int // from 1, or Grey; 0 goes by the place in the chart
}

// Style says how a series is drawn.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	LinePoints
	Points
	Dots // small points, for many
)

// Grey is the Colour of what stands back.
const Grey = -1

// The most points drawn of one series.
const (
	maxLinePoints = 800
	maxPoints     = 4000

	// MaxPathPoints is the limit for a line on a map, which thinning would distort.
	MaxPathPoints = maxPoints
)

// colour follows Okabe & Ito's palette for colour-blind readers, then adds three.
func colour(number int) color.Color {
	if number < 0 {
		return color.Gray{Y: 150}
	}
	palette := []uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x6a3d9a, 0x000000, 0x8c6d31, 0x999933}
	rgb := palette[(number-1)%len(palette)]
	return color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}
}

// runs returns the unbroken stretches that the axes can show.
func (s *Series) runs(c *Chart) []plotter.XYs {
	x, y := c.X, c.Y
	var runs []plotter.XYs
	broken := true
	for _, i := range s.thinned(y, c.EqualScale) {
		if !x.shows(s.X[i]) || !y.shows(s.Y[i]) {
			broken = broken || s.Style < Points
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], plotter.XY{X: s.X[i], Y: s.Y[i]})
	}
	return runs
}

// thinned returns the indices to draw. A line keeps its ends and the extremes of
// each stretch, so that no spike is lost.
func (s *Series) thinned(y Axis, onMap bool) []int {
	n := min(len(s.X), len(s.Y))
	var kept []int
	if s.Style >= Points || n <= maxLinePoints || onMap && n <= MaxPathPoints {
		for i := 0; i < n; i += 1 + (n-1)/maxPoints {
			kept = append(kept, i)
		}
		return kept
	}
	const stretches = maxLinePoints / 2
	for k := range stretches {
		low, high := k*n/stretches, k*n/stretches
		for i := low; i < (k+1)*n/stretches; i++ {
			if y.shows(s.Y[i]) && (s.Y[i] < s.Y[low] || !y.shows(s.Y[low])) {
				low = i
			}
			if y.shows(s.Y[i]) && (s.Y[i] > s.Y[high] || !y.shows(s.Y[high])) {
				high = i
			}
		}
		kept = append(kept, min(low, high), max(low, high))
	}
	return slices.Compact(slices.Concat([]int{0}, kept, []int{n - 1}))
}

// addTo plots the series and returns its mark for the legend, or nil if nothing shows.
func (s *Series) addTo(p *plot.Plot, c *Chart, place int) []plot.Thumbnailer {
	ink := colour(place + 1)
	if s.Colour != 0 {
		ink = colour(s.Colour)
	}
	line := plotter.Line{LineStyle: draw.LineStyle{Color: ink, Width: 1.2}}
	marks := plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 2, Shape: draw.CircleGlyph{}}}
	switch s.Style {
	case Dashed:
		line.Width, line.Dashes = 0.8, []vg.Length{4, 2}
	case Dots:
		marks.Radius, marks.Shape = 0.7, draw.BoxGlyph{}
	}
	runs := s.runs(c)
	for _, run := range runs {
		if s.Style < Points {
			stretch := line
			stretch.XYs = run
			p.Add(&stretch)
		}
		if s.Style >= LinePoints || len(run) == 1 {
			marks.XYs = append(marks.XYs, run...)
		}
	}
	if len(marks.XYs) > 0 {
		p.Add(&marks)
	}
	key := marks
	key.Radius = 2
	switch {
	case runs == nil:
		return nil
	case s.Style == LinePoints:
		return []plot.Thumbnailer{&line, &key}
	case s.Style >= Points:
		return []plot.Thumbnailer{&key}
	}
	return []plot.Thumbnailer{&line}
}
