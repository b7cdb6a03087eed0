package simd

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
)

// Transpose reads four doubles from the address of each lane, and returns the
// first count of them as one vector each.
func (k *Kernel) Transpose(count int, address func(lane int) operand.Mem) []*Value {
	columns := make([]*Value, count)
	if !k.Wide {
		for half := 0; half < count; half += 2 {
			even := k.join(address(0).Offset(8*half), address(2).Offset(8*half))
			odd := k.join(address(1).Offset(8*half), address(3).Offset(8*half))
			columns[half] = k.Binary("VUNPCKLPD", even, odd)
			if half+1 < count {
				columns[half+1] = k.Binary("VUNPCKHPD", even, odd)
			}
		}
		return columns
	}
	var low, high [2]*Value
	for quad := range low {
		even := k.join(address(4*quad), address(4*quad+2))
		odd := k.join(address(4*quad+1), address(4*quad+3))
		low[quad], high[quad] = k.Binary("VUNPCKLPD", even, odd), k.Binary("VUNPCKHPD", even, odd)
	}
	for c := range columns {
		from := [2][2]*Value{low, high}[c%2]
		columns[c] = k.blocks(from[0], from[1], c/2)
	}
	return columns
}

// join loads the two halves of a vector.
func (k *Kernel) join(low, high operand.Mem) *Value {
	insert := "VINSERTF128"
	if k.Wide {
		insert = "VINSERTF64X4"
	}
	return k.record(func(a *allocator, result *Value) {
		register := a.claim(result)
		a.move(low, sized(result.register, k.Bytes()/2))
		a.instruction(insert, operand.U8(1), high, register, register)
	})
}

// blocks returns the even (parity 0) or odd 16-byte blocks of x, then those of y.
func (k *Kernel) blocks(x, y *Value, parity int) *Value {
	if k.Wide {
		return k.Binary("VSHUFF64X2", x, y, [2]operand.U8{0x88, 0xdd}[parity])
	}
	return k.Binary("VPERM2F128", x, y, [2]operand.U8{0x20, 0x31}[parity])
}

// Fold combines the lanes of each of up to four vectors with a double-precision
// instruction such as VADDPD, and stores the four results; absent ones are zero.
func (k *Kernel) Fold(mnemonic string, address operand.Mem, vectors ...*Value) {
	k.storePart(address, k.fold(mnemonic, vectors), 32)
}

// AddSums adds the sum of each vector's lanes, times a factor, to four doubles in memory.
func (k *Kernel) AddSums(address operand.Mem, factor float64, vectors ...*Value) {
	sums := k.fold("VADDPD", vectors)
	if factor != 1 {
		sums = k.Binary("VMULPD", sums, k.record(func(a *allocator, result *Value) {
			a.instruction("VBROADCASTSD", a.constant(math.Float64bits(factor)), a.claim(result))
		}))
	}
	k.storePart(address, k.record(func(a *allocator, result *Value) {
		a.inRegister(sums)
		source := sized(sums.register, 32)
		a.result(result, sums)
		a.instruction("VADDPD", address, source, sized(result.register, 32))
	}, sums), 32)
}

func (k *Kernel) fold(mnemonic string, vectors []*Value) *Value {
	four := [4]*Value{k.Const(0), k.Const(0), k.Const(0), k.Const(0)}
	for i, v := range vectors {
		if four[i] = v; k.Single {
			four[i] = k.Binary(mnemonic, k.widen(v, 0), k.widen(v, 1))
		}
	}
	pair := func(x, y *Value) *Value {
		return k.Binary(mnemonic, k.Binary("VUNPCKLPD", x, y), k.Binary("VUNPCKHPD", x, y))
	}
	halve := func(x, y *Value) *Value { return k.Binary(mnemonic, k.blocks(x, y, 0), k.blocks(x, y, 1)) }
	folded := halve(pair(four[0], four[1]), pair(four[2], four[3]))
	if k.Wide {
		folded = halve(folded, folded)
	}
	return folded
}

// widen converts one half of a single-precision vector to double.
func (k *Kernel) widen(x *Value, half int) *Value {
	extract := "VEXTRACTF128"
	if k.Wide {
		extract = "VEXTRACTF64X4"
	}
	return k.record(func(a *allocator, result *Value) {
		source := a.inRegister(x)
		whole := a.result(result, x)
		part := sized(result.register, k.Bytes()/2)
		a.instruction(extract, operand.U8(half), source, part)
		a.instruction("VCVTPS2PD", part, whole)
	}, x)
}

// StoreSingle rounds a vector of doubles and writes it as half a vector of singles.
func (k *Kernel) StoreSingle(address operand.Mem, x *Value) {
	convert := "VCVTPD2PSY"
	if k.Wide {
		convert = "VCVTPD2PS"
	}
	k.storePart(address, k.record(func(a *allocator, result *Value) {
		source := a.inRegister(x)
		a.result(result, x)
		a.instruction(convert, source, sized(result.register, k.Bytes()/2))
	}, x), k.Bytes()/2)
}

// WithLast returns the first three doubles of x and the last of y. AVX2 only.
func (k *Kernel) WithLast(x, y *Value) *Value { return k.Binary("VBLENDPD", x, y, operand.U8(8)) }
