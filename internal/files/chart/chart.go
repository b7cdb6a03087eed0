// Package chart draws simple plots with gonum/plot, as SVG or PNG. It takes data
// as they come: values that an axis cannot show leave a gap, and long series
// are thinned so that a picture's size is bounded.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
)

// Chart is one plot. All of its text is drawn as it stands, never as markup.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
	Bars   []Bar // drawn along X, instead of Series

	// EqualScale gives both axes the same unit on paper, as a map needs.
	EqualScale bool
}

// Axis describes one axis. It always spans the data.
type Axis struct {
	Label    string
	Log      bool // unless the data span less than a factor of ten
	FromZero bool
	Reversed bool // of a linear axis
}

// Bar is a labelled amount.
type Bar struct {
	Label string
	Value float64
}

// Formats lists what Render takes.
func Formats() []string { return []string{"svg", "png"} }

const (
	width, height = 480, 300 // in points
	margin        = 8
	pngResolution = 150
)

// Render returns the picture in one of Formats.
func (c *Chart) Render(format string) ([]byte, error) {
	var out bytes.Buffer
	switch format {
	case "svg":
		canvas := vgsvg.New(width, height)
		c.draw(draw.New(canvas))
		_, err := canvas.WriteTo(&out)
		return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif")), err
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngResolution))
		c.draw(draw.New(canvas))
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&out)
		return out.Bytes(), err
	}
	return nil, fmt.Errorf("unknown picture format %q; choose %s", format, strings.Join(Formats(), " or "))
}

// Save writes the picture in the format of the path's extension, creating its folder.
func (c *Chart) Save(path string) error {
	picture, err := c.Render(strings.TrimPrefix(filepath.Ext(path), "."))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, picture)
}

// Empty reports whether the chart has nothing to show.
func (c *Chart) Empty() bool {
	for _, s := range c.Series {
		if len(s.runs(c)) > 0 {
			return false
		}
	}
	return len(c.Bars) == 0
}

func (c *Chart) draw(canvas draw.Canvas) {
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	canvas = draw.Crop(canvas, margin, -2*margin, margin, -margin)

	p := c.blank()
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.YOffs = true, true, 3, -22
	setFont(10, &legend.TextStyle)
	for i, s := range c.Series {
		if thumbnails := s.addTo(p, c, i); s.Label != "" && thumbnails != nil {
			legend.Add(printable(s.Label, 20), thumbnails...)
		}
	}
	if room := legend.Rectangle(canvas).Size().X; room > legend.ThumbnailWidth { // beside the data, never over it
		room += (room - legend.ThumbnailWidth) / 4 // a browser may put a wider font in this one's place
		legend.Draw(draw.Crop(canvas, canvas.Size().X-room+margin, 0, 0, 0))
		canvas = draw.Crop(canvas, 0, -room-margin, 0, 0)
	}
	c.X.finish(&p.X)
	c.Y.finish(&p.Y)
	if c.Bars != nil {
		c.addBars(p)
	}
	if c.EqualScale {
		equalise(p, canvas)
	}
	p.Draw(canvas)
}

func (c *Chart) blank() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(c.Title, 70), printable(c.X.Label, 70), printable(c.Y.Label, 50)
	p.Title.Padding, p.X.Label.Padding, p.Y.Label.Padding = 6, 4, 6
	setFont(13, &p.Title.TextStyle)
	setFont(11, &p.X.Label.TextStyle, &p.Y.Label.TextStyle)
	setFont(10, &p.X.Tick.Label, &p.Y.Tick.Label)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 215}, color.Gray{Y: 215}
	p.Add(grid)
	return p
}

func (c *Chart) addBars(p *plot.Plot) {
	var values plotter.Values
	var labels []string
	for i := range c.Bars {
		bar := c.Bars[len(c.Bars)-1-i] // the first goes on top
		values, labels = append(values, bar.Value), append(labels, printable(bar.Label, 30))
	}
	bars, err := plotter.NewBarChart(values, 20)
	if err != nil { // a value is not finite
		return
	}
	bars.Horizontal, bars.Color, bars.LineStyle.Width = true, colour(1), 0
	p.Add(bars)
	p.NominalY(labels...)
	p.X.Min, p.Y.Min, p.Y.Max = 0, -0.5, float64(len(labels))-0.5
	_, p.X.Max = plotter.Range(values)
	c.X.finish(&p.X)
}

func setFont(size vg.Length, styles ...*text.Style) {
	for _, style := range styles {
		style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	}
}

// printable shortens a label, and replaces what XML cannot hold.
func printable(label string, limit int) string {
	runes := []rune(label)
	if len(runes) > limit {
		runes = append(runes[:limit-1], '…')
	}
	for i, r := range runes {
		if !unicode.IsGraphic(r) {
			runes[i] = ' '
		}
	}
	return string(runes)
}
