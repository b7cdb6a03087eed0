package simd

import (
	"slices"

	"github.com/mmcloughlin/avo/operand"
)

// record adds a step that makes a new value.
func (k *Kernel) record(emit func(a *allocator, result *Value), reads ...*Value) *Value {
	result := &Value{register: none}
	k.steps = append(k.steps, step{result, reads, func(a *allocator) { emit(a, result) }})
	return result
}

// Load returns the vector at an address. It is read when first needed, so it
// must be used before the address or its contents change.
func (k *Kernel) Load(address operand.Mem) *Value { return &Value{register: none, home: address} }

// Splat returns the number at an address in every lane, read at this point.
func (k *Kernel) Splat(address operand.Mem) *Value {
	return k.record(func(a *allocator, result *Value) { a.broadcast(address, a.claim(result)) })
}

// Store writes a vector.
func (k *Kernel) Store(address operand.Mem, v *Value) { k.storePart(address, v, k.Bytes()) }

func (k *Kernel) storePart(address operand.Mem, v *Value, bytes int) {
	k.steps = append(k.steps, step{reads: []*Value{v}, emit: func(a *allocator) {
		a.inRegister(v)
		a.move(sized(v.register, bytes), address)
	}})
}

// Binary applies an instruction of the form result = x op y, after any immediate operand.
func (k *Kernel) Binary(mnemonic string, x, y *Value, immediate ...operand.Op) *Value {
	return k.record(func(a *allocator, result *Value) {
		left, right := a.inRegister(x), a.anywhere(y)
		a.instruction(mnemonic, append(immediate, right, left, a.result(result, x, y))...)
	}, x, y)
}

func (k *Kernel) commutative(stem string, x, y *Value) *Value {
	return k.record(func(a *allocator, result *Value) {
		if x.register == none {
			x, y = y, x
		}
		left, right := a.inRegister(x), a.anywhere(y)
		a.instruction(k.typed(stem), right, left, a.result(result, x, y))
	}, x, y)
}

// Unary applies an instruction with one operand, after any immediate.
func (k *Kernel) Unary(mnemonic string, x *Value, immediate ...operand.Op) *Value {
	return k.record(func(a *allocator, result *Value) {
		source := a.anywhere(x)
		a.instruction(mnemonic, append(immediate, source, a.result(result, x))...)
	}, x)
}

// Add returns x + y.
func (k *Kernel) Add(x, y *Value) *Value { return k.commutative("VADD", x, y) }

// Sub returns x − y.
func (k *Kernel) Sub(x, y *Value) *Value { return k.Binary(k.typed("VSUB"), x, y) }

// Mul returns x·y.
func (k *Kernel) Mul(x, y *Value) *Value { return k.commutative("VMUL", x, y) }

// Div returns x/y.
func (k *Kernel) Div(x, y *Value) *Value { return k.Binary(k.typed("VDIV"), x, y) }

// Min returns the smaller of x and y.
func (k *Kernel) Min(x, y *Value) *Value { return k.commutative("VMIN", x, y) }

// Max returns the larger of x and y.
func (k *Kernel) Max(x, y *Value) *Value { return k.commutative("VMAX", x, y) }

// Sqrt returns √x, correctly rounded.
func (k *Kernel) Sqrt(x *Value) *Value { return k.Unary(k.typed("VSQRT"), x) }

// MulAdd returns z + x·y, rounded once.
func (k *Kernel) MulAdd(x, y, z *Value) *Value { return k.fused("VFMADD", x, y, z) }

// MulSub returns z − x·y, rounded once.
func (k *Kernel) MulSub(x, y, z *Value) *Value { return k.fused("VFNMADD", x, y, z) }

// fused picks the form that overwrites an operand which is no longer needed.
func (k *Kernel) fused(stem string, x, y, z *Value) *Value {
	return k.record(func(a *allocator, result *Value) {
		if x.register == none || a.expiring(y) {
			x, y = y, x
		}
		overwrite := !a.expiring(z) && a.expiring(x) && !k.NEON // which can only add to the result
		if overwrite && y.register == none && z.register != none {
			addend, factor := a.inRegister(z), a.anywhere(y)
			a.instruction(k.typed(stem+"132"), factor, addend, a.result(result, x))
			return
		}
		if overwrite {
			factor, addend := a.inRegister(y), a.anywhere(z)
			a.instruction(k.typed(stem+"213"), addend, factor, a.result(result, x))
			return
		}
		left, right := a.inRegister(x), a.anywhere(y)
		addend := z.home
		if z.register != none {
			addend = a.vector(z.register)
		}
		sum := a.result(result, z)
		if addend != operand.Op(sum) {
			a.move(addend, sum)
		}
		a.instruction(k.typed(stem+"231"), right, left, sum)
	}, x, y, z)
}

// Accumulate adds x·y to an accumulator.
func (k *Kernel) Accumulate(sum, x, y *Value) { k.accumulate("VFMADD231", sum, x, y) }

// Deduct takes x·y from an accumulator.
func (k *Kernel) Deduct(sum, x, y *Value) { k.accumulate("VFNMADD231", sum, x, y) }

func (k *Kernel) accumulate(stem string, sum, x, y *Value) {
	k.update(sum, []*Value{x, y}, func(a *allocator, register operand.Op) {
		if x.register == none {
			x, y = y, x
		}
		left, right := a.inRegister(x), a.anywhere(y)
		a.instruction(k.typed(stem), right, left, register)
	})
}

// Raise lifts an accumulator to at least x.
func (k *Kernel) Raise(largest, x *Value) {
	k.update(largest, []*Value{x}, func(a *allocator, register operand.Op) {
		a.instruction(k.typed("VMAX"), a.anywhere(x), register, register)
	})
}

func (k *Kernel) update(variable *Value, reads []*Value, emit func(a *allocator, register operand.Op)) {
	k.steps = append(k.steps, step{reads: slices.Concat(reads, []*Value{variable}), emit: func(a *allocator) {
		register := a.inRegister(variable)
		emit(a, register)
		if !variable.pinned {
			a.move(register, variable.home)
			a.release(variable)
		}
	}})
}

// Vector is a 3-vector in every lane.
type Vector [3]*Value

// Vector builds a 3-vector from its components.
func (k *Kernel) Vector(component func(axis int) *Value) Vector {
	return Vector{component(0), component(1), component(2)}
}

// Minus returns x − y.
func (k *Kernel) Minus(x, y Vector) Vector {
	return k.Vector(func(axis int) *Value { return k.Sub(x[axis], y[axis]) })
}

// Dot returns x·y, plus start unless that is nil.
func (k *Kernel) Dot(x, y Vector, start *Value) *Value {
	for axis := range x {
		if start == nil {
			start = k.Mul(x[axis], y[axis])
		} else {
			start = k.MulAdd(x[axis], y[axis], start)
		}
	}
	return start
}
