package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Gauss writes the kernels of irkgl16. The eight stages of one variable lie
// together, and fill one AVX-512 vector or two of AVX2. See integrators/irk/kernels.go.
func (files) Gauss() {
	writeAll("internal/solvers/irk", "lanes", func(ctx *build.Context, target simd.Target) {
		gaussStages(simd.Begin(ctx, target, "stages",
			"func(matrix *[9][8]float64, h float64, triples int, increments *[8]float64, stages *[8]float64, y *float64, lost *float64, rate *float64, changes *float64)",
			"is the kernel stages."))
		gaussGravity(simd.Begin(ctx, target, "gravity",
			"func(stages *[8]float64, increments *[8]float64, weights *[8]float64, gm *float64, bodies int, rows int, softening2 float64)",
			"is the kernel gravity."))
		gaussFinish(simd.Begin(ctx, target, "finish",
			"func(nodes *[8]float64, h float64, blocks int, increments *[8]float64, x *float64, xLost *float64, v *float64, vLost *float64)",
			"is the kernel finish."))
	})
}

const (
	stageCount = 8
	stageBytes = 8 * stageCount
)

// stageVector addresses one part of the stages of a variable.
func stageVector(k *simd.Kernel, base reg.Register, variable, part int) operand.Mem {
	return simd.At(base, variable*stageBytes+part*k.Bytes())
}

// stageSums multiplies the matrix by three variables' increments and rates.
func stageSums(k *simd.Kernel, matrix, increments, rate reg.Register) []*simd.Value {
	parts := stageBytes / k.Bytes()
	sums := make([]*simd.Value, 3*parts)
	for j := range stageCount + 1 {
		var column []*simd.Value
		for part := range parts {
			column = append(column, k.Load(stageVector(k, matrix, j, part)))
		}
		for c := range 3 {
			address := simd.At(increments, c*stageBytes+8*j)
			if j == stageCount {
				address = simd.At(rate, 8*c)
			}
			factor := k.Splat(address)
			for part := range parts {
				if sum := &sums[c*parts+part]; j == 0 {
					*sum = k.Mul(factor, column[part])
				} else {
					*sum = k.MulAdd(factor, column[part], *sum)
				}
			}
		}
	}
	return sums
}

func gaussStages(k *simd.Kernel) {
	matrix, triples, increments, stages := k.Param("matrix"), k.Param("triples"), k.Param("increments"), k.Param("stages")
	y, lost, rate, changes := k.Param("y"), k.Param("lost"), k.Param("rate"), k.Param("changes")
	h, parts := k.FloatParam("h"), stageBytes/k.Bytes()
	k.Loop(triples, func() {
		sums := stageSums(k, matrix, increments, rate)
		var largest [3]*simd.Value
		for c := range largest {
			high, low := k.Splat(simd.At(y, 8*c)), k.Splat(simd.At(lost, 8*c))
			for part := range parts {
				address := stageVector(k, stages, c, part)
				value := k.Add(high, k.MulAdd(h, sums[c*parts+part], low))
				change := k.Binary("VANDNPD", signBit(k), k.Sub(value, k.Load(address)))
				k.Store(address, value)
				if part > 0 {
					change = k.Max(change, largest[c])
				}
				largest[c] = change
			}
		}
		k.Fold("VMAXPD", simd.At(changes, 0), largest[:]...)
		for _, pointer := range []reg.Register{y, lost, rate, changes} {
			k.Advance(pointer, 3*8)
		}
		k.Advance(increments, 3*stageBytes)
		k.Advance(stages, 3*stageBytes)
	})
	k.Finish()
}

func signBit(k *simd.Kernel) *simd.Value { return k.Const(math.Copysign(0, -1)) }

