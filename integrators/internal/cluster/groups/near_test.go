package groups

import (
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

func TestNearKernelsMatchGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(size float64) xyz.Vec {
		return xyz.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Scale(size)
	}
	for count := range 26 {
		var sources []source
		for range count {
			sources = append(sources, source{random.Float64(), cubic{draw(10), draw(1), draw(0.1), draw(0.01)}})
		}
		var gm []float64
		var offsets []xyz.Vec
		for range 2 + count%(maxMembers-1) {
			gm, offsets = append(gm, random.Float64()), append(offsets, draw(1))
		}
		results := func(isa string) []xyz.Vec {
			n := nearSources{near: sources, vector: nearKernelsFor(isa)}
			n.pack()
			acc, impulses := make([]xyz.Vec, len(gm)), make([]Motion, count)
			for _, now := range []float64{0.3, 0.7} {
				n.pullNear(gm, offsets, acc, now, 0.2, 0.5, impulses)
			}
			for _, impulse := range impulses {
				acc = append(acc, impulse.Pos, impulse.Vel)
			}
			return acc
		}
		want := results("go")
		for _, isa := range cpu.InstructionSets() {
			for k, got := range results(isa) {
				if off := got.Sub(want[k]).Norm(); !(off <= 1e-13*want[k].Norm()) {
					t.Errorf("%s with %d sources: result %d is %v, want %v", isa, count, k, got, want[k])
				}
			}
		}
	}
}
