package backend

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/nbody"
)

// potentials is a back end with one kernel, which counts its calls.
type potentials struct {
	Backend
	calls int
}

func (b *potentials) Sum(_ Kernel, set, other *Set, _ Params) error {
	b.calls++
	feel := func(targets, sources *Set) {
		for i := range targets.GM {
			targets.Out[0][i] = 0
			for j, gm := range sources.GM[:sources.Massive] {
				if targets != sources || i != j {
					targets.Out[0][i] -= gm / math.Abs(targets.Pos[0][i]-sources.Pos[0][j])
				}
			}
		}
	}
	if other == nil {
		feel(set, set)
	} else {
		feel(set, other)
		feel(other, set)
	}
	return nil
}

func TestBlocksAddUpToTheWholeSum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		n := 1 + random.IntN(60)
		whole := Set{Massive: random.IntN(n + 1), GM: make([]float64, n), Pos: nbody.NewVectors(n), Out: nbody.NewVectors(n)}
		for i := range n {
			whole.GM[i], whole.Pos[0][i] = random.Float64(), random.NormFloat64()
		}
		inBlocks := whole
		inBlocks.Out = whole.Pos.Clone()
		plain := &potentials{}
		split := interruptible{plain, t.Context().Err, 1 + random.IntN(9)}
		if err := errors.Join(plain.Sum(Potential, &whole, nil, Params{}), split.Sum(Potential, &inBlocks, nil, Params{})); err != nil {
			t.Fatal(err)
		}
		for i, want := range whole.Out[0] {
			if got := inBlocks.Out[0][i]; math.Abs(got-want) > 1e-14*math.Abs(want) {
				t.Fatalf("body %d of %d, in blocks of %d: got %v, want %v", i, n, split.block, got, want)
			}
		}
	}
}

func TestSumEndsWithItsContext(t *testing.T) {
	plain := &potentials{}
	stopped := func() error {
		if plain.calls == 3 {
			return context.Canceled
		}
		return nil
	}
	set := Set{Massive: 40, GM: make([]float64, 40), Pos: nbody.NewVectors(40), Out: nbody.NewVectors(40)}
	if err := (interruptible{plain, stopped, 4}).Sum(Potential, &set, nil, Params{}); !errors.Is(err, context.Canceled) || plain.calls != 3 {
		t.Errorf("got %v after %d blocks, want the context's error after 3", err, plain.calls)
	}
}
