package atmosphere

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

const sample = "height [km],density [kg/m3]\n100,5.297e-7\n150,2.07e-9\n200,2.789e-10\n300,2.418e-11\n"

func read(text string) (Profile, error) { return Read(strings.NewReader(text), "air.csv") }

func TestATableOfAnExponentialIsThatExponential(t *testing.T) {
	want := Exponential{Density: 3e-12, Height: 400, ScaleHeight: 60}
	text := "temperature rho altitude\n"
	for _, height := range []float64{900, 500, 450, 200} {
		density, _ := want.At(height)
		text += fmt.Sprintln(1000, density, height)
	}
	table, err := read(text)
	if err != nil {
		t.Fatal(err)
	}
	for height := 0.0; height < 2000; height += 70 {
		density, slope := table.At(height)
		if exact := 3e-12 * math.Exp((400-height)/60); math.Abs(density/exact-1) > 1e-12 || math.Abs(60*slope+1) > 1e-12 {
			t.Errorf("at %g km the density is %g and its slope %g, want %g", height, density, slope, exact)
		}
	}
}

func TestATablePassesThroughItsRowsWithoutKinks(t *testing.T) {
	table, err := read(sample)
	if err != nil {
		t.Fatal(err)
	}
	for height, want := range map[float64]float64{100: 5.297e-7, 150: 2.07e-9, 200: 2.789e-10, 300: 2.418e-11} {
		density, slope := table.At(height)
		above, _ := table.At(height + 1e-4)
		below, _ := table.At(height - 1e-4)
		if math.Abs(density/want-1) > 1e-13 || math.Abs(math.Log(above/density)*1e4-slope) > 1e-6 || math.Abs(math.Log(density/below)*1e4-slope) > 1e-6 {
			t.Errorf("at %g km: %g, %g, %g with the slope %g", height, below, density, above, slope)
		}
	}
}

func TestBadTablesAreRefusedWithTheirLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"2.07e-9", "0", "air.csv:3: the density must be above 0"},
		{"2.07e-9", "thin", "air.csv:3: column 2"},
		{"200,", "120,", "air.csv:4: the height 120 is repeated or out of order"},
		{"2.789e-10", "2.789e-8", "air.csv:4: the density must fall"},
		{"kg/m3", "g/cm3", "air.csv:1: the column"},
		{"[km]", "[m]", "air.csv:1: the column"},
		{"2.418e-11", "2.7e-10", "air.csv:5: a spline"},
		{sample, "100 1e-7\n", "air.csv:1: a density table needs two rows"},
		{sample, "1 2 3\n4 1 6\n", "air.csv:1: 3 columns"},
	} {
		if _, err := read(strings.Replace(sample, c.old, c.new, 1)); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q as %q: got %v, want %s", c.old, c.new, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add("300 1e-11\n0 1.2\n")
	f.Fuzz(func(t *testing.T, text string) {
		table, err := read(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "air.csv") {
				t.Errorf("the error %q does not name the file", err)
			}
			return
		}
		if density, slope := table.At(2e6); !(density >= 0 && density < 1e4 && slope < 0) {
			t.Errorf("far above the table the density is %g and its slope %g", density, slope)
		}
	})
}
