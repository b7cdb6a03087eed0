package validation

import (
	"math"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/testsupport"
)

// With a realistic mass function the core collapses after about 0.1 half-mass relaxation times
// (Gürkan, Freitag & Rasio 2004), where equal masses take 12 to 19 (Quinlan 1996). The bounce
// is unclear in so small a cluster, so binaries mark it (Fujii & Portegies Zwart 2014).
func TestAMassSpectrumCollapsesEarly(t *testing.T) {
	if !testsupport.Long() {
		t.Skip("set FIRN_LONG=1")
	}
	const (
		n, halfMassRadius, energy = 2048, 0.7686, 0.25
		cluster                   = "ic = {n = 2048, masses = {function = \"kroupa\", max = 100}}\ntime.end = 50"
	)
	relaxation := 0.138 * n * math.Pow(halfMassRadius, 1.5) / math.Log(0.02*n)
	var times []float64
	for seed := 1; seed <= 5; seed++ {
		s, end := start(t, cluster, integrators.Default, seed)
		for held := 0.0; held < 0.05*energy && s.Time() < end; {
			diagnosticsAt(t, s, s.Time()+0.25)
			binaries, err := s.Binaries()
			if err != nil {
				t.Fatal(err)
			}
			held = 0
			for _, b := range binaries {
				held -= b.Energy
			}
		}
		times = append(times, s.Time()/relaxation)
	}
	slices.Sort(times)
	t.Logf("binaries hold 5%% of the energy after %.2f relaxation times", times)
	if median := times[len(times)/2]; median < 0.05 || median > 0.2 {
		t.Errorf("the median is %.2f, want 0.1 within a factor of two", median)
	}
}
