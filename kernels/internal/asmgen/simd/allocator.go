package simd

import (
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// allocator assigns vector registers in one pass. When they run out, it evicts the value whose
// next use is furthest away, and if possible one that is in memory already.
type allocator struct {
	*Kernel
	owners  []*Value             // by register
	busy    []bool               // registers that the current step needs
	maskIn  map[reg.Register]int // the number of the mask in each mask register
	stack   reg.Register
	slots   int
	spare   []operand.Op // slots whose values are dead
	scratch operand.Op   // passes constants to vector registers
}

func newAllocator(k *Kernel) *allocator {
	return &allocator{Kernel: k, owners: make([]*Value, k.registers()), busy: make([]bool, k.registers()), stack: k.Ctx.GP64(), maskIn: map[reg.Register]int{}}
}

func (a *allocator) run() {
	for position, s := range a.steps {
		for _, v := range s.reads {
			v.uses = append(v.uses, position)
		}
	}
	a.Ctx.LEAQ(operand.NewStackAddr(a.Bytes()-1), a.stack)
	a.Ctx.ANDQ(operand.I32(-a.Bytes()), a.stack)
	a.scratch = a.slot()
	a.placeLasting()
	for _, s := range a.steps {
		clear(a.busy)
		for _, v := range s.reads {
			v.uses = v.uses[1:]
			if v.register != none {
				a.busy[v.register] = true
			}
		}
		s.emit(a)
		for _, v := range s.reads {
			if a.dead(v) {
				a.release(v)
			}
			if a.dead(v) && v.spilled {
				a.spare, v.spilled = append(a.spare, v.home), false
			}
		}
	}
	a.Ctx.AllocLocal((a.slots + 1) * a.Bytes())
}

// placeLasting gives registers to accumulators first and then to invariants, as
// far as the temporaries allow, and stack slots to the rest.
func (a *allocator) placeLasting() {
	temporaries := a.peakTemporaries()
	free := a.registers()
	place := func(v *Value, reserve int, fill func(reg.Register)) {
		if free <= reserve {
			fill(a.vector(0))
			v.home = a.slot()
			a.move(a.vector(0), v.home)
			return
		}
		free--
		v.register, v.pinned, a.owners[free] = free, true, v
		fill(a.vector(free))
	}
	for _, v := range a.accumulators {
		place(v, min(temporaries, a.Temporaries), func(r reg.Register) { a.instruction("VXORPD", r, r, r) })
	}
	for _, inv := range a.invariants {
		place(inv.value, temporaries, func(r reg.Register) { a.broadcast(inv.source(a), r) })
	}
}

func (a *allocator) peakTemporaries() int {
	live := map[*Value]bool{}
	peak := 0
	for position, s := range a.steps {
		for _, v := range s.reads {
			if live[v] = true; v.lasting || v.uses[len(v.uses)-1] == position {
				delete(live, v)
			}
		}
		if s.result != nil && len(s.result.uses) > 0 {
			live[s.result] = true
		}
		peak = max(peak, len(live))
	}
	return max(peak+1, 4)
}

func (a *allocator) dead(v *Value) bool { return len(v.uses) == 0 && !v.pinned }

func (a *allocator) release(v *Value) {
	if v.register != none {
		a.owners[v.register], v.register = nil, none
	}
}

// claim finds a register for v, which is not yet filled.
func (a *allocator) claim(v *Value) reg.Register {
	best, furthest := none, none
	for r, owner := range a.owners {
		if a.busy[r] || owner != nil && owner.pinned {
			continue
		}
		if owner == nil || len(owner.uses) == 0 {
			best = r
			break
		}
		next := owner.uses[0]
		if owner.home != nil { // it needs no store, which costs far more than a load
			next += len(a.steps)
		}
		if next > furthest {
			best, furthest = r, next
		}
	}
	if victim := a.owners[best]; victim != nil {
		if victim.home == nil && len(victim.uses) > 0 {
			victim.home, victim.spilled = a.slot(), true
			a.move(a.vector(best), victim.home)
		}
		a.release(victim)
	}
	a.owners[best], a.busy[best], v.register = v, true, best
	return a.vector(best)
}

// result finds a register for the result of a step, if possible that of an
// operand which the step reads for the last time.
func (a *allocator) result(v *Value, operands ...*Value) reg.Register {
	i := slices.IndexFunc(operands, a.expiring)
	if i < 0 {
		return a.claim(v)
	}
	r := operands[i].register
	a.release(operands[i])
	a.owners[r], v.register = v, r
	return a.vector(r)
}

func (a *allocator) expiring(v *Value) bool { return v.register != none && a.dead(v) }

// inRegister returns v's register, loading it if need be.
func (a *allocator) inRegister(v *Value) reg.Register {
	if v.register == none {
		a.move(v.home, a.claim(v))
	}
	return a.vector(v.register)
}

// anywhere returns v as a register or, where that saves a register, as an address.
func (a *allocator) anywhere(v *Value) operand.Op {
	if v.register == none && (v.lasting || len(v.uses) == 0) {
		return v.home
	}
	return a.inRegister(v)
}

func (a *allocator) slot() operand.Op {
	if last := len(a.spare) - 1; last >= 0 {
		slot := a.spare[last]
		a.spare = a.spare[:last]
		return slot
	}
	a.slots++
	return At(a.stack, (a.slots-1)*a.Bytes())
}

func (a *allocator) constant(bits uint64) operand.Op {
	register := a.Ctx.GP64()
	a.Ctx.MOVQ(operand.U64(bits), register)
	a.Ctx.MOVQ(register, a.scratch)
	return a.scratch
}

func (a *allocator) move(from, to operand.Op) { a.instruction("VMOVUPD", from, to) }

func (a *allocator) broadcast(from, to operand.Op) {
	if a.Single {
		a.instruction("VBROADCASTSS", from, to)
	} else {
		a.instruction("VBROADCASTSD", from, to)
	}
}

func (a *allocator) vector(index int) reg.Register { return sized(index, a.Bytes()) }

// sized returns the 16, 32 or 64 low bytes of a vector register.
func sized(index, bytes int) reg.Register {
	return reg.Vector.Lookup(reg.Index(index), map[int]reg.Spec{16: reg.S128, 32: reg.S256, 64: reg.S512}[bytes])
}
