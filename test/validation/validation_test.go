package validation

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/sim"
)

// limits are the largest errors, over the cluster's own energy, that each method may reach.
func limits() map[string]float64 { return map[string]float64{integrators.Default: 1e-4, "frost": 3e-4} }

func start(t *testing.T, text, method string, seed int) (*sim.Simulation, float64) {
	t.Helper()
	var config map[string]any
	if err := toml.Unmarshal([]byte(text), &config); err != nil {
		t.Fatal(err)
	}
	config["ic"].(map[string]any)["seed"] = seed
	config["integrator"], config["hardware"] = map[string]any{"method": method}, map[string]any{"threads": 1}
	encoded, err := toml.Marshal(config)
	if err != nil {
		t.Fatal(err)
	}
	s, err := sim.New(sim.Setup{Config: string(encoded)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s, float64(config["time"].(map[string]any)["end"].(int64))
}

func diagnosticsAt(t *testing.T, s *sim.Simulation, at float64) map[string]float64 {
	t.Helper()
	if err := s.Advance(t.Context(), at); err != nil {
		t.Fatal(err)
	}
	row, err := s.Diagnostics()
	if err != nil {
		t.Fatal(err)
	}
	return row
}

// worstError returns the largest error in some rows over a part of a run.
func worstError(t *testing.T, text, method string, seed int, part float64) (worst float64) {
	const rows = 8
	s, end := start(t, text, method, seed)
	for row := 1.0; row <= rows; row++ {
		worst = max(worst, diagnosticsAt(t, s, part*end*row/rows)["cluster_energy_error"])
	}
	return worst
}

func TestRealClustersKeepTheirEnergy(t *testing.T) {
	seeds, part := 1, 0.02
	if testsupport.Long() {
		seeds, part = 5, 1
	}
	paths, _ := filepath.Glob("testdata/*.toml")
	if len(paths) == 0 {
		t.Fatal("there are no cases")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for method, limit := range limits() {
			t.Run(strings.TrimSuffix(filepath.Base(path), ".toml")+"/"+method, func(t *testing.T) {
				t.Parallel()
				var errors, seconds []float64
				for seed := 1; seed <= seeds; seed++ {
					began := time.Now()
					errors = append(errors, worstError(t, string(text), method, seed, part))
					seconds = append(seconds, time.Since(began).Seconds())
				}
				t.Logf("largest errors %.0e; seconds %.1f", errors, seconds)
				if !(slices.Max(errors) < limit) {
					t.Errorf("the limit is %g", limit)
				}
			})
		}
	}
}
