package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Series writes the kernels behind backend.Sources: the Taylor series in time of
// the force on one star, from sources in blocks or picked by a list. See
// cpu/kernels.go for the arguments and layouts.
func (files) Series() {
	write("cpu", "series", func(ctx *build.Context) {
		for _, target := range instructionSets() {
			for terms := 2; terms <= 4; terms++ {
				allSources(ctx, target, terms)
			}
			for terms := 2; terms <= 6; terms += 2 {
				listedSources(ctx, target, terms)
			}
			distantSources(ctx, target, "distant", "float64")
			distantSources(ctx, simd.Target{Wide: target.Wide, Single: true}, "distantSingle", "float32")
		}
	})
}

// forceSeries sums the series of GM·x/r³ over sources.
type forceSeries struct {
	*simd.Kernel
	star, sums []simd.Vector // by term
	softening2 *simd.Value
}

// newForceSeries reads the star's own series, four numbers a term, up to four terms.
func newForceSeries(k *simd.Kernel, terms int) *forceSeries {
	f := &forceSeries{Kernel: k}
	star := k.Param("star")
	for term := range terms {
		if term < 4 {
			f.star = append(f.star, k.Vector(func(axis int) *simd.Value { return k.Broadcast(simd.At(star, (4*term+axis)*k.Size())) }))
		}
		f.sums = append(f.sums, k.Vector(func(int) *simd.Value { return k.Accumulator() }))
	}
	f.softening2 = k.FloatParam("softening2")
	return f
}

// add takes one vector of sources, whose terms come from source. It expands
// w = GM·(r²)^(−3/2) by the power rule, n·wₙ = −Σⱼ (2n + j)·σⱼ·wₙ₋ⱼ with
// σⱼ = (r²)ⱼ/2r², which is appendix A of Dittmann (2025) with the factorials
// divided out. If keep is not nil, it chooses the lanes that count.
func (f *forceSeries) add(source func(term int) (v simd.Vector, last *simd.Value), keep func(r2, xv, weight *simd.Value) simd.Mask) {
	terms := len(f.star)
	x := make([]simd.Vector, terms)
	pos, gm := source(0)
	x[0] = f.Minus(pos, f.star[0])
	r2 := f.Dot(x[0], x[0], f.softening2)
	y := f.InverseSqrt(r2)
	vel, weight := source(1)
	x[1] = f.Minus(vel, f.star[1])
	xv := f.Dot(x[0], x[1], nil)
	y2 := f.Mul(y, y)

	w := make([]*simd.Value, terms)
	if keep == nil {
		w[0] = f.Mul(f.Mul(gm, y), y2)
	} else {
		w[0] = f.MulWhere(keep(r2, xv, weight), f.Mul(gm, y), y2)
	}
	sigma := []*simd.Value{nil, f.Mul(xv, y2)}
	for n := 2; n < terms; n++ {
		higher, _ := source(n)
		x[n] = f.Minus(higher, f.star[n])
		cross := f.Dot(x[1], x[n-1], nil)
		if n == 2 {
			cross = f.Mul(cross, f.Const(0.5))
		}
		sigma = append(sigma, f.Mul(f.Dot(x[0], x[n], cross), y2))
	}
	for n := 1; n < terms; n++ {
		factor := func(j int) *simd.Value { return f.Mul(sigma[j], f.Const(-float64(2*n+j)/float64(n))) }
		w[n] = f.Mul(factor(n), w[0])
		for j := n - 1; j > 0; j-- {
			w[n] = f.MulAdd(factor(j), w[n-j], w[n])
		}
	}
	for n := range terms {
		for j := range terms - n {
			for axis := range 3 {
				f.Accumulate(f.sums[n+j][axis], w[n], x[j][axis])
			}
		}
	}
	if len(f.sums) > terms {
		f.addStraight(x, w, sigma[1], f.Mul(f.Dot(x[1], x[1], nil), y2))
	}
}

