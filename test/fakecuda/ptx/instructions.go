package ptx

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// form is the meaning of an opcode. In types and code, T stands for the
// opcode's last suffix, and $1, $2 and $3 for its inputs.
type form struct {
	opcode *regexp.Regexp
	types  string // of the result, then of each input
	code   string
}

func newForm(opcode, types, code string) form {
	return form{regexp.MustCompile("^(?:" + strings.ReplaceAll(opcode, ".", `\.`) + ")$"), types, code}
}

// Floating-point forms need .rn, since without it the driver may fuse them.
// Integers wrap, because the C is compiled with -fwrapv.
var forms = []form{
	newForm("mov.(pred|[buf](32|64))|cvta.to.global.u64", "T T", "$1"),
	newForm("add.(s|rn.f)(32|64)", "T T T", "$1 + $2"),
	newForm("sub.(s|rn.f)(32|64)", "T T T", "$1 - $2"),
	newForm("mul.(lo.s|rn.f)(32|64)", "T T T", "$1 * $2"),
	newForm("div.(s|rn.f)(32|64)", "T T T", "$1 / $2"),
	newForm("mul.wide.s32", "s64 T T", "(s64)$1 * $2"),
	newForm("mul.wide.u32", "u64 T T", "(u64)$1 * $2"),
	newForm("mul.hi.s32", "T T T", "(s64)$1 * $2 >> 32"),
	newForm("rcp.rn.f64", "T T", "1 / $1"),
	newForm("mad.lo.s(32|64)", "T T T T", "$1 * $2 + $3"),
	newForm("neg.[sf](32|64)", "T T", "-$1"),
	newForm("min.[su](32|64)", "T T T", "$1 < $2 ? $1 : $2"),
	newForm("max.[su](32|64)", "T T T", "$1 > $2 ? $1 : $2"),
	newForm("min.f(32|64)", "T T T", "$1 < $2 || $2 != $2 ? $1 : $2"),
	newForm("max.f(32|64)", "T T T", "$1 > $2 || $2 != $2 ? $1 : $2"),
	newForm("fma.rn.f32", "T T T T", "fmaf($1, $2, $3)"),
	newForm("fma.rn.f64", "T T T T", "fma($1, $2, $3)"),
	newForm("sqrt.rn.f64", "T T", "sqrt($1)"),
	newForm("rsqrt.approx.ftz.f(32|64)", "T T", "rsqrt_T($1)"),
	newForm("shl.b(32|64)", "T T u32", "$2 < 8 * sizeof(T) ? $1 << $2 : 0"),
	newForm("shr.[su]32", "T T u32", "$2 < 32 ? $1 >> $2 : $1 >> 31 >> 1"),
	newForm("shf.l.wrap.b32", "T T T u32", "((u64)$2 << 32 | $1) << ($3 & 31) >> 32"),
	newForm("popc.b32", "u32 T", "__builtin_popcount($1)"),
	newForm("not.b32", "T T", "~$1"),
	newForm("and.(pred|b32|b64)", "T T T", "$1 & $2"),
	newForm("or.(pred|b32|b64)", "T T T", "$1 | $2"),
	newForm("selp.[buf](32|64)", "T T T pred", "$3 ? $1 : $2"),
	newForm("setp.eq.[suf](32|64)", "pred T T", "$1 == $2"),
	newForm("setp.ne.[su](32|64)", "pred T T", "$1 != $2"),
	newForm("setp.lt.[suf](32|64)", "pred T T", "$1 < $2"),
	newForm("setp.le.[suf](32|64)", "pred T T", "$1 <= $2"),
	newForm("setp.gt.[suf](32|64)", "pred T T", "$1 > $2"),
	newForm("setp.ge.[suf](32|64)", "pred T T", "$1 >= $2"),
	newForm("setp.geu.f(32|64)", "pred T T", "!($1 < $2)"),
	newForm("setp.leu.f(32|64)", "pred T T", "!($1 > $2)"),
	newForm("cvt.f64.f32", "f64 T", "$1"),
	newForm("cvt.rn.f32.f64", "f32 T", "$1"),
	newForm("cvt.s64.s32", "s64 T", "$1"),
	newForm("cvt.u64.u32", "u64 T", "$1"),
	newForm("upper.b64", "u32 T", "$1 >> 32"),
	newForm("cvt.u32.u64", "u32 T", "$1"),
}

var (
	memoryOpcode = regexp.MustCompile(`^(ld|st)\.(global|shared|param)(?:\.v([24]))?\.([suf](32|64))$`)
	addressText  = regexp.MustCompile(`^\[([^+]+)(?:\+(-?\d+))?\]$`)
	specialText  = regexp.MustCompile(`^%(n?tid\.x|n?ctaid\.[xy])$`)
	integerText  = regexp.MustCompile(`^-?\d+$`)
	floatText    = regexp.MustCompile(`^0(f[0-9A-F]{8}|d[0-9A-F]{16})$`)

	errOperands = errors.New("wrong operands")
)

func variable(register string) string { return "reg_" + register[1:] }

// coder turns the operands of one instruction into C, and keeps the first error.
type coder struct {
	*Kernel
	widens bool // ld, st and cvt may keep a 32-bit integer in a 64-bit register
	err    error
}

func (k *Kernel) statement(in *Instruction) (string, error) {
	c := &coder{Kernel: k, widens: in.is("ld") || in.is("st") || in.is("cvt")}
	code := c.operation(in)
	if in.guard != "" {
		condition := c.register(in.guard, "pred")
		if in.negated {
			condition = "!" + condition
		}
		code = fmt.Sprintf("if (%s) { %s }", condition, code)
	}
	return code, c.err
}

