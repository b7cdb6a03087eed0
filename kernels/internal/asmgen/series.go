package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Series writes the kernels behind backend.Sources: the Taylor series in time of
// the force on one star, from sources in blocks or picked by a list. See
// cpu/kernels.go for the arguments and layouts.
func (files) Series() {
	writeAll("cpu", "series", func(ctx *build.Context, target simd.Target) {
		for terms := 2; terms <= 4; terms++ {
			allSources(ctx, target, terms)
		}
		for terms := 2; terms <= 6; terms += 2 {
			listedSources(ctx, target, terms)
		}
		distantSources(ctx, target, "distant", "float64")
		target.Single = true
		distantSources(ctx, target, "distantSingle", "float32")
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
	if !k.Wide && terms > 2 {
		k.Temporaries = 16 // each sum is touched once a block, so it may as well stay in memory
	}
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

// A source gives one term of a vector of sources, and the scalar in that term's last lane.
type source func(term int) (v simd.Vector, last *simd.Value)

// neighbourTest leaves out the sources within a backend.Reach, and sets a bit for each other one.
type neighbourTest struct {
	*simd.Kernel
	radius2, lookahead *simd.Value
	masks              reg.Register
	block              int // within a round of the loop
}

func (t *neighbourTest) margin(r2, weight *simd.Value) *simd.Value {
	return t.MulSub(weight, t.radius2, r2)
}

func (t *neighbourTest) distant(margin, xv *simd.Value) simd.Mask {
	mask := t.NeitherNegative(margin, t.MulAdd(xv, t.lookahead, margin))
	t.StoreBits(t.masks, t.block, mask)
	return mask
}

// add takes one vector of sources; test may be nil. It divides the series of x by that of
// (r/r₀)³ = 1 + Σ pₙtⁿ, which is appendix A of Dittmann (2025) with the factorials
// divided out. With sₙ = 3(r²)ₙ/2r₀²,
//
//	p₁ = s₁    p₂ = s₂ + s₁²/6    p₃ = s₃ + s₁(s₂ − s₁²/18)/3.
func (f *forceSeries) add(from source, test *neighbourTest) {
	terms := len(f.star)
	x := make([]simd.Vector, terms)
	pos, gm := from(0)
	x[0] = f.Minus(pos, f.star[0])
	r2 := f.Dot(x[0], x[0], f.softening2)
	y, y2 := f.Inverses(r2)
	vel, weight := from(1)
	x[1] = f.Minus(vel, f.star[1])
	s := []*simd.Value{nil, f.Dot(x[0], x[1], nil)}
	var kept simd.Mask
	if test != nil {
		kept = test.distant(test.margin(r2, weight), s[1])
	}
	var v2 *simd.Value
	for n := 2; n < terms; n++ {
		higher, _ := from(n)
		x[n] = f.Minus(higher, f.star[n])
		cross := f.Dot(x[1], x[n-1], nil)
		if n == 2 {
			v2, cross = cross, f.Mul(cross, f.Const(0.5))
		}
		s = append(s, f.Dot(x[0], x[n], cross))
	}
	thrice := f.Mul(y2, f.Const(3))
	for n := 1; n < terms; n++ {
		s[n] = f.Mul(s[n], thrice)
	}
	p := slices.Clone(s)
	if terms > 2 {
		square := f.Mul(s[1], s[1])
		p[2] = f.MulAdd(square, f.Const(1.0/6), s[2])
		if terms > 3 {
			p[3] = f.MulAdd(f.Mul(s[1], f.Const(1.0/3)), f.MulSub(square, f.Const(1.0/18), s[2]), s[3])
		}
	}
	var w *simd.Value
	if test == nil {
		w = f.Mul(f.Mul(gm, y2), y)
	} else {
		w = f.MulWhere(kept, f.Mul(gm, y2), y)
	}
	if len(f.sums) > terms {
		f.addStraight(x, w, s[1], f.Mul(v2, y2))
	}
	for axis := range 3 {
		for n := range terms {
			for j := n; j > 0; j-- {
				x[n][axis] = f.MulSub(p[j], x[n-j][axis], x[n][axis])
			}
			f.Accumulate(f.sums[n][axis], w, x[n][axis])
		}
	}
}

// addStraight adds the terms beyond the star's own for motion on a straight line. There
// the power rule for w = GM/r³ is n·wₙ = −(2n + 1)·s₁wₙ₋₁/3 − (n + 1)·wₙ₋₂v²/r².
func (f *forceSeries) addStraight(x []simd.Vector, w, s1, speed2 *simd.Value) {
	before, last := w, f.Mul(f.Mul(s1, f.Const(-1)), w)
	for n := 2; n < len(f.sums); n++ {
		first := f.Mul(s1, f.Const(-float64(2*n+1)/float64(3*n)))
		second := f.Mul(speed2, f.Const(-float64(n+1)/float64(n)))
		before, last = last, f.MulAdd(first, last, f.Mul(second, before))
		for axis := 0; axis < 3 && n >= len(x); axis++ {
			f.Accumulate(f.sums[n][axis], last, x[0][axis])
			f.Accumulate(f.sums[n][axis], before, x[1][axis])
		}
	}
}

// block reads sources from the block with the given index after a pointer.
func (f *forceSeries) block(sources reg.Register, index int) source {
	return func(term int) (simd.Vector, *simd.Value) {
		field := func(lane int) *simd.Value {
			return f.Load(simd.At(sources, index*f.blockBytes()+(4*term+lane)*f.Bytes()))
		}
		return f.Vector(field), field(3)
	}
}

func (f *forceSeries) blockBytes() int { return 4 * len(f.star) * f.Bytes() }

// overBlocks loops over the sources, two blocks at a time. Interleaving them pays
// only where both fit in the registers. Any masks move on by a bit for each source.
func (f *forceSeries) overBlocks(interleave bool, masks reg.Register, block func(index int, from source)) {
	sources := f.Param("sources")
	f.Loop(f.Param("pairs"), func() {
		strand := func(i int) { block(i, f.block(sources, i)) }
		if interleave {
			f.Interleave(2, strand)
		} else {
			strand(0)
			strand(1)
		}
		f.Advance(sources, 2*f.blockBytes())
		if masks != nil {
			f.Advance(masks, 2*f.Lanes()/8)
		}
	})
}

func (f *forceSeries) addToOut(factor float64) {
	out := f.Param("out")
	for term, sum := range f.sums {
		f.AddSums(simd.At(out, 32*term), factor, sum[:]...)
	}
}

func allSources(ctx *build.Context, target simd.Target, terms int) {
	k := simd.Begin(ctx, target, fmt.Sprint("all", terms),
		"func(star *[4]float64, sources *float64, pairs int, softening2 float64, out *[4]float64)", "is an allKernel.")
	f := newForceSeries(k, terms)
	f.overBlocks(target.Wide && terms == 2, nil, func(_ int, from source) { f.add(from, nil) })
	f.addToOut(1)
	k.Finish()
}

// distantSources leaves out the neighbours, and sets a bit for each other source.
func distantSources(ctx *build.Context, target simd.Target, name, number string) {
	k := simd.Begin(ctx, target, name, fmt.Sprintf(
		"func(star *[2][4]%[1]s, sources *%[1]s, pairs int, softening2, radius2, lookahead %[1]s, out *[4]float64, masks *uint64)", number),
		"is a distantKernel.")
	f := newForceSeries(k, 2)
	test := &neighbourTest{Kernel: k, radius2: k.FloatParam("radius2"), lookahead: k.FloatParam("lookahead"), masks: k.Param("masks")}
	factor := 1.0
	f.overBlocks(false, test.masks, func(index int, from source) {
		if test.block = index; k.Single {
			factor = f.addSingle(from, test)
		} else {
			f.add(from, test)
		}
	})
	f.addToOut(1 / factor)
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
	f.addToOut(1)
	k.Finish()
}
