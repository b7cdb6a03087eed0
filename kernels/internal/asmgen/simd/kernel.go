// Package simd is a small expression language on top of avo. A formula is written
// once, and comes out as AVX2, AVX-512 or NEON code in single or double precision,
// with vector registers allocated and spilled as needed.
//
// Operations are recorded, and emitted by Kernel.Finish. A Value computed inside
// a loop lives within one iteration; only invariants (Const, Broadcast) and
// accumulators outlive it.
package simd

import (
	"fmt"
	"math"
	"reflect"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Target is an instruction set and a precision.
type Target struct {
	Wide   bool // AVX-512 rather than AVX2
	NEON   bool // AVX2 code that package neon will rewrite for arm64
	Single bool
}

// Name returns the suffix of the target's function names.
func (t Target) Name() string {
	if t.Wide {
		return "AVX512"
	}
	if t.NEON {
		return "NEON"
	}
	return "AVX2"
}

// Bytes returns the size of a vector.
func (t Target) Bytes() int {
	if t.Wide {
		return 64
	}
	return 32
}

// Size returns the size of one number.
func (t Target) Size() int {
	if t.Single {
		return 4
	}
	return 8
}

// Lanes returns the numbers in a vector.
func (t Target) Lanes() int { return t.Bytes() / t.Size() }

func (t Target) registers() int {
	if t.NEON {
		return 15
	}
	return t.Bytes() / 2
}

// Value is a vector.
type Value struct {
	register int        // none when it is not in one
	home     operand.Op // where it is in memory, if anywhere
	lasting  bool       // an invariant or an accumulator
	spilled  bool       // home is a slot that it holds while it lives
	pinned   bool       // keeps its register throughout
	uses     []int      // the steps that have yet to read it
}

const none = -1

// step is one recorded operation.
type step struct {
	result *Value
	reads  []*Value
	emit   func(a *allocator)
}

// Kernel is one assembly function under construction.
type Kernel struct {
	Target
	Ctx *build.Context

	// Temporaries is the number of registers that accumulators must leave free.
	Temporaries int

	// SpareDivider makes the next inverse roots use products instead. A formula that would
	// wait for the divider sets it for every other root. AVX-512 always uses products.
	SpareDivider bool

	steps        []step
	invariants   []invariant
	accumulators []*Value
	constants    map[uint64]*Value
	masks        int
	labels       int
}

type invariant struct {
	value  *Value
	source func(a *allocator) operand.Op
}

// Begin starts the function name + target.Name().
func Begin(ctx *build.Context, target Target, name, signature, doc string) *Kernel {
	ctx.Function(name + target.Name())
	ctx.SignatureExpr(signature)
	ctx.Doc(name + target.Name() + " " + doc)
	ctx.Pragma("noescape")
	return &Kernel{Target: target, Ctx: ctx, Temporaries: 7, constants: map[uint64]*Value{}}
}

// Param loads a pointer or integer parameter.
func (k *Kernel) Param(name string) reg.GPVirtual {
	register := k.Ctx.GP64()
	k.Ctx.Load(k.Ctx.Param(name), register)
	return register
}

// FloatParam returns a floating-point parameter in every lane.
func (k *Kernel) FloatParam(name string) *Value {
	param, err := k.Ctx.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return k.Broadcast(param.Addr)
}

// At returns the address base + offset.
func At(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

// Broadcast returns an invariant: the number at an address on entry, in every lane.
func (k *Kernel) Broadcast(address operand.Mem) *Value {
	return k.invariant(func(*allocator) operand.Op { return address })
}

// Const returns an invariant with x in every lane.
func (k *Kernel) Const(x float64) *Value {
	if k.Single {
		return k.pattern(uint64(math.Float32bits(float32(x))))
	}
	return k.pattern(math.Float64bits(x))
}

// pattern returns an invariant with the given bits in every lane.
func (k *Kernel) pattern(bits uint64) *Value {
	if k.constants[bits] == nil {
		k.constants[bits] = k.invariant(func(a *allocator) operand.Op { return a.constant(bits) })
	}
	return k.constants[bits]
}

func (k *Kernel) invariant(source func(*allocator) operand.Op) *Value {
	value := &Value{register: none, lasting: true}
	k.invariants = append(k.invariants, invariant{value, source})
	return value
}

// Accumulator returns a variable that starts at zero.
func (k *Kernel) Accumulator() *Value {
	value := &Value{register: none, lasting: true}
	k.accumulators = append(k.accumulators, value)
	return value
}

// Scalar records plain avo instructions that touch no vector.
func (k *Kernel) Scalar(emit func()) {
	k.steps = append(k.steps, step{emit: func(*allocator) { emit() }})
}

// Loop runs body count times, at least once, counting the register down to zero.
func (k *Kernel) Loop(count reg.Register, body func()) {
	top := k.label("loop")
	k.Scalar(func() { k.Ctx.Label(top) })
	body()
	k.Scalar(func() {
		k.Ctx.DECQ(count)
		k.Ctx.JNZ(operand.LabelRef(top))
	})
}

// Advance adds a number of bytes to a pointer.
func (k *Kernel) Advance(pointer reg.Register, bytes int) {
	k.Scalar(func() { k.Ctx.ADDQ(operand.U32(bytes), pointer) })
}

// Interleave records n independent strands and alternates their instructions,
// which keeps the processor's queues from filling with one long dependent chain.
func (k *Kernel) Interleave(n int, strand func(i int)) {
	start := len(k.steps)
	var strands [][]step
	longest := 0
	for i := range n {
		strand(i)
		strands = append(strands, append([]step(nil), k.steps[start:]...))
		longest = max(longest, len(strands[i]))
		k.steps = k.steps[:start]
	}
	for position := range longest {
		for _, steps := range strands {
			if position < len(steps) {
				k.steps = append(k.steps, steps[position])
			}
		}
	}
}

// Return sets the function's result to a constant.
func (k *Kernel) Return(x float64) {
	result, err := k.Ctx.ReturnIndex(0).Resolve()
	if err != nil {
		panic(err)
	}
	bits := k.Ctx.GP64()
	k.Scalar(func() {
		k.Ctx.MOVQ(operand.U64(math.Float64bits(x)), bits)
		k.Ctx.MOVQ(bits, result.Addr)
	})
}

// Finish allocates registers and emits the function.
func (k *Kernel) Finish() {
	newAllocator(k).run()
	k.Ctx.VZEROUPPER()
	k.Ctx.RET()
}

func (k *Kernel) label(stem string) string {
	k.labels++
	return fmt.Sprint(stem, k.labels)
}

// typed completes a mnemonic, such as VADD to VADDPD.
func (k *Kernel) typed(stem string) string {
	if k.Single {
		return stem + "PS"
	}
	return stem + "PD"
}

// instruction emits by mnemonic, with operands in Go's order.
func (k *Kernel) instruction(mnemonic string, operands ...operand.Op) {
	arguments := make([]reflect.Value, len(operands))
	for i, op := range operands {
		arguments[i] = reflect.ValueOf(op)
	}
	reflect.ValueOf(k.Ctx).MethodByName(mnemonic).Call(arguments)
}
