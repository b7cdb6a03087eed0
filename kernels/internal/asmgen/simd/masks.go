package simd

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Mask marks some lanes: in a mask register on AVX-512, in a vector on AVX2.
type Mask struct {
	register reg.Register
	number   int // tells apart the masks that share a register
	vector   *Value
}

// NotLess marks the lanes where x < y is false, which includes those with a NaN.
func (k *Kernel) NotLess(x, y *Value) Mask { return k.compare(k.typed("VCMP"), x, y, operand.U8(0x15)) }

// Above marks the lanes where x > y, for y ≥ 0. It compares the bits as integers,
// which leaves the multipliers free.
func (k *Kernel) Above(x, y *Value) Mask {
	if k.Single {
		return k.compare("VPCMPGTD", x, y)
	}
	return k.compare("VPCMPGTQ", x, y)
}

// NeitherNegative marks the lanes where neither x nor y has its sign bit set.
func (k *Kernel) NeitherNegative(x, y *Value) Mask {
	return k.Above(k.Binary("VORPD", x, y), k.pattern(math.MaxUint64))
}

func (k *Kernel) compare(mnemonic string, x, y *Value, immediate ...operand.Op) Mask {
	if !k.Wide {
		return Mask{vector: k.Binary(mnemonic, x, y, immediate...)}
	}
	// Masks take turns, so at most this many may be alive at once.
	registers := []reg.Register{reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}
	mask := Mask{register: registers[k.masks%len(registers)], number: k.masks}
	k.masks++
	k.steps = append(k.steps, step{reads: []*Value{x, y}, emit: func(a *allocator) {
		left, right := a.inRegister(x), a.anywhere(y)
		a.maskIn[mask.register] = mask.number
		a.instruction(mnemonic, append(immediate, right, left, mask.register)...)
	}})
	return mask
}

// maskRegister returns the register of a mask on AVX-512.
func (a *allocator) maskRegister(mask Mask) reg.Register {
	if a.maskIn[mask.register] != mask.number {
		panic("too many masks are alive at once")
	}
	return mask.register
}

// MulWhere returns x·y in the marked lanes and zero elsewhere. With narrow vectors y may be nil, for 1.
func (k *Kernel) MulWhere(mask Mask, x, y *Value) *Value {
	if !k.Wide {
		if y != nil {
			x = k.Mul(x, y)
		}
		return k.Binary("VANDPD", x, mask.vector)
	}
	return k.record(func(a *allocator, result *Value) {
		left, right := a.inRegister(x), a.anywhere(y)
		a.instruction(k.typed("VMUL")+"_Z", right, left, a.maskRegister(mask), a.result(result, x, y))
	}, x, y)
}

// Bits returns a 32-bit register with one bit for each marked lane.
func (k *Kernel) Bits(mask Mask) reg.GPVirtual {
	bits := k.Ctx.GP32()
	if k.Wide {
		k.steps = append(k.steps, step{emit: func(a *allocator) { k.Ctx.KMOVW(a.maskRegister(mask), bits) }})
		return bits
	}
	k.steps = append(k.steps, step{reads: []*Value{mask.vector}, emit: func(a *allocator) {
		a.instruction(k.typed("VMOVMSK"), a.inRegister(mask.vector), bits)
	}})
	return bits
}

// StoreBits writes a mask as part of an array of bits, where it is that of the
// index-th vector. Of two vectors that share a byte, the first must be stored first.
func (k *Kernel) StoreBits(array reg.Register, index int, mask Mask) {
	address := At(array, index*k.Lanes()/8)
	if k.Wide {
		move := map[int]string{8: "KMOVB", 16: "KMOVW"}[k.Lanes()]
		k.steps = append(k.steps, step{emit: func(a *allocator) { a.instruction(move, a.maskRegister(mask), address) }})
		return
	}
	bits := k.Bits(mask)
	k.Scalar(func() {
		if index*k.Lanes()%8 == 0 {
			k.Ctx.MOVB(bits.As8(), address)
			return
		}
		k.Ctx.SHLQ(operand.U8(4), bits.As64())
		k.Ctx.ORB(bits.As8(), address)
	})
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
