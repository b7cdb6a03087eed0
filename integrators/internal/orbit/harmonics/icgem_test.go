package harmonics

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

const sample = `A model for tests. Its
radius is that of the Earth.
product_type            gravity_field
earth_gravity_constant  0.3986004415E+15
radius                  0.63781363E+07
max_degree              3
norm                    fully_normalized
key  L  M  C  S  sigma C  sigma S
end_of_head ==========
gfc 0 0  1.0d0    0.0d0    0 0
gfc 2 0 -4.8e-4   0.0      0 0
gfc 2 1 -2.0e-10  1.4e-9   0 0
gfc 2 2  2.4e-6  -1.4e-6   0 0
gfc 3 0  9.6e-7   0.0      0 0
gfc 3 1  2.0e-6   2.5e-7   0 0
gfc 3 2  9.0e-7  -6.2e-7   0 0
gfc 3 3  7.2e-7   1.4e-6   0 0
`

func read(text string, degree int) (Model, error) {
	return Read(strings.NewReader(text), "f.gfc", degree)
}

func TestReadsAFileHoweverItWasSaved(t *testing.T) {
	want, err := read(sample, 0)
	if c, s := want.Get(3, 2); err != nil || c != 9e-7 || s != -6.2e-7 || want.GM != 3.986004415e14 || want.Radius != 6378136.3 || want.Order != 3 {
		t.Fatalf("got %+v, %v", want, err)
	}
	for name, text := range map[string]string{
		"Windows":     "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n\r\n"),
		"upper case":  strings.ToUpper(sample),
		"Fortran":     strings.ReplaceAll(sample, "e-", "D-"),
		"tabs":        strings.ReplaceAll(sample, " ", "\t"),
		"other body":  strings.Replace(sample, "earth_gravity", "gravity", 1),
		"marked head": "max_degree is small\nnorm unnormalized\nbegin_of_head\n" + strings.Replace(sample, "norm ", "# ", 1),
		"no last end": strings.TrimSpace(sample),
	} {
		if got, err := read(text, 0); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	if got, err := read(sample[:strings.Index(sample, "gfc 3 1")], 2); err != nil || !reflect.DeepEqual(got.Coefficients, want.Truncate(2, 2)) {
		t.Errorf("to degree 2: got %+v, %v", got, err)
	}
}

func TestUnnormalisedCoefficientsAreConverted(t *testing.T) {
	model, err := read(strings.Replace(sample, "fully_normalized", "unnormalized", 1), 0)
	zonal, _ := model.Get(2, 0)
	sectoral, _ := model.Get(2, 2)
	if err != nil || math.Abs(zonal*math.Sqrt(5)/-4.8e-4-1) > 1e-15 || math.Abs(sectoral*math.Sqrt(5.0/12)/2.4e-6-1) > 1e-15 {
		t.Errorf("got %v and %v, %v", zonal, sectoral, err)
	}
}

func TestMalformedFilesAreRefusedWithTheirLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"2.4e-6 ", "2.4x-6 ", `f.gfc:13: coefficient C: "2.4x-6" is not a number`},
		{"-1.4e-6", "NaN", "f.gfc:13: coefficient S"},
		{"2.4e-6 ", "2.4 ", "f.gfc:13: a normalised coefficient"},
		{"gfc 2 2", "gfc 2 3", "f.gfc:13: order"},
		{"gfc 2 2", "gfc 4 2", "f.gfc:13: degree"},
		{"gfc 2 2", "gfc 2 1", "f.gfc:13: degree 2, order 1 is already given on line 12"},
		{"gfc 2 2", "gfct 2 2", "f.gfc:13: gfct is a term that varies with time"},
		{"gfc 2 2", "2 2", "f.gfc:13: the line starts with"},
		{"-1.4e-6   0 0", "", "f.gfc:13: 4 columns"},
		{"1.0d0 ", "3.9e14 ", "f.gfc:10: the coefficient of degree 0"},
		{"0.3986004415E+15", "-1", "f.gfc:4: earth_gravity_constant: -1 is not above 0"},
		{"max_degree ", "maximum ", "f.gfc:9: the header ends without max_degree"},
		{"fully_normalized", "half", "f.gfc:7: norm"},
		{"gravity_field", "topography", "f.gfc:3: product_type"},
		{"end_of_head", "", "f.gfc:10: a coefficient stands above"},
		{"gfc 3 3  7.2e-7   1.4e-6   0 0\n", "", "f.gfc:16: the file ends without degree 3, order 3"},
		{"1.4e-6   0 0\n", "", "f.gfc:"},
		{"7.2e-7   1.4e-6   0 0\n", "7.2e-7 0.14", "f.gfc:17: the last row has 5 columns"},
		{sample, "<html>\n", "f.gfc:1: no line end_of_head"},
	} {
		if _, err := read(strings.Replace(sample, c.old, c.new, 1), 0); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q as %q: got %v, want %s", c.old, c.new, err, c.want)
		}
	}
	if _, err := read(strings.Replace(sample, "max_degree  ", "max_degree 2190 #", 1), 0); !errors.Is(err, ErrTooDetailed) {
		t.Errorf("got %v for a degree above the limit", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(strings.Replace(sample, "fully_normalized", "unnormalized", 1))
	f.Fuzz(func(t *testing.T, text string) {
		model, err := read(text, 12)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f.gfc:") {
				t.Errorf("the error %q does not name the file", err)
			}
			return
		}
		pull := NewField(model.Coefficients, 1, 1).Acceleration(xyz.Vec{X: 1, Y: 0.5, Z: 0.2})
		if !(pull.Norm() < 1e6 && model.GM > 0 && model.Radius > 0) {
			t.Errorf("accepted %+v, which pulls with %v", model, pull)
		}
	})
}
