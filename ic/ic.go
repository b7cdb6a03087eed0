// Package ic makes model star clusters. The functions here give the textbook models;
// the table [ic] of a configuration (see package sim) gives all the others.
package ic

import (
	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/ic/internal/models"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/nbody"
)

// Plummer returns a Plummer sphere of n equal masses in Hénon units: G = M = 1, and
// the energy is −1/4. It is the model of ic = {model = "plummer", n = n, seed = seed}.
func Plummer(n int, seed int64) (*nbody.Particles, error) {
	return generate(ictable.Cluster{Model: "plummer", N: &n}, seed)
}

// King is like Plummer, for a King model with the central potential w0.
func King(n int, w0 float64, seed int64) (*nbody.Particles, error) {
	return generate(ictable.Cluster{Model: "king", N: &n, W0: &w0}, seed)
}

func generate(cluster ictable.Cluster, seed int64) (*nbody.Particles, error) {
	sums, err := opaque.Unwrapped(cpu.Open(cpu.Options{}))
	if err != nil {
		return nil, err
	}
	defer sums.Close()
	return models.Generate(&ictable.Config{Cluster: cluster, Seed: &seed}, nbody.Units{Name: "henon", G: 1}, sums)
}

// Generator hands every model to Firn's engine, as an opaque value.
func Generator() opaque.Value[ictable.Generator] {
	return opaque.Wrap(ictable.Generator{
		Count: models.Count, ComponentEnds: models.ComponentEnds, Generate: models.Generate, GenerateIn: models.GenerateIn,
	})
}
