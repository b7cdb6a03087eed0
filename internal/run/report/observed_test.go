package report

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

func TestProjectedProfilesOfAGaussianBall(t *testing.T) {
	p, pairs := gaussian(20000), map[int64]int64{}
	for i := range p.Mass {
		p.Vel[2][i] = 3 * p.Pos[2][i]
	}
	for i := range 5000 { // a quarter of the systems get a companion, and a fast orbit
		p.Vel[2][i] += 100
		p.Append(int64(p.Len()), p.Mass[i], p.Pos.At(i), vec.Sub(p.Vel.At(i), [3]float64{0, 0, 200}))
		pairs[p.ID[i]] = p.ID[p.Len()-1]
	}
	systems, mass := project(&snapshots.Snapshot{Particles: p}, pairs), 25000*p.Mass[0]
	density := ringProfile(systems, 2000, surfaceDensity)
	speeds, binaries := ringProfile(systems, 2000, dispersion), ringProfile(systems, 2000, binaryFraction)
	for k, radius := range density.X {
		if want := mass / (2 * math.Pi) * math.Exp(-radius*radius/2); math.Abs(density.Y[k]/want-1) > 0.1 ||
			math.Abs(speeds.Y[k]-3) > 0.2 || math.Abs(binaries.Y[k]-0.25) > 0.04 {
			t.Errorf("at %.2f: density %v, want %v; dispersion %v; binaries %v", radius, density.Y[k], want, speeds.Y[k], binaries.Y[k])
		}
	}
	if len(density.X) < 5 {
		t.Errorf("only %d rings", len(density.X))
	}
}

func TestACircularOrbitIsNoPolygon(t *testing.T) {
	dir := folder(t, map[string]string{"config.toml": "time.end = 6\nic.n = 40\nfield.components = [{model = \"point-mass\", mass = 1}]"})
	for k := range 4 {
		p, flags := gaussian(40), make([]float64, 40)
		sin, cos := math.Sincos(2 * float64(k))
		for i := range flags {
			p.Pos.Set(i, vec.Combine(1e-6, p.Pos.At(i), 1, [3]float64{cos, sin}))
			p.Vel.Set(i, [3]float64{-sin, cos})
			flags[i] = 1
		}
		must(t, (&snapshots.Snapshot{
			Particles: p, Time: 2 * float64(k), Units: nbody.Units{Name: "henon", G: 1}, Extra: []snapshots.Array{{Name: "bound", Shape: []int{40}, Data: flags}},
		}).Write(snapshotPath(dir, k)))
	}
	path := read(t, dir).named(t, "galactic-orbit").Series[0]
	for i := 1; i < len(path.X); i++ {
		if middle := math.Hypot(path.X[i-1]+path.X[i], path.Y[i-1]+path.Y[i]) / 2; math.Abs(middle-1) > 1e-3 {
			t.Fatalf("the path cuts in to %v", middle)
		}
	}
	if len(path.X) < 100 {
		t.Errorf("only %d points", len(path.X))
	}
}

func TestALargeEnergyErrorIsMarked(t *testing.T) {
	for size, marks := range map[float64]int{1e-7: 0, 0.02: 1} {
		page := pageOf(t, folder(t, map[string]string{
			"config.toml": "time.end = 1\nic.n = 100", "diagnostics.csv": fmt.Sprintf("time,energy_error,cluster_energy_error\n1,1e-9,%v\n", size),
		}))
		if got := strings.Count(page, `class="alarming"`); got != marks {
			t.Errorf("an error of %v has %d marks", size, got)
		}
	}
}
