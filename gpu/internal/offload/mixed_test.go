package offload

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/test/fakecuda"
)

// Each body is held to its own result, or to its terms where they cancel, in a cluster with pairs of every closeness.
func TestMixedSumsKeepClosePairsInAnyUnits(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 1})
	for _, c := range []struct{ length, mass, speed, offset, escaper float64 }{
		{1, 1, 1, 0, 1}, {1, 1, 1, 8000, 1e6}, {3e16, 1e26, 1e3, 0, 1e25}, {1e-30, 1e-40, 1e-5, 3, 1}, {1, 1, 1e25, 0, 1}, {1, 1, 1e-25, 0, 1},
	} {
		set := setOf(randomCluster(200, 10, 4))
		for i := range set.GM {
			for k := range 3 {
				if i < 52 && i%2 == 1 {
					set.Pos[k][i] = set.Pos[k][i-1] + math.Pow(10, -float64(i)/5)*set.Pos[k][i]
					set.Acc[k][i] = set.Acc[k][i-1] + 1e-4*set.Acc[k][i]
					set.Vel[k][i] = set.Vel[k][i-1] + 1e-9*set.Vel[k][i]
				}
			}
		}
		set.Pos[0][70] *= c.escaper
		for i := range set.GM {
			set.GM[i] *= c.mass
			for k := range 3 {
				set.Pos[k][i], set.Vel[k][i], set.Acc[k][i] = c.length*(set.Pos[k][i]+c.offset), c.speed*(set.Vel[k][i]+c.offset), set.Acc[k][i]+c.offset
			}
		}
		for kernel, tolerance := range map[backend.Kernel]float64{backend.Acceleration: 3e-6, backend.Gradient: 3e-6, backend.StepRate: 1e-13} {
			params := backend.Params{Eta: 0.2, Precision: backend.Mixed}
			must(t, b.Sum(kernel, set, nil, params))
			got := outcomeOf(set)
			for i, want := range plainSum(kernel, set, params.Eta) {
				if e := math.Sqrt(length2(got.values[i], want) / max(length2(want, backend.Vec4{}), want[3])); !(e <= tolerance) {
					t.Errorf("%+v: %s of body %d is off by %g", c, kernelName(kernel, backend.Mixed), i, e)
					break
				}
			}
			set.Out = nbody.NewVectors(set.Len())
		}
	}
}

func length2(a, b backend.Vec4) float64 {
	d := vec.Sub([3]float64(a[:]), [3]float64(b[:]))
	return vec.Dot(d, d)
}

// plainSum follows the formulas of the contract. The last lane adds up the squares of the terms.
func plainSum(kernel backend.Kernel, set *backend.Set, eta float64) []backend.Vec4 {
	out := make([]backend.Vec4, set.Len())
	rate := func(u, k float64) float64 { return (u - k + math.Hypot(u, k)) / 2 }
	for i := range out {
		for j, gm := range set.GM {
			if i == j || gm+set.GM[i] == 0 {
				continue
			}
			x, v, a := vec.Sub(set.Pos.At(j), set.Pos.At(i)), vec.Sub(set.Vel.At(j), set.Vel.At(i)), vec.Sub(set.Acc.At(j), set.Acc.At(i))
			r := vec.Norm(x)
			if kernel == backend.StepRate {
				well, growth := (gm+set.GM[i])/r, vec.Dot(x, v)/(r*r)
				out[i][0] = max(out[i][0], rate(math.Sqrt(well)/(r*eta), 1.5*growth), rate(vec.Norm(v)/(r*eta), (1+well/max(vec.Dot(v, v), well))*growth))
				continue
			}
			for k, term := range x {
				if kernel == backend.Gradient {
					term = a[k] - 3*x[k]*vec.Dot(x, a)/(r*r)
				}
				term *= gm / (r * r * r)
				out[i][k], out[i][3] = out[i][k]+term, out[i][3]+term*term
			}
		}
	}
	return out
}
