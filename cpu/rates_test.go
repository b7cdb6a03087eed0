package cpu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// highestOfAll looks at every partner of body i, and screens none.
func highestOfAll(a, b *backend.Set, i int, p backend.Params) float64 {
	rate := p.RateFloor
	for j := range b.Len() {
		if a == b && i == j || i >= a.Massive && j >= b.Massive {
			continue
		}
		x, v := at(&b.Pos, j).minus(at(&a.Pos, i)), at(&b.Vel, j).minus(at(&a.Vel, i))
		rate = max(rate, pairRate(x.dot(x)+p.Softening*p.Softening, v.dot(v), x.dot(v), a.GM[i]+b.GM[j], 1/(p.Eta*p.Eta)))
	}
	return rate
}

func TestTheSearchFindsTheHighestRateOfAllPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(41, 42))
	for trial, u := range []units{{1, 1}, {3e18, 3e13}, {1e-9, 1e3}, {1, 1}} {
		a, b := randomSet(random, fewestSearched+171*trial, fewestSearched*(trial%2)), randomSet(random, fewestSearched+1, 3)
		pairUp(random, a, a)
		a.GM[5], a.Vel[0][11], a.Pos[2][17] = 30, 300, 1e6 // a black hole, a runaway and an escaper
		if trial == 3 {
			clear(a.Pos[1]) // a cold disc
			clear(a.Vel[1])
			clear(a.Vel[2])
		}
		a, b = u.apply(a), u.apply(b)
		p := backend.Params{Softening: 0.02 * u.length * float64(trial%2), Eta: 0.02 + 0.6*float64(trial), RateFloor: 10 * float64(trial%3) / u.time}
		for _, second := range []*backend.Set{nil, b} {
			partners := a
			if second != nil {
				partners = second
			}
			want := map[int]float64{}
			for i := trial; i < a.Len(); i += 11 {
				want[i] = highestOfAll(a, partners, i, p)
			}
			for _, isa := range InstructionSets() {
				must(t, open(t, isa, 1).Sum(backend.StepRate, a, second, p))
				for i, rate := range want {
					if got := a.Out[0][i]; !(math.Abs(got/rate-1) < 1e-13) {
						t.Fatalf("%s, trial %d, body %d: got %v, want %v", isa, trial, i, got, rate)
					}
				}
			}
		}
	}
}

func TestNoScreenedPairReachesTheFloor(t *testing.T) {
	random := rand.New(rand.NewPCG(43, 44))
	for range 20000 {
		eta, v2, mu := 2*random.Float64(), math.Exp(random.NormFloat64()), math.Exp(random.NormFloat64())
		rate := pairRate(1, v2, -math.Sqrt(v2)*min(1, 2*random.Float64()), mu, 1/(eta*eta))
		if screened(rateScreen(rate*(1-1e-12), eta), 1, v2, mu) {
			t.Fatalf("eta %v, v² %v, μ %v: a pair above the floor was screened", eta, v2, mu)
		}
	}
}
