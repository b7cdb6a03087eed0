package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Tides writes the kernels for the near perturbers of a regularised group, which lie
// in the lanes. See groups/near.go.
func (files) Tides() {
	writeAll("integrators/internal/cluster/groups", "lanes", func(ctx *build.Context, target simd.Target) {
		tidesPlace(simd.Begin(ctx, target, "place", "func(octets *[22][8]float64, count int, now float64)", "is the kernel place."))
		tidesPull(simd.Begin(ctx, target, "pull",
			"func(octets *[22][8]float64, count int, member *[4]float64, acc *[4]float64)", "is the kernel pull."))
	})
}

// The rows of an octet of perturbers.
const (
	rowGM      = 0
	rowPath    = 1 // four powers of time, each with three axes
	rowPlace   = 13
	rowMean    = 16
	rowSum     = 19
	octetRows  = 22
	octetBytes = 64
)

// eachOctet runs body on each vector of each octet, with the address of any of its rows.
func eachOctet(k *simd.Kernel, octets, count reg.Register, body func(row func(int) operand.Mem)) {
	k.Loop(count, func() {
		for offset := 0; offset < octetBytes; offset += k.Bytes() {
			body(func(row int) operand.Mem { return simd.At(octets, row*octetBytes+offset) })
		}
		k.Advance(octets, octetRows*octetBytes)
	})
}

func tidesPlace(k *simd.Kernel) {
	octets, count, now := k.Param("octets"), k.Param("count"), k.FloatParam("now")
	eachOctet(k, octets, count, func(row func(int) operand.Mem) {
		place := k.Vector(func(axis int) *simd.Value {
			sum := k.Load(row(rowPath + 9 + axis))
			for power := 2; power >= 0; power-- {
				sum = k.MulAdd(now, sum, k.Load(row(rowPath+3*power+axis)))
			}
			return sum
		})
		scale := overCube(k, k.Const(1), k.Dot(place, place, nil))
		for axis, x := range place {
			k.Store(row(rowPlace+axis), x)
			k.Store(row(rowMean+axis), k.Mul(scale, x))
			k.Store(row(rowSum+axis), k.Const(0))
		}
	})
	k.Finish()
}

func tidesPull(k *simd.Kernel) {
	octets, count, member, acc := k.Param("octets"), k.Param("count"), k.Param("member"), k.Param("acc")
	offset := k.Vector(func(axis int) *simd.Value { return k.Broadcast(simd.At(member, 8*axis)) })
	gm := k.Broadcast(simd.At(member, 8*3))
	total := k.Vector(func(int) *simd.Value { return k.Accumulator() })
	eachOctet(k, octets, count, func(row func(int) operand.Mem) {
		apart := k.Minus(k.Vector(func(axis int) *simd.Value { return k.Load(row(rowPlace + axis)) }), offset)
		scale := overCube(k, k.Const(1), k.Dot(apart, apart, nil))
		for axis, x := range apart {
			tide := k.Sub(k.Mul(scale, x), k.Load(row(rowMean+axis)))
			k.Accumulate(total[axis], tide, k.Load(row(rowGM)))
			k.Store(row(rowSum+axis), k.MulAdd(gm, tide, k.Load(row(rowSum+axis))))
		}
	})
	k.Fold("VADDPD", simd.At(acc, 0), total[:]...)
	k.Finish()
}
