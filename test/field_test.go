package test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/configs"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// The six fields pull about equally here, and far more than the bodies do.
const inEveryField = `
time.end = 8.0
output = {snapshot_every = 8.0, diagnostics_every = 8.0, energy_warning = 1.0}
field.components = [
	{model = "point-mass", mass = 0.2},
	{model = "plummer", mass = 0.3, scale_radius = 0.5},
	{model = "hernquist", mass = 0.5, scale_radius = 0.5},
	{model = "nfw", mass = 1.0, scale_radius = 1.0},
	{model = "miyamoto-nagai", mass = 0.4, scale_radius = 0.5, scale_height = 0.6},
	{model = "logarithmic", speed = 0.5, scale_radius = 0.3, flattening = 0.8},
]
ic.bodies = [
	{mass = 1e-5, pos = [1.0, 0.0, 0.2], vel = [0.1, 0.9, 0.3]},
	{mass = 2e-5, pos = [-2.0, 0.3, 0.0], vel = [0.0, -0.8, 0.4]},
	{mass = 0.0, pos = [0.0, 1.5, -0.5], vel = [0.8, 0.0, 0.2]},
]`

func TestOrderIsKeptInAField(t *testing.T) {
	truth := finished(t, inEveryField, "integrator.method=irkgl16", "integrator.step=0.0625").last().Particles
	for _, c := range []struct {
		method    string
		eta, step float64 // both are then quartered
	}{
		{"frost", 0.1, 1.0 / 16},
		{"hermite4", 0.1, 1.0 / 16}, {"hermite4-ac", 0.1, 1.0 / 16},
		{"hermite6", 0.2, 1.0 / 8}, {"hermite6-3pt", 0.2, 1.0 / 8}, {"hermite6-3pt-ac", 0.2, 1.0 / 8},
		{"hermite8", 0.8, 0.5}, {"hermite9-3pt", 0.8, 0.5}, {"hermite12-3pt", 1.6, 1},
	} {
		miss := func(factor float64) float64 {
			f := finished(t, inEveryField, "integrator.method="+c.method,
				fmt.Sprint("integrator.eta=", c.eta*factor), fmt.Sprint("integrator.max_step=", c.step*factor))
			return testsupport.Distance(f.last().Particles.Pos, truth.Pos)
		}
		// Block steps move in powers of two, so the slope scatters about the order.
		coarse, fine := miss(1), miss(0.25)
		got := math.Log2(coarse/fine) / 2
		t.Logf("%s: order %.2f, from %.1e to %.1e", c.method, got, coarse, fine)
		if m, _ := config.MethodNamed(c.method); !(got > 0.85*float64(m.Order)) {
			t.Errorf("%s has order %.2f, want %d", c.method, got, m.Order)
		}
	}
}

// Tracers have no energy, so nothing would warn of steps that are too long.
func TestHermiteFollowsALoneTracerInAField(t *testing.T) {
	const circle = `
		time.end = 6.283185307179586
		output = {snapshot_every = 8.0, diagnostics_every = 8.0}
		field.components = [{model = "point-mass", mass = 1}]
		ic.bodies = [{mass = 0, pos = [1, 0, 0], vel = [0, 1, 0]}]`
	for _, name := range []string{"hermite4", "hermite4-ac", "hermite6", "hermite6-3pt", "hermite6-3pt-ac", "hermite8", "hermite9-3pt", "hermite12-3pt"} {
		for _, mass := range []string{"0", "1e-30"} {
			end := finished(t, circle, "integrator.method="+name, "ic.bodies[0].mass="+mass).last().Particles.Pos.At(0)
			expectNear(t, name+"'s miss after one orbit", vec.Norm(vec.Sub(end, [3]float64{1, 0, 0})), 0, 1e-7)
		}
	}
}

// galacticEnergy sums the energy in the Milky Way preset from the formulas in the
// manual, in Msun and km/s, sharing no code with the program.
func galacticEnergy(p *nbody.Particles, g float64) (total float64) {
	for i, m := range p.Mass {
		x, v := p.Pos.At(i), p.Vel.At(i)
		r := vec.Norm(x)
		well := 1.71e9/(r+70) + 5e9/(r+1000) + 5.4e11*math.Log(1+r/15620)/r +
			6.8e10/math.Hypot(math.Hypot(x[0], x[1]), 3000+math.Hypot(x[2], 280))
		for j := range i {
			well += p.Mass[j] / vec.Norm(vec.Sub(x, p.Pos.At(j)))
		}
		total += m * (vec.Dot(v, v)/2 - g*well)
	}
	return total
}

func TestClusterInTheMilkyWay(t *testing.T) {
	for _, name := range []string{"frost", "hermite6-3pt", "hermite6-3pt-ac"} {
		f := finished(t, configs.Text("tidal-tails"), "integrator.method="+name, "ic.n=100", "time.end=60",
			"output.snapshot_every=2", "output.diagnostics_every=2")
		energies := f.column("diagnostics", "energy")
		for i, snapshot := range f.snapshots() {
			expectNear(t, "the energy over the recomputed one", energies[i]/galacticEnergy(snapshot.Particles, snapshot.Units.G), 1, 1e-14)
		}
		own := slices.Max(f.column("diagnostics", "cluster_energy_error"))
		t.Logf("%s: error %.1e of the cluster's own energy", name, own)
		expectNear(t, name+"'s error against the cluster's own energy", own, 0, 1e-3)

		x, y := f.column("diagnostics", "centre_x"), f.column("diagnostics", "centre_y")
		nearest := math.Inf(1)
		for i := range x {
			nearest = min(nearest, math.Hypot(x[i], y[i]))
		}
		expectNear(t, "the pericentre", nearest, 5000, 10)
	}
}

func TestReportCommand(t *testing.T) {
	f := finished(t, "ic.n = 64\nic.binaries.count = 2\ntime.end = 0.01")
	paths := strings.Fields(firn("report", f.dir, "--export", "svg").expect(t, 0).stdout)
	for _, name := range []string{"energy-error", "stars", "lagrangian-radii", "density-profile", "bound-mass", "binaries", "binary-orbits", "time"} {
		path := filepath.Join(f.dir, "figures", name+".svg")
		if _, err := os.Stat(path); err != nil || !slices.Contains(paths, path) {
			t.Errorf("%s was not exported: %v", name, err)
		}
	}
	if page := string(readFile(t, paths[0])); !strings.Contains(page, "finished") || strings.Contains(page, "Left out") {
		t.Error("the page does not show a finished run")
	}
	firn("report", f.dir, "--export", "gif").expect(t, 2, "svg or png")
	firn("report", t.TempDir()).expect(t, 2, "is not a run's folder")
}
