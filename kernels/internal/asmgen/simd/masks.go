package simd

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Mask marks some lanes: in a mask register on AVX-512, in a vector on AVX2.
type Mask struct {
	register reg.Register
	vector   *Value
}

// NotLess marks the lanes where x < y is false, which includes those with a NaN.
func (k *Kernel) NotLess(x, y *Value) Mask {
	predicate := operand.U8(0x15)
	if !k.Wide {
		return Mask{vector: k.Binary(k.typed("VCMP"), x, y, predicate)}
	}
	register := []reg.Register{reg.K1, reg.K2, reg.K3, reg.K4}[k.masks%4]
	k.masks++
	k.steps = append(k.steps, step{reads: []*Value{x, y}, emit: func(a *allocator) {
		left, right := a.inRegister(x), a.anywhere(y)
		a.instruction(k.typed("VCMP"), predicate, right, left, register)
	}})
	return Mask{register: register}
}

// MulWhere returns x·y in the marked lanes and zero elsewhere.
func (k *Kernel) MulWhere(mask Mask, x, y *Value) *Value {
	if !k.Wide {
		return k.Binary("VANDPD", k.Mul(x, y), mask.vector)
	}
	return k.record(func(a *allocator, result *Value) {
		left, right := a.inRegister(x), a.anywhere(y)
		a.instruction(k.typed("VMUL")+"_Z", right, left, mask.register, a.result(result, x, y))
	}, x, y)
}

// Bits returns a 32-bit register with one bit for each marked lane.
func (k *Kernel) Bits(mask Mask) reg.GPVirtual {
	bits := k.Ctx.GP32()
	if k.Wide {
		k.Scalar(func() { k.Ctx.KMOVW(mask.register, bits) })
		return bits
	}
	k.steps = append(k.steps, step{reads: []*Value{mask.vector}, emit: func(a *allocator) {
		a.instruction(k.typed("VMOVMSK"), a.inRegister(mask.vector), bits)
	}})
	return bits
}

// IfAny runs body when any lane is marked. It must end its loop's arithmetic:
// values from before it are not available after it.
func (k *Kernel) IfAny(mask Mask, body func()) {
	bits, end := k.Bits(mask), k.label("skip")
	k.Scalar(func() {
		k.Ctx.TESTL(bits, bits)
		k.Ctx.JZ(operand.LabelRef(end))
	})
	body()
	k.Scalar(func() { k.Ctx.Label(end) })
}
