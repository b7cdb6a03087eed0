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
	write("cpu", "mutual", func(ctx *build.Context) {
		for _, target := range instructionSets() {
			acceleration(beginMutual(ctx, target, "acceleration", false, 3))
			potential(beginMutual(ctx, target, "potential", false, 1))
			gradient(beginMutual(ctx, target, "gradient", true, 3))
			stepRate(beginMutual(ctx, target, "stepRate", true, 1))
		}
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
	inputs, outputs          int // vectors in a block
	row                      [rows]body
	sums                     [rows][]*simd.Value
	softening2               *simd.Value
}

func beginMutual(ctx *build.Context, target simd.Target, name string, extra bool, outputs int) *mutual {
	k := simd.Begin(ctx, target, name, "func(in *[20]float64, columns *float64, blocks int, out *[2][4]float64)", "is a mutualKernel.")
	m := &mutual{Kernel: k, in: k.Param("in"), columns: k.Param("columns"), blocks: k.Param("blocks"), out: k.Param("out"), inputs: 4, outputs: outputs}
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

func (m *mutual) input(index int) *simd.Value { return m.Broadcast(simd.At(m.in, 8*index)) }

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
	})
	for r := range rows {
		m.Fold(fold, simd.At(m.out, 32*r), m.sums[r]...)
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

// stepRate first screens a block: no pair reaches the floor if both v² and μ/r
// are below screen·r². See cpu.rateScreen.
func stepRate(m *mutual) {
	inverseEta2, screen := m.input(17), m.input(18)
	m.run("VMAXPD", func(column body) {
		var x, v [rows]simd.Vector
		var r2, v2, mu, excess, rate [rows]*simd.Value
		m.Interleave(rows, func(r int) {
			x[r], r2[r] = m.separation(r, column)
			v[r] = m.Minus(column.extra, m.row[r].extra)
			v2[r], mu[r] = m.Dot(v[r], v[r], nil), m.Add(column.gm, m.row[r].gm)
			bound := m.Mul(screen, r2[r])
			excess[r] = m.Max(m.Sub(v2[r], bound), m.MulSub(m.Mul(bound, bound), r2[r], m.Mul(mu[r], mu[r])))
		})
		m.IfAny(m.NotLess(m.Max(excess[0], excess[1]), m.Const(0)), func() {
			m.Interleave(rows, func(r int) {
				y := m.InverseSqrt(r2[r])
				y2, well := m.Mul(y, y), m.Mul(mu[r], y)
				expansion, scale := m.Mul(m.Dot(x[r], v[r], nil), y2), m.Mul(y2, inverseEta2)
				bending := m.Div(well, m.Max(m.Max(v2[r], well), m.Const(1e-300)))
				freeFall := twiceSymmetrised(m.Kernel, m.Mul(well, scale), m.Mul(expansion, m.Const(1.5)))
				flyBy := twiceSymmetrised(m.Kernel, m.Mul(v2[r], scale), m.MulAdd(bending, expansion, expansion))
				rate[r] = m.Mul(m.Max(freeFall, flyBy), m.Const(0.5))
				m.Raise(m.sums[r][0], rate[r])
			})
			m.Store(m.field(m.inputs), m.Max(m.Max(rate[0], rate[1]), m.Load(m.field(m.inputs))))
		})
	})
}

// twiceSymmetrised returns u − k + √(u² + k²).
func twiceSymmetrised(k *simd.Kernel, u2, logDerivative *simd.Value) *simd.Value {
	return k.Add(k.Sub(k.Sqrt(u2), logDerivative), k.Sqrt(k.MulAdd(logDerivative, logDerivative, u2)))
}
