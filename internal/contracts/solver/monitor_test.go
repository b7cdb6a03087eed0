package solver

import (
	"math"
	"testing"
)

func TestMonitorVerdicts(t *testing.T) {
	m := NewMonitor(2)
	m.Reset()
	for i, sweep := range []struct {
		changes [2]float64
		want    Verdict
	}{
		{[2]float64{1, 0}, Improving},
		{[2]float64{2, 5}, Improving}, // an earlier zero is no standard to meet
		{[2]float64{1, 5}, Improving},
		{[2]float64{3, 4}, Improving}, // one better component forgives a stall
		{[2]float64{0, 4}, Improving},
		{[2]float64{math.NaN(), math.Inf(1)}, Stalled},
		{[2]float64{0, 0}, Repeated},
	} {
		if got := m.Judge(sweep.changes[:]); got != sweep.want {
			t.Errorf("sweep %d: got verdict %v, want %v", i, got, sweep.want)
		}
	}
}

func TestNegligible(t *testing.T) {
	sizes := []float64{1e6, 1e-3, 0}
	for changes, want := range map[[3]float64]bool{
		{1e-9, 1e-18, 1e-12}: true,
		{0, 1e-6, 0}:         false, // a distant body does not excuse a tight pair
		{math.NaN(), 0, 0}:   false,
	} {
		if Negligible(changes[:], sizes, Settled) != want {
			t.Errorf("%v: want %v", changes, want)
		}
	}
}