// addStraight adds the terms beyond the star's own for motion on a straight line,
// where the power rule has only σ₁ and σ₂ = v²/2r².
func (f *forceSeries) addStraight(x []simd.Vector, w []*simd.Value, sigma1, twiceSigma2 *simd.Value) {
	before, last := w[0], w[1]
	for n := 2; n < len(f.sums); n++ {
		first := f.Mul(sigma1, f.Const(-float64(2*n+1)/float64(n)))
		second := f.Mul(twiceSigma2, f.Const(-float64(n+1)/float64(n)))
		before, last = last, f.MulAdd(first, last, f.Mul(second, before))
		for axis := 0; axis < 3 && n >= len(x); axis++ {
			f.Accumulate(f.sums[n][axis], last, x[0][axis])
			f.Accumulate(f.sums[n][axis], before, x[1][axis])
		}
	}
}

// addTwiceSingle is add for two terms in single precision, and adds twice the force.
// It corrects the estimate y of 1/r in the weights rather than by itself, which is
// shorter: with h = 1 − r²y², 2/r³ = y³·(2 + 3h + 15h²/4) and 3/r² = y²·(3 + 3h).
func (f *forceSeries) addTwiceSingle(source func(term int) (v simd.Vector, last *simd.Value), keep func(r2, xv, weight *simd.Value) simd.Mask) {
	pos, gm := source(0)
	x := f.Minus(pos, f.star[0])
	r2 := f.Dot(x, x, f.softening2)
	y := f.RoughInverseSqrt(r2)
	vel, weight := source(1)
	v := f.Minus(vel, f.star[1])
	xv, y2 := f.Dot(x, v, nil), f.Mul(y, y)
	var series *simd.Value
	if f.Wide { // h² is below rounding
		series = f.MulSub(f.Mul(r2, f.Const(3)), y2, f.Const(5))
	} else {
		h := f.MulSub(r2, y2, f.Const(1))
		series = f.MulAdd(f.MulAdd(h, f.Const(3.75), f.Const(3)), h, f.Const(2))
	}
	w0 := f.MulWhere(keep(r2, xv, weight), f.Mul(f.Mul(gm, y), y2), series)
	sigma := f.Mul(xv, y2)
	w1 := f.Mul(f.MulAdd(sigma, series, sigma), w0)
	for axis := range 3 {
		f.Accumulate(f.sums[0][axis], w0, x[axis])
		f.Accumulate(f.sums[1][axis], w0, v[axis])
	}
	for axis := range 3 {
		f.Deduct(f.sums[1][axis], w1, x[axis])
	}
}

// block reads sources from the block with the given index after a pointer.
func (f *forceSeries) block(sources reg.Register, index int) func(int) (simd.Vector, *simd.Value) {
	return func(term int) (simd.Vector, *simd.Value) {
		field := func(lane int) *simd.Value {
			return f.Load(simd.At(sources, index*f.blockBytes()+(4*term+lane)*f.Bytes()))
		}
		return f.Vector(field), field(3)
	}
}

func (f *forceSeries) blockBytes() int { return 4 * len(f.star) * f.Bytes() }

// overBlocks loops over the sources, two blocks at a time. Interleaving them pays
// only where both fit in the registers.
func (f *forceSeries) overBlocks(interleave bool, block func(source func(int) (simd.Vector, *simd.Value))) {
	sources := f.Param("sources")
	f.Loop(f.Param("pairs"), func() {
		strand := func(i int) { block(f.block(sources, i)) }
		if interleave {
			f.Interleave(2, strand)
		} else {
			strand(0)
			strand(1)
		}
		f.Advance(sources, 2*f.blockBytes())
	})
}

func (f *forceSeries) addToOut() {
	out := f.Param("out")
	for term, sum := range f.sums {
		f.AddSums(simd.At(out, 32*term), sum[:]...)
	}
}

