// Package ptx translates the subset of PTX that Firn's kernels use into C for
// the stand-in driver. It refuses whatever it does not know.
package ptx

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Kernel is one entry point.
type Kernel struct {
	Name string
	Body []Instruction

	labels                map[string]int    // the instruction that each precedes
	registers             map[string]string // the C type of each
	symbols               map[string]int    // offsets in parameter or shared memory
	parameterSize, shared int
	maxThreads            int
}

// Instruction is one statement, such as "@!%p1 bra $L1".
type Instruction struct {
	Opcode   string
	Operands []string

	guard   string // a predicate register, or empty
	negated bool
	line    int
}

var (
	headerLine    = regexp.MustCompile(`^(\.version [\d.]+|\.target sm_\d+|\.address_size 64|\.pragma "nounroll";|[){}]|)$`)
	entryLine     = regexp.MustCompile(`^\.visible \.entry (\w+)\($`)
	storageLine   = regexp.MustCompile(`^\.(param|shared) \.align (\d+) \.b8 (\w+)\[(\d+)\][;,]?$`)
	registerLine  = regexp.MustCompile(`^\.reg \.(pred|b32|b64|f32|f64) %([a-z]+)<(\d+)>;$`)
	maxThreadLine = regexp.MustCompile(`^\.maxntid (\d+), 1, 1$`)
	labelLine     = regexp.MustCompile(`^(\$\w+):$`)
	statementLine = regexp.MustCompile(`^(?:@(!?)(%\w+) )?([a-z][a-z0-9.]*)(?: (.*))?;$`)
	upperHalfLine = regexp.MustCompile(`^\{ \.reg \.b32 tmp; mov\.b64 \{tmp, (%\w+)\}, (%\w+); \}$`)
	operandText   = regexp.MustCompile(`\{[^}]*\}|[^, ]+`)
	registerText  = regexp.MustCompile(`%[a-z]+\d+`)
)

// Parse reads a module as clang writes it, one statement to a line.
func Parse(text string) ([]*Kernel, error) {
	var kernels []*Kernel
	for number, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "//")
		line = strings.Join(strings.Fields(line), " ")
		if m := entryLine.FindStringSubmatch(line); m != nil {
			kernels = append(kernels, &Kernel{
				Name: m[1], maxThreads: 1024, labels: map[string]int{}, registers: map[string]string{}, symbols: map[string]int{},
			})
		} else if !headerLine.MatchString(line) && (kernels == nil || !kernels[len(kernels)-1].read(line, number+1)) {
			return nil, fmt.Errorf("line %d: unknown statement %q", number+1, line)
		}
	}
	return kernels, nil
}

func (k *Kernel) read(line string, number int) bool {
	line = upperHalfLine.ReplaceAllString(line, "upper.b64 $1, $2;") // an opcode of our own for this idiom
	if m := statementLine.FindStringSubmatch(line); m != nil {
		k.Body = append(k.Body, Instruction{Opcode: m[3], Operands: operandText.FindAllString(m[4], -1), guard: m[2], negated: m[1] != "", line: number})
	} else if m := labelLine.FindStringSubmatch(line); m != nil {
		k.labels[m[1]] = len(k.Body)
	} else if m := registerLine.FindStringSubmatch(line); m != nil {
		for i := range digits(m[3]) {
			k.registers["%"+m[2]+strconv.Itoa(i)] = cType(m[1])
		}
	} else if m := storageLine.FindStringSubmatch(line); m != nil {
		end, align := &k.shared, max(1, digits(m[2]))
		if m[1] == "param" {
			end = &k.parameterSize
		}
		k.symbols[m[3]] = (*end + align - 1) / align * align
		*end = k.symbols[m[3]] + digits(m[4])
	} else if m := maxThreadLine.FindStringSubmatch(line); m != nil {
		k.maxThreads = digits(m[1])
	} else {
		return false
	}
	return true
}

// digits converts text that a pattern has matched as a number.
func digits(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

// cType returns the name that machine.h gives a PTX type.
func cType(suffix string) string { return strings.Replace(suffix, "b", "u", 1) }
