package cpu

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// units changes the units of a set, and moves it by a thousand times its size.
type units struct{ length, time float64 }

func (u units) apply(set *backend.Set) *backend.Set {
	speed := u.length / u.time
	for i := range set.GM {
		set.GM[i] *= u.length * speed * speed
		for axis := range 3 {
			set.Pos[axis][i] = u.length * (set.Pos[axis][i] + 1000)
			set.Vel[axis][i] = speed * (set.Vel[axis][i] - 1000)
			set.Acc[axis][i] = speed / u.time * (set.Acc[axis][i] + 1000)
		}
	}
	return set
}

// pairUp puts every seventh body of a beside one of b, down to 1e-11 away.
func pairUp(random *rand.Rand, a, b *backend.Set) {
	for i := 0; i < a.Len(); i += 7 {
		j := 7*random.IntN(b.Len()/7) + 3
		separation := math.Pow(10, -1-10*random.Float64())
		for axis := range 3 {
			a.Pos[axis][i] = b.Pos[axis][j] + separation*(1+random.Float64())
		}
	}
}

// summed returns the results of a sum for the bodies of a and then of b.
func summed(t *testing.T, on *host, kernel backend.Kernel, a, b *backend.Set, p backend.Params) (out []xyz) {
	t.Helper()
	must(t, on.Sum(kernel, a, b, p))
	for _, set := range []*backend.Set{a, b} {
		for i := 0; set != nil && i < set.Len(); i++ {
			out = append(out, at(&set.Out, i))
		}
	}
	return out
}

func eachSingleISA(t *testing.T, test func(t *testing.T, isa string)) {
	for _, set := range instructionSets() {
		if set.single[backend.Acceleration] != nil {
			t.Run(set.name, func(t *testing.T) { test(t, set.name) })
		}
	}
}

// looseTerms returns the sum of the sizes of the terms on body i, without those of tight pairs.
func looseTerms(kernel backend.Kernel, a, b *backend.Set, i int, length float64) (total float64) {
	for j, gm := range b.GM {
		r := math.Sqrt(at(&b.Pos, j).minus(at(&a.Pos, i)).length2())
		if r > 0.01*length && kernel == backend.Gradient {
			total += 2 * gm / (r * r * r) * math.Sqrt(at(&b.Acc, j).minus(at(&a.Acc, i)).length2())
		} else if r > 0.01*length {
			total += gm / (r * r)
		}
	}
	return total
}

// A tight pair's own term earns no allowance, so it passes only if summed in double precision.
func checkMixed(t *testing.T, on *host, kernel backend.Kernel, a, b *backend.Set, softening, length float64) {
	t.Helper()
	want := summed(t, on, kernel, a, b, backend.Params{Softening: softening})
	got := summed(t, on, kernel, a, b, backend.Params{Softening: softening, Precision: backend.Mixed})
	if reflect.DeepEqual(got, want) {
		t.Errorf("kernel %d, length %g: single precision was not used", kernel, length)
	}
	for k := range got {
		own, others, i := a, cmp.Or(b, a), k
		if k >= a.Len() {
			own, others, i = b, a, k-a.Len()
		}
		allowed := 5e-6*looseTerms(kernel, own, others, i, length) + 1e-14*math.Sqrt(want[k].length2())
		if !(math.Sqrt(got[k].minus(want[k]).length2()) < allowed) {
			t.Fatalf("kernel %d, length %g, body %d: got %v, want %v", kernel, length, k, got[k], want[k])
		}
	}
}

func TestMixedSumsHoldInAnyUnitsAndWithTightPairs(t *testing.T) {
	eachSingleISA(t, func(t *testing.T, isa string) {
		random, on := rand.New(rand.NewPCG(31, 32)), open(t, isa, 1)
		for trial, u := range []units{{1, 1}, {3e18, 3e13}, {1e-20, 1e9}, {1e30, 1e-5}, {7, 0.01}, {1e-9, 1e-20}} {
			a, b := randomSet(random, 201+173*trial, 40*(trial%3)), randomSet(random, 333, 5)
			pairUp(random, b, a)
			pairUp(random, a, a)
			a, b = u.apply(a), u.apply(b)
			for _, kernel := range []backend.Kernel{backend.Acceleration, backend.Gradient} {
				softening := 0.01 * u.length * float64(trial%2)
				checkMixed(t, on, kernel, a, nil, softening, u.length)
				checkMixed(t, on, kernel, a, b, softening, u.length)
			}
		}
	})
}

// A bias would act like a wrong G, and so change the energy of a cluster that contracts.
func TestMixedAccelerationsHaveNoBias(t *testing.T) {
	eachSingleISA(t, func(t *testing.T, isa string) {
		set, on := randomSet(rand.New(rand.NewPCG(33, 34)), 2100, 0), open(t, isa, 1)
		want := summed(t, on, backend.Acceleration, set, nil, backend.Params{})
		var along, scatter, total float64
		for i, got := range summed(t, on, backend.Acceleration, set, nil, backend.Params{Precision: backend.Mixed}) {
			miss := got.minus(want[i])
			along, scatter, total = along+miss.dot(want[i]), scatter+miss.length2(), total+want[i].length2()
		}
		bias, noise := along/total, math.Sqrt(scatter/total)
		t.Logf("bias %.2g, noise %.2g", bias, noise)
		if !(math.Abs(bias) < 2e-8 && noise < 3e-7) {
			t.Fail()
		}
	})
}

func TestMixedSumsFallBackToDouble(t *testing.T) {
	for name, spoil := range map[string]func(*backend.Set){
		"a remote escaper": func(set *backend.Set) { set.Pos[1][77] = 1e20 },
		"a speck of dust":  func(set *backend.Set) { set.GM[77] = 1e-50 },
		"one point":        func(set *backend.Set) { set.Pos = nbody.NewVectors(set.Len()) },
		"two clusters": func(set *backend.Set) {
			for i := range set.Len() / 3 {
				set.Pos[0][i] += 1e4
			}
		},
	} {
		set, on := randomSet(rand.New(rand.NewPCG(35, 36)), 300, 0), open(t, "", 1)
		spoil(set)
		want := summed(t, on, backend.Acceleration, set, nil, backend.Params{Softening: 0.01})
		if !reflect.DeepEqual(summed(t, on, backend.Acceleration, set, nil, backend.Params{Softening: 0.01, Precision: backend.Mixed}), want) {
			t.Errorf("%s was summed in single precision", name)
		}
	}
}

func TestMixedSumsAndSearchesIgnoreThreadsAndAllocateNothing(t *testing.T) {
	set := randomSet(rand.New(rand.NewPCG(37, 38)), 2500, 100)
	p := backend.Params{Eta: 0.2, RateFloor: 32, Precision: backend.Mixed}
	one, three := open(t, "", 1), open(t, "", 3)
	kernels := []backend.Kernel{backend.Acceleration, backend.Gradient, backend.StepRate}
	for _, kernel := range kernels {
		if count := testing.AllocsPerRun(3, func() { _ = one.Sum(kernel, set, nil, p) }); count != 0 {
			t.Errorf("kernel %d: %v allocations", kernel, count)
		}
	}
	for _, kernel := range kernels {
		if !reflect.DeepEqual(summed(t, one, kernel, set, nil, p), summed(t, three, kernel, set, nil, p)) {
			t.Errorf("kernel %d: three threads differ from one", kernel)
		}
	}
}