func allSources(ctx *build.Context, target simd.Target, terms int) {
	k := simd.Begin(ctx, target, fmt.Sprint("all", terms),
		"func(star *[4]float64, sources *float64, pairs int, softening2 float64, out *[4]float64)", "is an allKernel.")
	f := newForceSeries(k, terms)
	f.overBlocks(target.Wide && terms == 2, func(source func(int) (simd.Vector, *simd.Value)) { f.add(source, nil) })
	f.addToOut()
	k.Finish()
}

// distantSources leaves out the neighbours, and writes a mask of them for each block.
func distantSources(ctx *build.Context, target simd.Target, name, number string) {
	k := simd.Begin(ctx, target, name, fmt.Sprintf(
		"func(star *[2][4]%[1]s, sources *%[1]s, pairs int, softening2, radius2, lookahead %[1]s, out *[4]float64, masks *uint16) uint32", number),
		"is a distantKernel.")
	f := newForceSeries(k, 2)
	radius2, lookahead := k.FloatParam("radius2"), k.FloatParam("lookahead")
	masks, found := k.Param("masks"), ctx.GP32()
	ctx.XORL(found, found)
	add := f.add
	if k.Single {
		add = f.addTwiceSingle
	}
	f.overBlocks(false, func(source func(int) (simd.Vector, *simd.Value)) {
		add(source, func(r2, xv, weight *simd.Value) simd.Mask {
			distant := k.NotLess(k.Min(r2, k.MulAdd(lookahead, xv, r2)), k.Mul(radius2, weight))
			bits := k.Bits(distant)
			k.Scalar(func() {
				ctx.XORL(operand.U32(1<<k.Lanes()-1), bits)
				ctx.MOVW(bits.As16(), simd.At(masks, 0))
				ctx.ADDQ(operand.U8(2), masks)
				ctx.ORL(bits, found)
			})
			return distant
		})
	})
	if k.Single {
		for term, sum := range f.sums {
			f.sums[term] = k.Vector(func(axis int) *simd.Value { return k.Mul(sum[axis], k.Const(0.5)) })
		}
	}
	f.addToOut()
	k.Scalar(func() { ctx.Store(found, ctx.ReturnIndex(0)) })
	k.Finish()
}

// listedSources gathers eight sources an iteration; the last eight come from tail.
func listedSources(ctx *build.Context, target simd.Target, terms int) {
	k := simd.Begin(ctx, target, fmt.Sprint("listed", terms),
		"func(star, predicted *[4]float64, list, tail *int32, octets int, softening2 float64, out *[4]float64)", "is a listedKernel.")
	f := newForceSeries(k, terms)
	predicted, list, octets := k.Param("predicted"), k.Param("list"), k.Param("octets")
	tail, _ := ctx.Param("tail").Resolve()
	k.Loop(octets, func() {
		k.Scalar(func() {
			ctx.CMPQ(octets, operand.U8(1))
			ctx.CMOVQEQ(tail.Addr, list)
		})
		for first := 0; first < 8; first += k.Lanes() {
			offsets := make([]reg.GPVirtual, k.Lanes())
			for lane := range offsets {
				offsets[lane] = ctx.GP64()
				k.Scalar(func() {
					ctx.MOVL(simd.At(list, 4*(first+lane)), offsets[lane].As32())
					ctx.SHLQ(operand.U8(5+len(f.star)/2), offsets[lane])
				})
			}
			f.add(func(term int) (simd.Vector, *simd.Value) {
				count := 3
				if term == 0 {
					count = 4
				}
				columns := k.Transpose(count, func(lane int) operand.Mem {
					return operand.Mem{Base: predicted, Index: offsets[lane], Scale: 1, Disp: 32 * term}
				})
				return simd.Vector(columns), columns[count-1]
			}, nil)
		}
		k.Advance(list, 32)
	})
	f.addToOut()
	k.Finish()
}
