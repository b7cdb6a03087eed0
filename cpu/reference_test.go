package cpu

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// wide is a number with 160 bits, for sums that are independent of the kernels.
type wide struct{ *big.Float }

func exact(x float64) wide       { return wide{new(big.Float).SetPrec(160).SetFloat64(x)} }
func (a wide) add(b wide) wide   { return wide{new(big.Float).Add(a.Float, b.Float)} }
func (a wide) sub(b wide) wide   { return wide{new(big.Float).Sub(a.Float, b.Float)} }
func (a wide) mul(b wide) wide   { return wide{new(big.Float).Mul(a.Float, b.Float)} }
func (a wide) div(b wide) wide   { return wide{new(big.Float).Quo(a.Float, b.Float)} }
func (a wide) by(x float64) wide { return a.mul(exact(x)) }
func (a wide) sqrt() wide        { return wide{new(big.Float).Sqrt(a.Float)} }

func (a wide) float() float64 {
	x, _ := a.Float64()
	return x
}

func larger(a, b wide) wide {
	if a.Cmp(b.Float) > 0 {
		return a
	}
	return b
}

type wideVector [3]wide

func difference(to, from [3]float64) (d wideVector) {
	for axis := range d {
		d[axis] = exact(to[axis]).sub(exact(from[axis]))
	}
	return d
}

func (u wideVector) dot(v wideVector) wide {
	return u[0].mul(v[0]).add(u[1].mul(v[1])).add(u[2].mul(v[2]))
}

func (u wideVector) times(s wide) wideVector {
	return wideVector{u[0].mul(s), u[1].mul(s), u[2].mul(s)}
}

func (u wideVector) plus(s wide, v wideVector) wideVector {
	return wideVector{u[0].add(s.mul(v[0])), u[1].add(s.mul(v[1])), u[2].add(s.mul(v[2]))}
}

// tally is an exact sum and the sum of its terms' magnitudes.
type tally struct {
	sum       wideVector
	magnitude float64
}

func newTally() tally { return tally{sum: wideVector{exact(0), exact(0), exact(0)}} }

func (t *tally) add(term wideVector) {
	t.sum = t.sum.plus(exact(1), term)
	t.magnitude += math.Sqrt(term.dot(term).float())
}

// check compares the first components of a result with the tally.
func (t *tally) check(test *testing.T, got []float64, tolerance float64, what ...any) {
	test.Helper()
	for axis, value := range got {
		if want := t.sum[axis].float(); !(math.Abs(value-want) <= tolerance*t.magnitude) {
			test.Fatalf("%v, axis %d: got %.17g, want %.17g to %g of %g", what, axis, value, want, tolerance, t.magnitude)
		}
	}
}

func open(t testing.TB, isa string, threads int) *host {
	t.Helper()
	b, err := newHost(Options{Threads: threads, ISA: isa})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

func randomSet(random *rand.Rand, massive, tracers int) *backend.Set {
	n := massive + tracers
	set := &backend.Set{Massive: massive, GM: make([]float64, n)}
	for i := range massive {
		set.GM[i] = math.Exp(random.NormFloat64()) / float64(massive)
	}
	for _, v := range []*nbody.Vectors{&set.Pos, &set.Vel, &set.Acc, &set.Out} {
		*v = nbody.NewVectors(n)
		for i := range n {
			v.Set(i, [3]float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
		}
	}
	return set
}
