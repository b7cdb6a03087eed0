package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Nordsieck writes the Hermite corrector, with one term of one star in a vector.
// It repeats nordsieck.Scheme.plainStep operation for operation.
func (files) Nordsieck() {
	writeAll("integrators/internal/cluster/nordsieck", "step", func(ctx *build.Context, target simd.Target) {
		for points := 2; points <= 3 && !target.Wide; points++ {
			for measured := 2; measured <= 4; measured++ {
				correctorStep(ctx, target, points, measured, false)
			}
			correctorStep(ctx, target, points, 2, true)
		}
	})
}

func correctorStep(ctx *build.Context, target simd.Target, points, measured int, split bool) {
	name := fmt.Sprintf("step%dx%d", points, measured)
	if split {
		name += "Split"
	}
	k := simd.Begin(ctx, target, name,
		"func(track, regular, force *[4]float64, weights *float64, h float64, norms *[16]float64)", "is a stepKernel.")
	track, force, weights, norms := k.Param("track"), k.Param("force"), k.Param("weights"), k.Param("norms")
	term := func(base reg.Register, n int) operand.Mem { return simd.At(base, 32*n) }
	spatial := func(v *simd.Value) *simd.Value { return k.WithLast(v, k.Const(0)) }
	h := k.FloatParam("h")
	dt, inverse := spatial(h), k.Div(k.Const(1), h)
	shift := func(base reg.Register, length int) []*simd.Value {
		series := make([]*simd.Value, length)
		for n := range series {
			series[n] = k.Load(term(base, n))
		}
		for first := range length - 1 {
			for n := length - 2; n >= first; n-- {
				series[n] = k.MulAdd(dt, series[n+1], series[n])
			}
		}
		return series
	}
	length := points * measured
	var regular []*simd.Value
	if split {
		base := k.Param("regular")
		for n, v := range shift(base, length) {
			k.Store(term(base, n), v)
			regular = append(regular, k.Load(term(base, n)))
		}
	}
	series := shift(track, length+2)
	factor := func(n int) *simd.Value { return k.Const(float64((n + 1) * (n + 2))) }

	residual := make([]*simd.Value, measured)
	for d, power := 0, h; d < measured; d++ {
		total := k.Load(term(force, d))
		if split {
			total = k.Add(total, regular[d])
		}
		power = k.Mul(power, h)
		residual[d] = spatial(k.Mul(k.MulSub(factor(d), series[d+2], total), power))
	}
	squares := make([]*simd.Value, 0, length+1)
	for n, power := 0, k.Const(1); n < len(series); n++ {
		change := k.Mul(k.Splat(simd.At(weights, 8*n*measured)), residual[0])
		for d := 1; d < measured; d++ {
			change = k.MulAdd(k.Splat(simd.At(weights, 8*(n*measured+d))), residual[d], change)
		}
		corrected := k.MulAdd(change, power, series[n])
		k.Store(term(track, n), corrected)
		if n+1 < len(series) {
			power = k.Mul(power, inverse)
		}
		if n < 2 {
			continue
		}
		own := k.Mul(corrected, factor(n-2))
		if n == 2 {
			own = spatial(own)
		} else if split {
			own = k.Sub(own, regular[n-2])
		}
		if squares = append(squares, k.Mul(own, own)); len(squares)%4 == 0 || len(squares) == length {
			first := (len(squares) - 1) / 4 * 4
			k.Fold("VADDPD", simd.At(norms, 8*first), squares[first:]...)
		}
	}
	k.Finish()
}
