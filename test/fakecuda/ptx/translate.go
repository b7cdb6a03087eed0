package ptx

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Translate returns C that defines the table of kernels described in machine.h.
func Translate(text string) (string, error) {
	kernels, err := Parse(text)
	if err != nil {
		return "", err
	}
	var code, table strings.Builder
	code.WriteString("#include \"machine.h\"\n")
	for _, k := range kernels {
		words, err := k.translate(&code)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&table, "{%q, %d, %d, %d, %d, run_%s},\n", k.Name, k.parameterSize, k.shared, words, k.maxThreads, k.Name)
	}
	return code.String() + "const struct kernel kernels[] = {\n" + table.String() + "{0}};\n", nil
}

// translate writes a function that returns at each barrier and can be resumed
// after it. It returns the number of registers that the function saves.
func (k *Kernel) translate(code *strings.Builder) (int, error) {
	const maxShared = 48 << 10
	if k.shared > maxShared {
		return 0, fmt.Errorf("%s needs %d bytes of shared memory, more than a block has", k.Name, k.shared)
	}
	statements := make([]string, len(k.Body))
	for i := range k.Body {
		var err error
		if statements[i], err = k.statement(&k.Body[i]); err != nil {
			return 0, fmt.Errorf("line %d: %s: %w", k.Body[i].line, k.Body[i].Opcode, err)
		}
	}
	var resume, body strings.Builder
	live, words := k.liveAtBarriers(), 0
	for i, statement := range statements {
		fmt.Fprintf(&body, "L%d: %s\n", i, statement)
		if !k.Body[i].is("bar") {
			continue
		}
		fmt.Fprintf(&resume, "case %d:", i+1)
		for word, register := range live[i] {
			fmt.Fprintf(&body, " store_%s(saved + %d, %s);", k.registers[register], word, variable(register))
			fmt.Fprintf(&resume, " %s = load_%s(saved + %d);", variable(register), k.registers[register], word)
		}
		fmt.Fprintf(&body, " return %d;\n", i+1)
		fmt.Fprintf(&resume, " goto L%d;\n", i+1)
		words = max(words, len(live[i]))
	}
	fmt.Fprintf(code, "static int run_%s(struct thread *restrict t, int barrier, uint64_t *restrict saved) {\n", k.Name)
	for _, register := range slices.Sorted(maps.Keys(k.registers)) {
		fmt.Fprintf(code, "%s %s = -1; ", k.registers[register], variable(register))
	}
	fmt.Fprintf(code, "\nswitch (barrier) {\n%s}\n%sL%d: return 0;\n}\n", resume.String(), body.String(), len(k.Body))
	return words, nil
}
