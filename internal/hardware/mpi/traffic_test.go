package mpi

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// trafficOf is what rank 0 sends and receives in a shared sum, as docs/parallel.md gives it.
func trafficOf(kernel backend.Kernel, common, dealt, ranks float64) (collectives, bytes float64) {
	in, out := float64(wordBytes*(&sumOrder{kernel: kernel}).inputs()), float64(wordBytes*kernel.Outputs())
	others := (ranks - 1) / ranks
	collectives = 5
	if dealt > 0 {
		collectives++
	}
	fixed := float64(wordBytes*len(new(order).words())) + wordBytes*(ranks-1)
	return collectives, fixed + common*(in+2*out*others) + dealt*(in+out)*others
}

func TestTrafficOfASum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, ranks := range []int{2, 3, 5} {
		shared, sent := ranked(t, ranks, false, openCPU)
		for kernel := range backend.StepRate + 1 {
			for dealt, second := range map[float64]*backend.Set{0: nil, 300: randomSet(random, 300, 0)} {
				*sent = traffic{}
				results(t, shared, kernel, randomSet(random, 60, 0), second)
				collectives, bytes := trafficOf(kernel, 60, dealt, float64(ranks))
				if float64(sent.collectives) != collectives || math.Abs(float64(wordBytes*sent.words)-bytes) > 1e-6 {
					t.Errorf("%d ranks, kernel %d: %+v, want %v collectives and %v bytes", ranks, kernel, *sent, collectives, bytes)
				}
			}
		}
	}
}
