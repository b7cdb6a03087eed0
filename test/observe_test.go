package test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestObservingARun(t *testing.T) {
	f := finished(t, `
		units.system = "astro"
		time.end = 0
		stellar = {}
		field = {preset = "mw2014", orbit = {ra = 66.7, dec = 15.9, distance = 400, pmra = 12, pmdec = -3, radial_velocity = 40}}
		ic = {n = 300, half_mass_radius = 1.0, masses = {function = "kroupa", max = 2.0}, binaries = {count = 40, periods = "sana"}}`, "output.report=true")
	catalogue := filepath.Join(f.dir, "catalogue.csv")
	firn("observe", f.dir, "--out", catalogue).expect(t, 0)
	median := func(name string) float64 { return slices.Sorted(slices.Values(f.column("catalogue", name)))[130] }
	for name, want := range map[string]float64{"ra": 66.7, "dec": 15.9, "parallax": 2.5, "pmra": 12, "pmdec": -3, "radial_velocity": 40} {
		expectNear(t, name, median(name), want, 0.15)
	}
	stars, flags := f.column("catalogue", "stars"), f.column("catalogue", "bound")
	bound, pairs := 0.0, 0
	for i, count := range stars {
		bound, pairs = bound+count*flags[i], pairs+int(count)-1
	}
	expectEqual(t, "unresolved pairs and bound stars", []float64{float64(pairs), bound}, []float64{40, f.column("diagnostics", "bound_n")[0]})
	expectNear(t, "the distance modulus", median("apparent_mag_bol")-median("absolute_mag_bol"), 5*math.Log10(40), 0.05)

	page := string(readFile(t, f.dir, "report.html"))
	for _, name := range []string{"sky", "bound-radii", "surface-density", "dispersion-profile", "binary-fraction"} {
		if !strings.Contains(page, `id="figure-`+name+`"`) {
			t.Errorf("the report lacks %s", name)
		}
	}
	firn("observe", f.dir, "--out", catalogue).expect(t, 2, "exists")
	firn("observe", f.dir, "--place", "1,95,100,0,0,0").expect(t, 2, "the DEC of --place must be between")
	firn("observe", finished(t, "time.end = 0\nic.n = 4\noutput.report = false").dir).expect(t, 2, "has no physical units")
}
