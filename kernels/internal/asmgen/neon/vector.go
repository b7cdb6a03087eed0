package neon

import (
	"fmt"
	"regexp"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pair is the two registers that stand for a Y register, low half first.
type pair [2]int

const spare = 30 // and the next

func pairOf(op operand.Op) pair {
	first := 2 * int(reg.ToPhysical(op.(reg.Register)).PhysicalIndex())
	if first >= spare {
		panic("Y15 must be free")
	}
	return pair{first, first + 1}
}

// source returns the registers of an operand, which are the spare ones if it is in memory.
func (w *writer) source(op operand.Op) pair {
	if m, inMemory := op.(operand.Mem); inMemory {
		w.load(pair{spare, spare + 1}, m)
		return pair{spare, spare + 1}
	}
	return pairOf(op)
}

// paired reports whether one instruction can load or store two registers at an offset.
func paired(offset int) bool { return offset%16 == 0 && offset >= -1024 && offset <= 1008 }

func (w *writer) load(to pair, from operand.Mem) {
	base, offset := w.address(from)
	if paired(offset) {
		w.line("FLDPQ %d(%s), (F%d, F%d)", offset, base, to[0], to[1])
		return
	}
	for half, r := range to {
		w.line("FMOVQ %d(%s), F%d", offset+16*half, base, r)
	}
}

func (w *writer) store(to operand.Mem, from pair) {
	base, offset := w.address(to)
	if paired(offset) {
		w.line("FSTPQ (F%d, F%d), %d(%s)", from[0], from[1], offset, base)
		return
	}
	for half, r := range from {
		w.line("FMOVQ F%d, %d(%s)", r, offset+16*half, base)
	}
}

// copyTo brings an operand to some registers.
func (w *writer) copyTo(to pair, op operand.Op) {
	if m, inMemory := op.(operand.Mem); inMemory {
		w.load(to, m)
		return
	}
	for half, r := range pairOf(op) {
		w.move(to[half], r)
	}
}

func (w *writer) transfer(from, to operand.Op) {
	memory, stores := to.(operand.Mem)
	switch {
	case operand.IsXMM(from) && stores:
		w.line("FMOVQ F%d, %s", pairOf(from)[0], w.place(to))
	case operand.IsXMM(to):
		w.line("FMOVQ %s, F%d", w.place(from), pairOf(to)[0])
	case stores:
		w.store(memory, pairOf(from))
	default:
		w.copyTo(pairOf(to), from)
	}
}

func (w *writer) vector(opcode string, operands []operand.Op) {
	if o, known := operations()[opcode]; known {
		w.both(o, pairOf(operands[2]), pairOf(operands[1]), w.source(operands[0]))
		return
	}
	if parts := regexp.MustCompile(`^(VFN?MADD)(\d+)(P.)$`).FindStringSubmatch(opcode); parts != nil {
		w.fused(operations()[parts[1]+parts[3]], parts[2], operands)
		return
	}
	switch opcode {
	case "VZEROUPPER":
	case "VMOVUPD":
		w.transfer(operands[0], operands[1])
	case "VBROADCASTSS", "VBROADCASTSD":
		w.broadcast(opcode == "VBROADCASTSS", operands[0], pairOf(operands[1]))
	case "VMOVMSKPS", "VMOVMSKPD":
		w.bits(opcode == "VMOVMSKPS", pairOf(operands[0]), general(operands[1]))
	case "VSQRTPS":
		w.unary(0x6ea1f800, "fsqrt v%d.4s, v%d.4s", pairOf(operands[1]), w.source(operands[0]))
	case "VSQRTPD":
		w.unary(0x6ea1f800|doubleBit, "fsqrt v%d.2d, v%d.2d", pairOf(operands[1]), w.source(operands[0]))
	case "VRSQRT14PS": // of only 8 bits
		w.unary(0x6ea1d800, "frsqrte v%d.4s, v%d.4s", pairOf(operands[1]), w.source(operands[0]))
	case "VRSQRT14PD":
		w.unary(0x6ea1d800|doubleBit, "frsqrte v%d.2d, v%d.2d", pairOf(operands[1]), w.source(operands[0]))
	case "VANDNPD":
		w.both(operation{"bic", "16b", 0x4e601c00}, pairOf(operands[2]), w.source(operands[0]), pairOf(operands[1]))
	case "VCVTPS2PD":
		from, to := pairOf(operands[0])[0], pairOf(operands[1])
		w.encode(0x4e617800, "fcvtl2 v%d.2d, v%d.4s", to[1], from)
		w.encode(0x0e617800, "fcvtl v%d.2d, v%d.2s", to[0], from)
	case "VCVTPD2PSY":
		from, to := pairOf(operands[0]), pairOf(operands[1])[0]
		w.encode(0x0e616800, "fcvtn v%d.2s, v%d.2d", to, from[0])
		w.encode(0x4e616800, "fcvtn2 v%d.4s, v%d.2d", to, from[1])
	default:
		w.withImmediate(fmt.Sprintf("%s %#x", opcode, operands[0]), operands[1:])
	}
}

// withImmediate knows only the immediate operands that package simd uses.
func (w *writer) withImmediate(form string, operands []operand.Op) {
	to := pairOf(operands[len(operands)-1])
	switch form {
	case "VPSRLQ 0x1":
		w.unary(0x6f7f0400, "ushr v%d.2d, v%d.2d, #1", to, pairOf(operands[0]))
	case "VEXTRACTF128 0x0":
		w.move(to[0], pairOf(operands[0])[0])
	case "VEXTRACTF128 0x1":
		w.move(to[0], pairOf(operands[0])[1])
	case "VINSERTF128 0x1":
		w.move(to[0], pairOf(operands[1])[0])
		w.line("FMOVQ %s, F%d", w.place(operands[0]), to[1])
	case "VPERM2F128 0x20":
		w.move(to[1], w.source(operands[0])[0])
		w.move(to[0], pairOf(operands[1])[0])
	case "VPERM2F128 0x31":
		w.move(to[0], pairOf(operands[1])[1])
		w.move(to[1], w.source(operands[0])[1])
	case "VBLENDPD 0x8":
		x, y := pairOf(operands[1]), w.source(operands[0])
		w.move(to[0], x[0])
		if to == x {
			w.encode(0x6e184400, "mov v%d.d[1], v%d.d[1]", to[1], y[1])
		} else {
			w.move(to[1], y[1])
			w.encode(0x6e080400, "mov v%d.d[0], v%d.d[0]", to[1], x[1])
		}
	case "VCMPPD 0x15": // not less
		w.both(operation{"fcmgt", "2d", 0x6ee0e400}, to, w.source(operands[0]), pairOf(operands[1]))
		w.unary(0x6e205800, "mvn v%d.16b, v%d.16b", to, to)
	default:
		panic("no arm64 form of " + form)
	}
}

func (w *writer) both(o operation, to, x, y pair) {
	for half := range to {
		w.apply(o, to[half], x[half], y[half])
	}
}

func (w *writer) unary(word uint32, text string, to, x pair) {
	for half := range to {
		w.encode(word, text, to[half], x[half])
	}
}

// fused takes the forms in which the result replaces the addend (231) or a factor (213).
func (w *writer) fused(o operation, form string, operands []operand.Op) {
	to, factor := pairOf(operands[2]), pairOf(operands[1])
	switch form {
	case "231":
		w.both(o, to, factor, w.source(operands[0]))
	case "213":
		sum := pair{spare, spare + 1}
		w.copyTo(sum, operands[0])
		w.both(o, sum, factor, to)
		w.move(to[0], sum[0])
		w.move(to[1], sum[1])
	default:
		panic("no arm64 form of a fused product " + form)
	}
}

func (w *writer) broadcast(single bool, from operand.Op, to pair) {
	if single {
		w.line("FMOVS %s, F%d", w.place(from), spare)
		w.unary(0x4e040400, "dup v%d.4s, v%d.s[0]", to, pair{spare, spare})
		return
	}
	w.line("FMOVD %s, F%d", w.place(from), spare)
	w.unary(0x4e080400, "dup v%d.2d, v%d.d[0]", to, pair{spare, spare})
}

// bits narrows the lanes of a mask, which are all ones or all zeros, to 64 bits in all,
// and then folds one bit of each into the low end.
func (w *writer) bits(single bool, mask pair, to string) {
	lanes, lowest := 4, "0x0001000100010001"
	if single {
		lanes, lowest = 8, "0x0101010101010101"
		w.apply(operation{"uzp1", "8h", 0x4e401800}, spare, mask[0], mask[1])
		w.encode(0x0e212800, "xtn v%d.8b, v%d.8h", spare, spare)
	} else {
		w.apply(operation{"uzp1", "4s", 0x4e801800}, spare, mask[0], mask[1])
		w.encode(0x0e612800, "xtn v%d.4h, v%d.4s", spare, spare)
	}
	w.line("FMOVD F%d, %s", spare, to)
	w.line("AND $%s, %s", lowest, to)
	for apart := 1; apart < lanes; apart *= 2 {
		w.line("ORR %[1]s>>%[2]d, %[1]s", to, apart*(64/lanes-1))
	}
	w.line("AND $%d, %s", 1<<lanes-1, to)
}
