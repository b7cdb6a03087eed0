package main

import (
	"github.com/mmcloughlin/avo/build"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

// ratedPair is a row body and a block of columns, in the kernels for backend.StepRate.
type ratedPair struct {
	*simd.Kernel
	x, v       simd.Vector
	r2, v2, mu *simd.Value
}

func newRatedPair(k *simd.Kernel, row, column body, softening2 *simd.Value) ratedPair {
	x := k.Minus(column.pos, row.pos)
	r2 := k.Dot(x, x, softening2)
	v := k.Minus(column.extra, row.extra)
	return ratedPair{k, x, v, r2, k.Dot(v, v, nil), k.Add(column.gm, row.gm)}
}

// excess is negative where both v² and μ/r are below screen·r², so that the pair cannot
// reach the floor. See cpu.rateScreen.
func (p ratedPair) excess(screen *simd.Value) *simd.Value {
	bound := p.Mul(screen, p.r2)
	return p.Max(p.Sub(p.v2, bound), p.MulSub(p.Mul(bound, bound), p.r2, p.Mul(p.mu, p.mu)))
}

func (p ratedPair) twiceRate(inverseEta2 *simd.Value) *simd.Value {
	y := p.InverseSqrt(p.r2)
	y2, well := p.Mul(y, y), p.Mul(p.mu, y)
	expansion, scale := p.Mul(p.Dot(p.x, p.v, nil), y2), p.Mul(y2, inverseEta2)
	bending := p.Div(well, p.Max(p.Max(p.v2, well), p.Const(1e-300)))
	freeFall := p.twiceSymmetrised(p.Mul(well, scale), p.Mul(expansion, p.Const(1.5)))
	flyBy := p.twiceSymmetrised(p.Mul(p.v2, scale), p.MulAdd(bending, expansion, expansion))
	return p.Max(freeFall, flyBy)
}

// twiceSymmetrised returns u − k + √(u² + k²).
func (p ratedPair) twiceSymmetrised(u2, logDerivative *simd.Value) *simd.Value {
	return p.Add(p.Sub(p.Sqrt(u2), logDerivative), p.Sqrt(p.MulAdd(logDerivative, logDerivative, u2)))
}

func stepRate(m *mutual) {
	inverseEta2, screen := m.input(17), m.input(18)
	m.run("VMAXPD", func(column body) {
		var pair [rows]ratedPair
		var excess, rate [rows]*simd.Value
		m.Interleave(rows, func(r int) {
			pair[r] = newRatedPair(m.Kernel, m.row[r], column, m.softening2)
			excess[r] = pair[r].excess(screen)
		})
		m.IfAny(m.NotLess(m.Max(excess[0], excess[1]), m.Const(0)), func() {
			m.Interleave(rows, func(r int) {
				rate[r] = m.Mul(pair[r].twiceRate(inverseEta2), m.Const(0.5))
				m.Raise(m.sums[r][0], rate[r])
			})
			highest := m.field(m.inputs)
			m.Store(highest, m.Max(m.Max(rate[0], rate[1]), m.Load(highest)))
		})
	})
}

// highestRate is stepRate for one row, which leaves the columns as they are. The eighth
// number of each body names it, so that the row can skip itself.
func highestRate(ctx *build.Context, target simd.Target) {
	k := simd.Begin(ctx, target, "highestRate", "func(in *[20]float64, columns *float64, blocks int, out *[2][4]float64)", "is a mutualKernel for one row.")
	m := &mutual{Kernel: k, in: k.Param("in"), columns: k.Param("columns"), inputs: 7, outputs: 1}
	highest, row, name := k.Accumulator(), m.body(m.input), m.input(7)
	softening2, inverseEta2, screen := m.input(16), m.input(17), m.input(18)
	k.Loop(k.Param("blocks"), func() {
		field := func(index int) *simd.Value { return k.Load(m.field(index)) }
		pair := newRatedPair(k, row, m.body(field), softening2)
		k.IfAny(k.NotLess(pair.excess(screen), k.Const(0)), func() {
			apart := k.Sub(field(7), name)
			others := k.Above(k.Mul(apart, apart), k.Const(0))
			k.Raise(highest, k.MulWhere(others, pair.twiceRate(inverseEta2), k.Const(0.5)))
		})
		k.Advance(m.columns, 8*k.Bytes())
	})
	k.Fold("VMAXPD", simd.At(k.Param("out"), 0), highest)
	k.Finish()
}
