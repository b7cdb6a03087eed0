package neon

import "fmt"

// Go's assembler lacks most vector arithmetic, so it is written as words. Each has its
// instruction in a comment, which .ci/checks/arm64.sh compares with a disassembler's.

// encode writes an instruction, given its word with all registers zero and its text
// with a %d for each. The registers are the result and then the operands.
func (w *writer) encode(word uint32, text string, registers ...int) {
	var numbers []any
	for i, r := range registers {
		word |= uint32(r) << [...]int{0, 5, 16}[i]
		numbers = append(numbers, r)
	}
	w.line("WORD $0x%08x // %s", word, fmt.Sprintf(text, numbers...))
}

// operation is an instruction whose three vectors are arranged alike.
type operation struct {
	name, lanes string
	word        uint32
}

// The bit that turns an operation on four 32-bit lanes into one on two of 64 bits.
const doubleBit = 1 << 22

func (o operation) doubled() operation { return operation{o.name, "2d", o.word | doubleBit} }

func (w *writer) apply(o operation, result, x, y int) {
	w.encode(o.word, fmt.Sprintf("%s v%%d.%[2]s, v%%d.%[2]s, v%%d.%[2]s", o.name, o.lanes), result, x, y)
}

// operations returns the twins of the instructions of the form result = x op y, or for
// those that are fused, result += x op y.
func operations() map[string]operation {
	above := operation{"cmgt", "4s", 0x4ea03400}
	table := map[string]operation{
		"VANDPD": {"and", "16b", 0x4e201c00}, "VORPD": {"orr", "16b", 0x4ea01c00}, "VXORPD": {"eor", "16b", 0x6e201c00},
		"VUNPCKLPD": {"zip1", "2d", 0x4ec03800}, "VUNPCKHPD": {"zip2", "2d", 0x4ec07800},
		"VPCMPGTD": above, "VPCMPGTQ": above.doubled(), "VPSUBQ": {"sub", "2d", 0x6ee08400},
	}
	for stem, o := range map[string]operation{
		"VADD": {"fadd", "4s", 0x4e20d400}, "VSUB": {"fsub", "4s", 0x4ea0d400},
		"VMUL": {"fmul", "4s", 0x6e20dc00}, "VDIV": {"fdiv", "4s", 0x6e20fc00},
		"VMAX": {"fmax", "4s", 0x4e20f400}, "VMIN": {"fmin", "4s", 0x4ea0f400},
		"VFMADD": {"fmla", "4s", 0x4e20cc00}, "VFNMADD": {"fmls", "4s", 0x4ea0cc00},
	} {
		table[stem+"PS"], table[stem+"PD"] = o, o.doubled()
	}
	return table
}

func (w *writer) move(to, from int) {
	if to != from {
		w.encode(0x4ea01c00|uint32(from)<<16, "mov v%d.16b, v%d.16b", to, from)
	}
}