func (c *coder) fail(err error) string {
	if c.err == nil {
		c.err = err
	}
	return ""
}

func (c *coder) operation(in *Instruction) string {
	switch in.Opcode {
	case "ret":
		return "return 0;"
	case "bar.sync":
		if in.guard != "" || !slices.Equal(in.Operands, []string{"0"}) {
			return c.fail(errOperands)
		}
		return ";" // translate adds the rest
	case "mov.b32", "mov.b64":
		if code, moved := c.moveBits(in.Operands, in.Opcode[len("mov.b"):]); moved {
			return code
		}
	case "atom.global.add.u32":
		return c.fetchAndAdd(in.Operands)
	case "bra", "bra.uni":
		if target, known := c.labels[strings.Join(in.Operands, ",")]; known {
			return fmt.Sprintf("goto L%d;", target)
		}
		return c.fail(errOperands)
	}
	if m := memoryOpcode.FindStringSubmatch(in.Opcode); m != nil {
		return c.memory(in.Operands, m[1]+"."+m[2], max(1, digits(m[3])), m[4])
	}
	for _, f := range forms {
		if f.opcode.MatchString(in.Opcode) {
			return c.arithmetic(in, f)
		}
	}
	return c.fail(errors.New("unknown instruction"))
}

func (c *coder) arithmetic(in *Instruction, f form) string {
	suffix := cType(in.Opcode[strings.LastIndex(in.Opcode, ".")+1:])
	types, code := strings.Fields(strings.ReplaceAll(f.types, "T", suffix)), strings.ReplaceAll(f.code, "T", suffix)
	if len(in.Operands) != len(types) {
		return c.fail(errOperands)
	}
	for i := 1; i < len(types); i++ {
		code = strings.ReplaceAll(code, fmt.Sprint("$", i), c.value(in.Operands[i], types[i]))
	}
	return fmt.Sprintf("%s = (%s)(%s);", c.register(in.Operands[0], types[0]), types[0], code)
}

func (c *coder) memory(operands []string, access string, count int, typ string) string {
	check := map[string]string{
		"ld.param": "parameter", "ld.global": "global", "st.global": "global", "ld.shared": "shared_read", "st.shared": "shared_write",
	}[access]
	if len(operands) != 2 || check == "" {
		return c.fail(errOperands)
	}
	store, place, list := strings.HasPrefix(access, "st"), operands[1], operands[0]
	if store {
		place, list = list, place
	}
	address, elements, size := addressText.FindStringSubmatch(place), strings.Split(strings.Trim(list, "{}"), ", "), digits(typ[1:])/8
	if address == nil || len(elements) != count {
		return c.fail(errOperands)
	}
	code := fmt.Sprintf("{ char *p = (char *)%s(t, %s + %d, %d);", check, c.value(address[1], "u64"), digits(address[2]), count*size)
	for i, element := range elements {
		if store {
			code += fmt.Sprintf(" store_%s(p + %d, %s);", typ, i*size, c.value(element, typ))
		} else {
			code += fmt.Sprintf(" %s = load_%s(p + %d);", c.register(element, typ), typ, i*size)
		}
	}
	return code + " }"
}

// moveBits moves between an integer register and a floating-point one of a size.
func (c *coder) moveBits(operands []string, size string) (code string, moved bool) {
	if len(operands) != 2 {
		return "", false
	}
	to, from := c.registers[operands[0]], c.registers[operands[1]]
	moved = to == "f"+size && from == "u"+size || to == "u"+size && from == "f"+size
	if moved {
		code = fmt.Sprintf("{ %s bits = %s; %s = load_%s(&bits); }", from, variable(operands[1]), variable(operands[0]), to)
	}
	return code, moved
}

// fetchAndAdd needs no lock, since threads run one at a time.
func (c *coder) fetchAndAdd(operands []string) string {
	if len(operands) != 3 || !addressText.MatchString(operands[1]) {
		return c.fail(errOperands)
	}
	address := addressText.FindStringSubmatch(operands[1])
	return fmt.Sprintf("{ char *p = global(t, %s + %d, 4); u32 old = load_u32(p); store_u32(p, old + %s); %s = old; }",
		c.value(address[1], "u64"), digits(address[2]), c.value(operands[2], "u32"), c.register(operands[0], "u32"))
}

// register checks that a register is declared and can hold the type.
func (c *coder) register(name, typ string) string {
	declared, wanted := c.registers[name], strings.Replace(typ, "s", "u", 1)
	if declared == wanted || c.widens && declared == "u64" && wanted == "u32" {
		return variable(name)
	}
	return c.fail(fmt.Errorf("%s is not a register of type %s", name, typ))
}

func (c *coder) value(operand, typ string) string {
	offset, isSymbol := c.symbols[operand]
	isFloat := typ[0] == 'f'
	switch {
	case isSymbol && !isFloat:
		return fmt.Sprintf("((%s)%d)", typ, offset)
	case integerText.MatchString(operand) && !isFloat:
		return fmt.Sprintf("((%s)%sull)", typ, operand)
	case floatText.MatchString(operand) && isFloat && digits(typ[1:]) == 4*len(operand[2:]):
		return fmt.Sprintf("%s_of(0x%s)", typ, operand[2:])
	case specialText.MatchString(operand) && typ == "u32":
		return "t->" + strings.Replace(operand[1:], ".", "_", 1)
	}
	return fmt.Sprintf("((%s)%s)", typ, c.register(operand, typ))
}
