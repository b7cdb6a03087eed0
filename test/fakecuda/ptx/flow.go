package ptx

import (
	"slices"
	"strings"
)

func (in *Instruction) is(operation string) bool {
	return in.Opcode == operation || strings.HasPrefix(in.Opcode, operation+".")
}

// successors returns the instructions that may follow instruction i.
func (k *Kernel) successors(i int) []int {
	in := &k.Body[i]
	var next []int
	if in.is("bra") {
		next = append(next, k.labels[in.Operands[0]])
	}
	if in.guard != "" || !in.is("bra") && !in.is("ret") {
		next = append(next, i+1)
	}
	return slices.DeleteFunc(next, func(j int) bool { return j >= len(k.Body) })
}

// effects returns the registers that an instruction reads, and those that it always writes.
func (in *Instruction) effects() (reads, writes []string) {
	operands := in.Operands
	if len(operands) > 0 && !in.is("st") && in.guard == "" {
		writes, operands = registerText.FindAllString(operands[0], -1), operands[1:]
	}
	return registerText.FindAllString(in.guard+" "+strings.Join(operands, " "), -1), writes
}

// liveAtBarriers returns, for each barrier, the registers whose values may
// still be read after it. Only those are saved, which leaves the C compiler
// free to optimise the rest.
func (k *Kernel) liveAtBarriers() map[int][]string {
	before, writes := make([][]int, len(k.Body)), make([][]string, len(k.Body))
	readers := map[string][]int{}
	for i := range k.Body {
		for _, next := range k.successors(i) {
			before[next] = append(before[next], i)
		}
		var reads []string
		reads, writes[i] = k.Body[i].effects()
		for _, register := range reads {
			readers[register] = append(readers[register], i)
		}
	}
	live := map[int][]string{}
	for register, pending := range readers {
		seen := make([]bool, len(k.Body))
		for ; len(pending) > 0; pending = pending[1:] {
			for _, i := range before[pending[0]] {
				if seen[i] || slices.Contains(writes[i], register) {
					continue
				}
				seen[i], pending = true, append(pending, i)
				if k.Body[i].is("bar") {
					live[i] = append(live[i], register)
				}
			}
		}
	}
	for _, registers := range live {
		slices.Sort(registers)
	}
	return live
}
