package orbit_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// BenchmarkMolniya times 20 orbits in the 70×70 field at equal accuracy. Each
// method gets the loosest tolerance, in steps of √10, that keeps the Jacobi
// integral within the goal at 199 times.
func BenchmarkMolniya(b *testing.B) {
	const orbits = 20
	text, span := aboutEarth(molniyaOrbit, fullField), orbits*molniyaPeriod
	for _, goal := range []float64{1e-9, 1e-12} {
		for _, run := range [][]string{
			{"picard-chebyshev"}, {"picard-chebyshev", "integrator.feedback=false"}, {"picard-chebyshev", "integrator.local_force=false"},
			{"stormer-cowell"}, {"encke"}, {"encke", "integrator.variable=anomaly"}, {"adams"}, {"adams", "integrator.form=first-order"},
		} {
			b.Run(fmt.Sprintf("%g/%s", goal, strings.ReplaceAll(strings.Join(run, ","), "integrator.", "")), func(b *testing.B) {
				tolerance, worst := 1e4*goal, math.Inf(1)
				start := func() *flight {
					return launch(b, text, run[0], append(run[1:], fmt.Sprint("integrator.tolerance=", tolerance))...)
				}
				for !(worst <= goal) {
					tolerance /= math.Sqrt(10)
					worst = worstError(start(), span, 199)
				}
				var counts map[string]int64
				for b.Loop() {
					b.StopTimer()
					f := start()
					b.StartTimer()
					counts = f.to(span).Counts()
				}
				b.ReportMetric(float64(counts["field_evaluations"])/orbits, "full-fields/orbit")
				b.ReportMetric(float64(counts["iterations"])/orbits, "iterations/orbit")
				b.ReportMetric(-math.Log10(tolerance), "-log10(tolerance)")
				b.ReportMetric(worst/goal, "error/goal")
			})
		}
	}
}
