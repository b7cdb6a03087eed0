package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Predict writes the kernels that bring tracks to a common time and lay them out in blocks.
func (files) Predict() {
	writeAll("cpu", "predict", func(ctx *build.Context, target simd.Target) {
		if !target.Wide {
			for terms := 2; terms <= 4; terms++ {
				predict(ctx, target, terms)
			}
			prefetch(ctx, target)
		}
		pack(ctx, target)
		packSingle(ctx, target)
	})
}

// predict is Horner's rule with derivatives, one star in a vector of four doubles.
// The time step's last lane is zero, so the scalars in the last lanes pass through.
func predict(ctx *build.Context, target simd.Target, terms int) {
	k := simd.Begin(ctx, target, fmt.Sprint("predict", terms),
		"func(series *[4]float64, length int, stars *int32, count int, t float64, out *[4]float64)", "is a predictKernel.")
	series, stride, stars, count, out := k.Param("series"), k.Param("length"), k.Param("stars"), k.Param("count"), k.Param("out")
	t, _ := ctx.Param("t").Resolve()
	now, zero, dt := reg.Y12, reg.Y14, reg.Y13
	sums := []reg.Register{reg.Y0, reg.Y1, reg.Y2, reg.Y3}[:terms]
	track, offset := ctx.GP64(), ctx.GP64()

	ctx.SHLQ(operand.U8(5), stride)
	ctx.VBROADCASTSD(t.Addr, now)
	ctx.VXORPD(zero, zero, zero)
	ctx.Label("star")
	ctx.MOVL(simd.At(stars, 0), track.As32())
	ctx.IMULQ(stride, track)
	ctx.ADDQ(series, track)
	ctx.VBROADCASTSD(simd.At(track, 32+24), dt)
	ctx.VSUBPD(dt, now, dt)
	ctx.VBLENDPD(operand.U8(8), zero, dt, dt)

	// Derivative d starts as the highest coefficient, d rounds after the value.
	ctx.LEAQ(simd.At(stride, -32*terms), offset)
	coefficient := func(k int) operand.Mem { return operand.Mem{Base: track, Index: offset, Scale: 1, Disp: 32 * k} }
	round := func(derivatives, k int) {
		for d := derivatives - 1; d > 0; d-- {
			ctx.VFMADD213PD(sums[d-1], dt, sums[d])
		}
		ctx.VFMADD213PD(coefficient(k), dt, sums[0])
	}
	for _, sum := range sums {
		ctx.VMOVUPD(coefficient(terms-1), sum)
	}
	for d := 1; d < terms; d++ {
		round(d, terms-1-d)
	}
	ctx.TESTQ(offset, offset)
	ctx.JZ(operand.LabelRef("store"))
	ctx.Label("term")
	round(terms, -1)
	ctx.SUBQ(operand.U8(32), offset)
	ctx.JNZ(operand.LabelRef("term"))

	ctx.Label("store")
	ctx.VBLENDPD(operand.U8(8), simd.At(track, 64), sums[1], sums[1])
	for d, sum := range sums {
		ctx.VMOVUPD(sum, simd.At(out, 32*d))
	}
	ctx.ADDQ(operand.U32(32*terms), out)
	ctx.ADDQ(operand.U8(4), stars)
	ctx.DECQ(count)
	ctx.JNZ(operand.LabelRef("star"))
	ctx.VZEROUPPER()
	ctx.RET()
}

func prefetch(ctx *build.Context, target simd.Target) {
	k := simd.Begin(ctx, target, "prefetch", "func(list *int32, lines int)", "asks for some cache lines ahead of their use.")
	list := k.Param("list")
	k.Loop(k.Param("lines"), func() {
		k.Scalar(func() { ctx.PREFETCHT0(simd.At(list, 0)) })
		k.Advance(list, 64)
	})
	k.Finish()
}

// pack turns one term of each block of stars into four vectors.
func pack(ctx *build.Context, target simd.Target) {
	k := simd.Begin(ctx, target, "pack", "func(predicted *[4]float64, terms, blocks int, out *float64)", "is a packKernel.")
	predicted, stride, out := k.Param("predicted"), k.Param("terms"), k.Param("out")
	ctx.SHLQ(operand.U8(5), stride)
	stars := make([]reg.GPVirtual, k.Lanes())
	k.Loop(k.Param("blocks"), func() {
		for lane := range stars {
			stars[lane] = ctx.GP64()
			k.Scalar(func() {
				ctx.MOVQ(predicted, stars[lane])
				ctx.ADDQ(stride, predicted)
			})
		}
		for field, v := range k.Transpose(4, func(lane int) operand.Mem { return simd.At(stars[lane], 0) }) {
			k.Store(simd.At(out, field*k.Bytes()), v)
		}
		k.Scalar(func() {
			for range k.Lanes() / 4 {
				ctx.LEAQ(operand.Mem{Base: out, Index: stride, Scale: 4}, out)
			}
		})
	})
	k.Finish()
}

// packSingle subtracts an origin from two terms and rounds them to single precision.
func packSingle(ctx *build.Context, target simd.Target) {
	k := simd.Begin(ctx, target, "packSingle", "func(predicted *[4]float64, origin *[2][4]float64, blocks int, out *float32)", "is a packSingleKernel.")
	predicted, origin, out := k.Param("predicted"), k.Param("origin"), k.Param("out")
	var offsets [8]*simd.Value
	for field := range offsets {
		offsets[field] = k.Broadcast(simd.At(origin, 8*field))
	}
	k.Loop(k.Param("blocks"), func() {
		for half := range 2 {
			for term := range 2 {
				star := func(lane int) operand.Mem { return simd.At(predicted, 64*(half*k.Lanes()+lane)+32*term) }
				for lane, v := range k.Transpose(4, star) {
					field := 4*term + lane
					k.StoreSingle(simd.At(out, field*k.Bytes()+half*k.Bytes()/2), k.Sub(v, offsets[field]))
				}
			}
		}
		k.Advance(predicted, 2*64*k.Lanes())
		k.Advance(out, 8*k.Bytes())
	})
	k.Finish()
}
