package cli

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"path/filepath"
	"slices"
	"testing"
)

func TestBenchReportsThePromisedKernels(t *testing.T) {
	var out bytes.Buffer
	if status := Execute(t.Context(), []string{"bench", "--json", "--n", "50", "--threads", "1", "--backend", "cpu"}, &out, io.Discard); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	var rows []map[string]any
	if err := json.Unmarshal(out.Bytes(), &rows); err != nil {
		t.Fatal(err)
	}
	missing := map[any]bool{"acc": true, "gradient": true, "jerk": true, "timestep": true}
	for _, row := range rows {
		delete(missing, row["kernel"])
		if rate, _ := row["pairs_per_second"].(float64); !(rate > 0) || row["n"] != 50.0 || row["threads"] != 1.0 || row["backend"] != "cpu" || row["precision"] == nil {
			t.Errorf("bad row %v", row)
		}
	}
	if len(missing) > 0 {
		t.Errorf("missing %v", missing)
	}
}

func TestBenchRefusesBadFlags(t *testing.T) {
	for _, flag := range []string{"--n=0", "--threads=-1", "--isa=sse", "--backend=tpu", "--set=ic.n=5", "missing.toml"} {
		if status := Execute(t.Context(), []string{"bench", flag}, io.Discard, io.Discard); status != exitBadInput {
			t.Errorf("%s: exit status %d", flag, status)
		}
	}
}

func TestEveryBenchmarkCaseRuns(t *testing.T) {
	paths, _ := filepath.Glob("../../configs/bench/*.toml")
	const components = "../../configs/bench/default-black-holes.toml" // it has no ic.n
	checkBenchmarks(t, "time.end=0.01", components)
	checkBenchmarks(t, "ic.n=128", slices.DeleteFunc(paths, func(path string) bool { return path == components })...)
}

func checkBenchmarks(t *testing.T, shorter string, paths ...string) {
	t.Helper()
	var out, log bytes.Buffer
	if status := Execute(t.Context(), append([]string{"bench", "--json", "--set", "time.end=0.125", "--set", shorter}, paths...), &out, &log); status != 0 {
		t.Fatalf("exit status %d: %s", status, &log)
	}
	var cases []struct {
		Seconds float64 `json:"seconds_per_time_unit"`
		Error   float64 `json:"energy_error"`
	}
	if err := json.Unmarshal(out.Bytes(), &cases); err != nil || len(cases) != len(paths) {
		t.Fatalf("%d cases for %d files: %v", len(cases), len(paths), err)
	}
	for k, c := range cases {
		if !(c.Seconds > 0 && math.Abs(c.Error) < 1e-4) {
			t.Errorf("%s: %+v", paths[k], c)
		}
	}
}