func gaussGravity(k *simd.Kernel) {
	stages, increments, weights, gm := k.Param("stages"), k.Param("increments"), k.Param("weights"), k.Param("gm")
	remaining, rowCount, softening2 := k.Param("bodies"), k.Param("rows"), k.FloatParam("softening2")
	otherStages, otherIncrements, otherGM, others := k.Ctx.GP64(), k.Ctx.GP64(), k.Ctx.GP64(), k.Ctx.GP64()
	next := func(stages, increments, gm reg.Register) {
		k.Advance(stages, 3*stageBytes)
		k.Advance(increments, 3*stageBytes)
		k.Advance(gm, 8)
	}
	k.Loop(rowCount, func() {
		k.Scalar(func() {
			k.Ctx.DECQ(remaining)
			k.Ctx.MOVQ(remaining, others)
			k.Ctx.MOVQ(stages, otherStages)
			k.Ctx.MOVQ(increments, otherIncrements)
			k.Ctx.MOVQ(gm, otherGM)
		})
		k.Loop(others, func() {
			next(otherStages, otherIncrements, otherGM)
			own, other := k.Splat(simd.At(gm, 0)), k.Splat(simd.At(otherGM, 0))
			k.Interleave(stageBytes/k.Bytes(), func(part int) {
				load := func(base reg.Register) simd.Vector {
					return k.Vector(func(axis int) *simd.Value { return k.Load(stageVector(k, base, axis, part)) })
				}
				x := k.Minus(load(otherStages), load(stages))
				scale := overCube(k, k.Load(stageVector(k, weights, 0, part)), k.Dot(x, x, softening2))
				action, reaction := k.Mul(scale, other), k.Mul(scale, own)
				onOwn, onOther := load(increments), load(otherIncrements)
				for axis := range x {
					k.Store(stageVector(k, increments, axis, part), k.MulAdd(action, x[axis], onOwn[axis]))
					k.Store(stageVector(k, otherIncrements, axis, part), k.MulSub(reaction, x[axis], onOther[axis]))
				}
			})
		})
		next(stages, increments, gm)
	})
	k.Finish()
}

// overCube returns numerator/r³. Cubing an inverse root would triple its rounding
// error, so the correction is applied to the cube of the short estimate instead.
func overCube(k *simd.Kernel, numerator, r2 *simd.Value) *simd.Value {
	if !k.Wide {
		return k.Div(numerator, k.Mul(r2, k.Sqrt(r2)))
	}
	y := k.Unary("VRSQRT14PD", r2)
	y2 := k.Mul(y, y)
	h, estimate := k.MulSub(r2, y2, k.Const(1)), k.Mul(k.Mul(y2, y), numerator)
	// (1 − h)^(−3/2) to fourth order in h, which is below 2^−13.
	series := k.MulAdd(k.Mul(h, h), k.MulAdd(h, k.Const(315.0/128), k.Const(35.0/16)), k.MulAdd(h, k.Const(15.0/8), k.Const(1.5)))
	return k.MulAdd(k.Mul(estimate, h), series, estimate)
}

// gaussFinish puts variables, not stages, in the lanes, so that its sums can be compensated.
func gaussFinish(k *simd.Kernel) {
	nodes, blocks, increments, h := k.Param("nodes"), k.Param("blocks"), k.Param("increments"), k.FloatParam("h")
	pointers := []reg.Register{k.Param("x"), k.Param("xLost"), k.Param("v"), k.Param("vLost")}
	add := func(high, low, term *simd.Value) (*simd.Value, *simd.Value) {
		sum, lost := twoSum(k, high, term)
		return sum, k.Add(low, lost)
	}
	k.Loop(blocks, func() {
		load := func(i int) *simd.Value { return k.Load(simd.At(pointers[i], 0)) }
		x, xLost, v, vLost, moment := load(0), load(1), load(2), load(3), k.Const(0)
		for first := 0; first < stageCount; first += 4 {
			four := k.Transpose(4, func(lane int) operand.Mem { return simd.At(increments, lane*stageBytes+8*first) })
			for i, increment := range four {
				v, vLost = add(v, vLost, increment)
				moment = k.MulAdd(k.Splat(simd.At(nodes, 8*(first+i))), increment, moment)
			}
		}
		v, vLost = twoSum(k, v, vLost)
		drift := k.Mul(h, v)
		xLost = k.Sub(xLost, k.MulSub(h, v, drift))
		x, xLost = add(x, xLost, drift)
		x, xLost = twoSum(k, x, k.MulAdd(h, k.Sub(vLost, moment), xLost))
		for i, value := range []*simd.Value{x, xLost, v, vLost} {
			k.Store(simd.At(pointers[i], 0), value)
			k.Advance(pointers[i], k.Bytes())
		}
		k.Advance(increments, k.Lanes()*stageBytes)
	})
	k.Finish()
}

// twoSum returns a + b rounded, and the error of that rounding.
func twoSum(k *simd.Kernel, a, b *simd.Value) (sum, lost *simd.Value) {
	sum = k.Add(a, b)
	part := k.Sub(sum, a)
	return sum, k.Add(k.Sub(a, k.Sub(sum, part)), k.Sub(b, part))
}
