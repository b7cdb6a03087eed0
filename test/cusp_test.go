package test

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
)

// A body leaves the tip of Hernquist's cusp, turns where its energy says, and falls through the tip again.
func TestOrbitThroughACusp(t *testing.T) {
	const toml = `
		ic = {model = "bodies", bodies = [{mass = 0, pos = [0, 0, 0], vel = [0.3, 0, 0.4]}]}
		field.components = [{model = "hernquist", mass = 1, scale_radius = 1}]
		time.end = 2`
	const turning = 1/(1-0.5*0.5/2) - 1
	for _, m := range config.Methods() {
		if !m.Supports.Field {
			continue
		}
		s := conformance{m}.start(t, toml)
		var reach [2]float64
		for k := range 200 {
			x := s.at(float64(k) / 100).Pos.At(0)
			side := int(math.Copysign(0.5, x[0]) + 0.5)
			reach[side] = max(reach[side], vec.Norm(x))
		}
		expectNear(t, m.Name+": the first turning point", reach[1]/turning, 1, 1e-3)
		expectNear(t, m.Name+": the second", reach[0]/turning, 1, 2e-3)
	}
}
