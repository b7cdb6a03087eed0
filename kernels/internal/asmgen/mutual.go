package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// Mutual writes the kernels behind backend.Sum. Each takes two row bodies against
// blocks of column bodies, and uses every pair for both. See cpu/columns.go for
// the layout.
func (files) Mutual() {
	writeAll("cpu", "mutual", func(ctx *build.Context, target simd.Target) {
		acceleration(beginMutual(ctx, target, "acceleration", false, 3))
		potential(beginMutual(ctx, target, "potential", false, 1))
		gradient(beginMutual(ctx, target, "gradient", true, 3))
		stepRate(beginMutual(ctx, target, "stepRate", true, 1))
		highestRate(ctx, target)
		target.Single = true
		accelerationSingle(beginMutual(ctx, target, "accelerationSingle", false, 3))
		gradientSingle(beginMutual(ctx, target, "gradientSingle", true, 3))
	})
}

const rows = 2

// body is a row body in every lane, or a block of column bodies. Its extra vector
// is the velocity or the acceleration.
type body struct {
	pos, extra simd.Vector
	gm         *simd.Value
}

type mutual struct {
	*simd.Kernel
	in, columns, blocks, out reg.Register
	masks                    reg.Register // in single precision
	factor                   float64      // by which the results in single precision are too large
	inputs, outputs          int          // vectors in a block
	row                      [rows]body
	sums                     [rows][]*simd.Value
	softening2               *simd.Value
}

func beginMutual(ctx *build.Context, target simd.Target, name string, extra bool, outputs int) *mutual {
	signature, kind := "func(in *[20]float64, columns *float64, blocks int, out *[2][4]float64)", "is a mutualKernel."
	if target.Single {
		signature, kind = "func(in *[20]float32, columns *float32, blocks int, out *[2][4]float64, masks *[32]uint64) float64", "is a singleKernel."
	}
	k := simd.Begin(ctx, target, name, signature, kind)
	m := &mutual{Kernel: k, in: k.Param("in"), columns: k.Param("columns"), blocks: k.Param("blocks"), out: k.Param("out"), inputs: 4, outputs: outputs}
	if target.Single {
		m.masks = k.Param("masks")
	}
	if extra {
		m.inputs = 7
	}
	for r := range rows {
		m.row[r] = m.body(func(field int) *simd.Value { return m.input(8*r + field) })
		for range outputs {
			m.sums[r] = append(m.sums[r], k.Accumulator())
		}
	}
	m.softening2 = m.input(16)
	return m
}

func (m *mutual) input(index int) *simd.Value { return m.Broadcast(simd.At(m.in, m.Size()*index)) }

func (m *mutual) field(index int) operand.Mem { return simd.At(m.columns, index*m.Bytes()) }

func (m *mutual) body(field func(index int) *simd.Value) body {
	b := body{pos: m.Vector(field), gm: field(3)}
	if m.inputs > 4 {
		b.extra = m.Vector(func(axis int) *simd.Value { return field(4 + axis) })
	}
	return b
}

// run loops over the blocks and folds the rows' results.
func (m *mutual) run(fold string, block func(column body)) {
	m.Loop(m.blocks, func() {
		block(m.body(func(index int) *simd.Value { return m.Load(m.field(index)) }))
		m.Advance(m.columns, (m.inputs+m.outputs)*m.Bytes())
		if m.Single {
			m.Advance(m.masks, m.Lanes()/8)
		}
	})
	for r := range rows {
		m.Fold(fold, simd.At(m.out, 32*r), m.sums[r]...)
	}
	if m.Single {
		m.Return(m.factor)
	}
	m.Finish()
}

// separation returns x = column − row and r² = |x|² + ε².
func (m *mutual) separation(r int, column body) (x simd.Vector, r2 *simd.Value) {
	x = m.Minus(column.pos, m.row[r].pos)
	return x, m.Dot(x, x, m.softening2)
}

// antisymmetric sums a pair term scale·direction that changes sign with the pair's order.
func (m *mutual) antisymmetric(term func(r int, column body) (direction simd.Vector, scale *simd.Value)) {
	m.run("VADDPD", func(column body) {
		var direction [rows]simd.Vector
		var reaction [rows]*simd.Value
		m.Interleave(rows, func(r int) {
			var scale *simd.Value
			m.SpareDivider = m.NEON && r == 1 // that of the Neoverse cores is slow
			direction[r], scale = term(r, column)
			action := m.Mul(scale, column.gm)
			reaction[r] = m.Mul(scale, m.row[r].gm)
			for axis, sum := range m.sums[r] {
				m.Accumulate(sum, action, direction[r][axis])
			}
		})
		for axis := range 3 {
			sum := m.Load(m.field(m.inputs + axis))
			for r := range rows {
				sum = m.MulSub(reaction[r], direction[r][axis], sum)
			}
			m.Store(m.field(m.inputs+axis), sum)
		}
	})
}

func acceleration(m *mutual) {
	m.antisymmetric(func(r int, column body) (simd.Vector, *simd.Value) {
		x, r2 := m.separation(r, column)
		y := m.InverseSqrt(r2)
		return x, m.Mul(m.Mul(y, y), y)
	})
}

func gradient(m *mutual) {
	m.antisymmetric(func(r int, column body) (simd.Vector, *simd.Value) {
		x, r2 := m.separation(r, column)
		y := m.InverseSqrt(r2)
		a := m.Minus(column.extra, m.row[r].extra)
		y2 := m.Mul(y, y)
		radial := m.Mul(m.Mul(m.Dot(x, a, nil), m.Const(3)), y2)
		return m.Vector(func(axis int) *simd.Value { return m.MulSub(radial, x[axis], a[axis]) }), m.Mul(y2, y)
	})
}

func potential(m *mutual) {
	m.run("VADDPD", func(column body) {
		depth := m.Sub(m.Const(0), column.gm)
		var y [rows]*simd.Value
		m.Interleave(rows, func(r int) {
			_, r2 := m.separation(r, column)
			m.SpareDivider = r == 1
			y[r] = m.InverseSqrt(r2)
			m.Accumulate(m.sums[r][0], depth, y[r])
		})
		sum := m.Load(m.field(m.inputs))
		for r := range rows {
			sum = m.MulSub(m.row[r].gm, y[r], sum)
		}
		m.Store(m.field(m.inputs), sum)
	})
}
