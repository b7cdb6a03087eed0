package sim_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/sim"
	"github.com/firn-nbody/firn/snapshots"
)

// A small star cluster, looked at twice.
func Example() {
	cluster, err := sim.New(sim.Setup{Config: `
		ic = {model = "plummer", n = 128, seed = 1}
		gravity.softening = 0.01
		time.end = 1`})
	if err != nil {
		log.Fatal(err)
	}
	defer cluster.Close()

	for _, t := range []float64{0.5, 1} {
		if err := cluster.Advance(context.Background(), t); err != nil {
			log.Fatal(err)
		}
		energy, _, _ := cluster.Energy()
		fmt.Printf("t = %.1f: %d stars, E = %.2f\n", cluster.Time(), cluster.Particles().Len(), energy)
	}
	// Output:
	// t = 0.5: 128 stars, E = -0.25
	// t = 1.0: 128 stars, E = -0.25
}

// spring is the potential r²/2, in which every orbit has the period 2π.
type spring struct{}

func (spring) Potential(x [3]float64) float64 { return (x[0]*x[0] + x[1]*x[1] + x[2]*x[2]) / 2 }

func (spring) Acceleration(path, acc [][3]float64) {
	for k, x := range path {
		acc[k] = [3]float64{-x[0], -x[1], -x[2]}
	}
}

// A program's own body in its own external field, for half a period.
func ExampleNew_field() {
	bodies := nbody.NewParticles(0)
	bodies.Append(7, 1, [3]float64{2, 0, 0}, [3]float64{0, 1, 0})

	s, err := sim.New(sim.Setup{
		Config:    "integrator = {method = 'fsi', step = 0.01}\ntime.end = 10",
		Particles: bodies,
		Field:     spring{},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	if err := s.Advance(context.Background(), math.Pi); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.8f\n", s.Particles().Pos[0][0])
	// Output: x = -2.00000000
}

// A run into a folder, later extended.
func ExampleRun() {
	dir, err := os.MkdirTemp("", "firn")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	ctx := context.Background()
	err = sim.Run(ctx, "../configs/plummer.toml", dir, sim.Options{Set: []string{"ic.n=64", "time.end=0.5"}})
	if err == nil {
		err = sim.Resume(ctx, dir, sim.Options{Set: []string{"time.end=1"}})
	}
	if err != nil {
		log.Fatal(err)
	}

	last, err := snapshots.Read(filepath.Join(dir, "snapshots", "000002.npz"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(last.Particles.Len(), "stars at t =", last.Time)
	// Output: 64 stars at t = 1
}

// One star of a circular binary loses a fifth of the pair's mass at once, which leaves
// the eccentricity 0.2/0.8.
func ExampleSimulation_Edit() {
	s, err := sim.New(sim.Setup{Config: "ic.bodies = [{mass = 0.5}, {mass = 0.5, a = 1}]"})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	if _, err := s.Edit(sim.Edit{Change: []sim.Change{{ID: 1, Mass: new(0.3)}}}); err != nil {
		log.Fatal(err)
	}
	if err := s.Advance(context.Background(), 5); err != nil {
		log.Fatal(err)
	}
	binaries, _ := s.Binaries()
	row, _ := s.Diagnostics()
	fmt.Printf("e = %.4f, energy removed %.4f, error %.4f\n", binaries[0].Eccentricity, row["energy_removed"], row["energy_error"])
	// Output: e = 0.2500, energy removed -0.0750, error 0.0000
}
