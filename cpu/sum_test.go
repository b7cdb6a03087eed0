package cpu

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

func allKernels() []backend.Kernel {
	return []backend.Kernel{backend.Acceleration, backend.Potential, backend.Gradient, backend.StepRate}
}

// exactPair follows the equations of Rantala et al. (2021) as printed.
func exactPair(kernel backend.Kernel, a, b *backend.Set, i, j int, p backend.Params) wideVector {
	x := difference(b.Pos.At(j), a.Pos.At(i))
	r2 := x.dot(x).add(exact(p.Softening).by(p.Softening))
	r, gm := r2.sqrt(), exact(b.GM[j])
	switch kernel {
	case backend.Acceleration:
		return x.times(gm.div(r2.mul(r)))
	case backend.Potential:
		return wideVector{gm.div(r).by(-1), exact(0), exact(0)}
	case backend.Gradient:
		acc := difference(b.Acc.At(j), a.Acc.At(i))
		return acc.times(r2).plus(x.dot(acc).by(-3), x).times(gm.div(r2.mul(r2).mul(r)))
	}
	v, mu := difference(b.Vel.At(j), a.Vel.At(i)), gm.add(exact(a.GM[i]))
	rate := func(step, logDerivative wide) wide {
		d := step.mul(logDerivative)
		return d.div(d.add(d.mul(d).add(exact(1)).sqrt()).sub(exact(1)).mul(step))
	}
	expansion, well := x.dot(v).div(r2), mu.div(r)
	freeFall := rate(r2.mul(r).div(mu).sqrt().by(p.Eta), expansion.by(1.5))
	flyBy := rate(r.div(v.dot(v).sqrt()).by(p.Eta), expansion.mul(well.div(larger(v.dot(v), well)).add(exact(1))))
	return wideVector{larger(freeFall, flyBy)}
}

func exactSum(kernel backend.Kernel, a, b *backend.Set, i int, p backend.Params) tally {
	total := newTally()
	if kernel == backend.StepRate {
		total.add(wideVector{exact(p.RateFloor), exact(0), exact(0)})
	}
	for j := range b.Len() {
		if a == b && i == j || i >= a.Massive && j >= b.Massive {
			continue
		}
		if term := exactPair(kernel, a, b, i, j, p); kernel == backend.StepRate {
			total.sum[0] = larger(total.sum[0], term[0])
			total.magnitude = total.sum[0].float()
		} else {
			total.add(term)
		}
	}
	return total
}

// checkSum compares the first, the last and some other bodies of a, on every instruction set.
func checkSum(t *testing.T, kernel backend.Kernel, a, b *backend.Set, p backend.Params) {
	t.Helper()
	partner := b
	if b == nil {
		partner = a
	}
	want := map[int]tally{}
	for k := range 4 {
		i := k * (a.Len() - 1) / 3
		want[i] = exactSum(kernel, a, partner, i, p)
	}
	for _, isa := range InstructionSets() {
		if err := open(t, isa, 1).Sum(kernel, a, b, p); err != nil {
			t.Fatal(err)
		}
		for i, total := range want {
			got := a.Out.At(i)
			total.check(t, got[:kernel.Outputs()], 1e-14, isa, "kernel", kernel, "sizes", a.Len(), partner.Len(), "body", i)
		}
	}
}

func TestSumsMatchExtendedPrecision(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, kernel := range allKernels() {
		for k, size := range [][2]int{{1, 0}, {2, 0}, {13, 0}, {17, 0}, {33, 40}, {301, 0}, {1, 200}} {
			p := backend.Params{Softening: 0.01 * float64(k%2), Eta: 0.3, RateFloor: 8 * float64(k%3)}
			a, b := randomSet(random, size[0], size[1]), randomSet(random, 101, 3*k)
			checkSum(t, kernel, a, nil, p)
			checkSum(t, kernel, a, b, p)
			checkSum(t, kernel, b, a, p)
		}
	}
}

// results returns the outputs of a sum for both sets, one after the other.
func results(t *testing.T, b *host, kernel backend.Kernel, first, second *backend.Set) (out [][]float64) {
	t.Helper()
	if err := b.Sum(kernel, first, second, backend.Params{Softening: 0.05, Eta: 0.2, RateFloor: 4}); err != nil {
		t.Fatal(err)
	}
	for _, set := range []*backend.Set{first, second} {
		if set != nil {
			clone := set.Out.Clone()
			out = append(out, clone[:kernel.Outputs()]...)
		}
	}
	return out
}

func TestSumsMatchPlainGoForEveryBody(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	plain := open(t, "go", 1)
	for _, isa := range InstructionSets() {
		vector := open(t, isa, 2)
		vector.sum.slab = 500
		for trial := range 120 {
			kernel, size := allKernels()[trial%4], 1+trial*trial/16
			a, b := randomSet(random, 1+random.IntN(size), random.IntN(9)), randomSet(random, random.IntN(size), random.IntN(size))
			if trial%3 == 0 {
				b = nil
			}
			want := results(t, plain, kernel, a, b)
			for c, got := range results(t, vector, kernel, a, b) {
				for i := range got {
					if !(math.Abs(got[i]-want[c][i]) <= 1e-13*(1+math.Abs(want[c][i]))) {
						t.Fatalf("%s, trial %d, body %d: got %v, want %v", isa, trial, i, got[i], want[c][i])
					}
				}
			}
		}
	}
}

func TestSumsIgnoreTheThreadCount(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	a, b := randomSet(random, 1100, 50), randomSet(random, 130, 4200)
	for _, isa := range InstructionSets() {
		for _, kernel := range allKernels() {
			for _, second := range []*backend.Set{nil, b} {
				want := results(t, open(t, isa, 1), kernel, a, second)
				if !reflect.DeepEqual(results(t, open(t, isa, 3), kernel, a, second), want) {
					t.Errorf("%s, kernel %d: three threads differ from one", isa, kernel)
				}
			}
		}
	}
}

func TestColdPairsHaveTheFreeFallRate(t *testing.T) {
	set := randomSet(rand.New(rand.NewPCG(7, 8)), 40, 0)
	set.Vel = nbody.NewVectors(40)
	for _, isa := range InstructionSets() {
		if err := open(t, isa, 1).Sum(backend.StepRate, set, nil, backend.Params{Eta: 0.5}); err != nil {
			t.Fatal(err)
		}
		want := 0.0
		for j := range 39 {
			x := at(&set.Pos, j).minus(at(&set.Pos, 39))
			want = max(want, 2*math.Sqrt((set.GM[j]+set.GM[39])/math.Pow(x.dot(x), 1.5)))
		}
		if got := set.Out[0][39]; !(math.Abs(got/want-1) < 1e-14) {
			t.Errorf("%s: got %v, want %v", isa, got, want)
		}
	}
}

func TestSumsAllocateNothing(t *testing.T) {
	set, b := randomSet(rand.New(rand.NewPCG(9, 10)), 600, 20), open(t, "", 2)
	if count := testing.AllocsPerRun(5, func() {
		for kernel := range backend.StepRate + 1 {
			_ = b.Sum(kernel, set, nil, backend.Params{Eta: 0.2})
		}
	}); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, options := range []Options{{Threads: -1}, {Threads: maxThreads + 1}, {ISA: "sse"}} {
		if _, err := newHost(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
