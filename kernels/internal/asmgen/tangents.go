package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// The layout of ahl21.block, in rows of eight doubles.
const (
	tangentRowBytes  = 64
	tangentChangeRow = 6
	tangentMassRow   = 12
	tangentRows      = 13
)

// Tangents writes the kernels that carry ahl21's Jacobian, one column in each lane.
func (files) Tangents() {
	writeAll("internal/solvers/ahl21", "tangents", func(ctx *build.Context, target simd.Target) {
		tangentPair(ctx, target, "pair", 0)
		tangentPair(ctx, target, "kick", 3)
		tangentDrift(ctx, target)
	})
}

// eachTangentVector runs body on every vector of the blocks at the pointers.
func eachTangentVector(k *simd.Kernel, pointers []reg.Register, body func(row func(reg.Register, int) operand.Mem)) {
	k.Loop(k.Param("blocks"), func() {
		for offset := 0; offset < tangentRowBytes; offset += k.Bytes() {
			body(func(base reg.Register, n int) operand.Mem { return simd.At(base, n*tangentRowBytes+offset) })
		}
		for _, pointer := range pointers {
			k.Advance(pointer, tangentRows*tangentRowBytes)
		}
	})
	k.Finish()
}

func tangentPair(ctx *build.Context, target simd.Target, name string, first int) {
	k := simd.Begin(ctx, target, name, "func(e, fromI, fromJ, toI, toJ *float64, blocks int)", "is the vector twin of plainPair.")
	e, fromI, fromJ, toI, toJ := k.Param("e"), k.Param("fromI"), k.Param("fromJ"), k.Param("toI"), k.Param("toJ")
	// The layout of ahl21.exchange.
	const value, gmI, gmJ = 42, 48, 49
	number := func(n int) *simd.Value { return k.Splat(simd.At(e, 8*n)) }
	eachTangentVector(k, []reg.Register{fromI, fromJ, toI, toJ}, func(row func(reg.Register, int) operand.Mem) {
		between := func(n int) *simd.Value { return k.Sub(k.Load(row(fromJ, n)), k.Load(row(fromI, n))) }
		var in [6]*simd.Value
		for n := range in {
			in[n] = k.Add(between(n), between(tangentChangeRow+n))
		}
		massI, massJ := k.Load(row(fromI, tangentMassRow)), k.Load(row(fromJ, tangentMassRow))
		total := k.Add(massI, massJ)
		for n := first; n < 6; n++ {
			out := k.Mul(number(7*n+6), total)
			for m := range in {
				out = k.MulAdd(number(7*n+m), in[m], out)
			}
			own, i, j := number(value+n), row(toI, tangentChangeRow+n), row(toJ, tangentChangeRow+n)
			k.Store(j, k.MulAdd(number(gmI), out, k.MulAdd(own, massI, k.Load(j))))
			k.Store(i, k.MulSub(number(gmJ), out, k.MulSub(own, massJ, k.Load(i))))
		}
	})
}

func tangentDrift(ctx *build.Context, target simd.Target) {
	k := simd.Begin(ctx, target, "drift", "func(b *float64, blocks int, h float64)", "is the vector twin of plainDrift.")
	b, h := k.Param("b"), k.FloatParam("h")
	eachTangentVector(k, []reg.Register{b}, func(row func(reg.Register, int) operand.Mem) {
		settle := func(n int, change *simd.Value) *simd.Value {
			old := k.Load(row(b, n))
			sum := k.Add(old, change)
			k.Store(row(b, tangentChangeRow+n), k.Sub(change, k.Sub(sum, old)))
			k.Store(row(b, n), sum)
			return sum
		}
		for n := range 3 {
			velocity := settle(n+3, k.Load(row(b, tangentChangeRow+n+3)))
			settle(n, k.MulAdd(h, velocity, k.Load(row(b, tangentChangeRow+n))))
		}
	})
}
