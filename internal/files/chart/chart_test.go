package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/plot"
	"pgregory.net/rapid"
)

// textsOf parses an SVG strictly and returns the text that it shows.
func textsOf(t interface{ Fatal(...any) }, c *Chart) []string {
	svg, err := c.Render("svg")
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(svg, []byte("NaN")) {
		t.Fatal("the picture holds NaN")
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	c := &Chart{Title: "</svg><b>$x^2$ & co", Series: []Series{{Label: "a\x00<i>", X: []float64{0, 1}, Y: []float64{1, 2}}}}
	if texts := textsOf(t, c); !slices.Contains(texts, c.Title) || !slices.Contains(texts, "a <i>") {
		t.Errorf("the picture shows %q", texts)
	}
}

func TestAnyDataCanBeDrawn(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, 5e-324, math.NaN(), math.Inf(1)}))
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		c := &Chart{Y: Axis{Log: rapid.Bool().Draw(t, "log")}, Series: []Series{{
			Label: "data", Style: Style(rapid.IntRange(0, int(Dots)).Draw(t, "style")),
			X: rapid.SliceOfN(value, n, n).Draw(t, "x"), Y: rapid.SliceOfN(value, n, n).Draw(t, "y"),
		}}}
		c.EqualScale = !c.Y.Log && rapid.Bool().Draw(t, "equal")
		if slices.Contains(textsOf(t, c), "data") == c.Empty() {
			t.Fatalf("Empty is %v, but the legend disagrees", c.Empty())
		}
	})
}

func TestTickLabelsTellTheirValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := math.Pow(10, rapid.Float64Range(-20, 20).Draw(t, "size"))
		span := size * math.Pow(10, rapid.Float64Range(-9, 1).Draw(t, "span"))
		ratio := math.Pow(10, rapid.Float64Range(1, 30).Draw(t, "ratio"))
		for _, ticks := range [][]plot.Tick{linearTicks(size-span, size), logTicks(size, size*ratio)} {
			labelled := slices.DeleteFunc(ticks, plot.Tick.IsMinor)
			for _, tick := range labelled {
				if value, err := strconv.ParseFloat(tick.Label, 64); err != nil || math.Abs(value-tick.Value) > 1e-13*math.Abs(value) {
					t.Fatalf("%v is labelled %q", tick.Value, tick.Label)
				}
			}
			if len(labelled) < 2 || len(labelled) > 9 {
				t.Fatalf("the labels are %v", labelled)
			}
		}
	})
}

func TestLongLinesKeepTheirSpikes(t *testing.T) {
	s := Series{X: make([]float64, 100_000), Y: slices.Repeat([]float64{1}, 100_000)}
	s.Y[12345], s.Y[54321] = 7, 0.5
	if kept := s.thinned(Axis{}, false); len(kept) > maxLinePoints+2 || !slices.Contains(kept, 12345) || !slices.Contains(kept, 54321) {
		t.Errorf("kept %d points: %v", len(kept), kept)
	}
}

func TestFormats(t *testing.T) {
	c := &Chart{Bars: []Bar{{"one", 1}, {"two", 2}}}
	picture, err := c.Render("png")
	if err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(bytes.NewReader(picture)); err != nil || size.Width != 1000 {
		t.Errorf("the PNG is %+v: %v", size, err)
	}
	if _, err := c.Render("gif"); err == nil {
		t.Error("gif was accepted")
	}
}
