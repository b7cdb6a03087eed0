package cpu

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// farAway is where the massless bodies that fill up a vector sit.
const farAway = 1e40

// columns is the larger set of a mutual sum, in blocks with the fields x, y, z, GM,
// the kernel's extra vector if it has one, and the results.
type columns struct {
	lanes  int // 1 for no blocks
	kernel backend.Kernel
	set    backend.Set
	inputs [][]float64
	fields int
	buffer []float64
	plain  backend.Set // without blocks: the set itself, with its results in buffer
}

func (c *columns) attach(kernel backend.Kernel, set backend.Set, lanes int) {
	c.kernel, c.set, c.lanes = kernel, set, lanes
	n := set.Len()
	if c.lanes == 1 {
		c.buffer, c.plain = grow(c.buffer, 3*n), set
		c.plain.Out = nbody.Vectors{c.buffer[:n], c.buffer[n : 2*n], c.buffer[2*n:]}
		return
	}
	c.inputs = append(c.inputs[:0], set.Pos[0], set.Pos[1], set.Pos[2], set.GM)
	if extra := kernel.Extra(&c.set); extra != nil {
		c.inputs = append(c.inputs, extra[:]...)
	}
	c.fields = len(c.inputs) + kernel.Outputs()
	c.buffer = grow(c.buffer, roundUp(n, c.lanes)*c.fields)
}

// block returns the block that starts with body i.
func (c *columns) block(i int) *float64 { return &c.buffer[i*c.fields] }

type packColumns columns

func (c *packColumns) Run(_, lo, hi int) {
	lanes := c.lanes
	if lanes == 1 {
		for _, out := range c.plain.Out {
			clear(out[lo:hi])
		}
		return
	}
	for i := lo; i < hi; i += lanes {
		block := c.buffer[i*c.fields:][:lanes*c.fields]
		if i+lanes > hi {
			c.packLast(block, i, hi)
			return
		}
		// Copies of a fixed size compile to a few moves; lanes is 4 or 8.
		for field, values := range c.inputs {
			for lane := 0; lane < lanes; lane += 4 {
				quad := [4]float64(values[i+lane:])
				*(*[4]float64)(block[field*lanes+lane:]) = quad
			}
		}
		clear(block[len(c.inputs)*lanes:])
	}
}

func (c *packColumns) packLast(block []float64, lo, hi int) {
	clear(block)
	for lane := range c.lanes {
		block[lane] = farAway
	}
	for field, values := range c.inputs {
		copy(block[field*c.lanes:], values[lo:hi])
	}
}

type mergeColumns columns

func (c *mergeColumns) Run(_, lo, hi int) {
	lanes := c.lanes
	for axis := range c.kernel.Outputs() {
		out := c.set.Out[axis]
		if lanes == 1 {
			c.merge(out[lo:hi], c.plain.Out[axis][lo:])
			continue
		}
		for i := lo; i < hi; i += lanes {
			c.merge(out[i:min(i+lanes, hi)], c.buffer[i*c.fields+(len(c.inputs)+axis)*lanes:])
		}
	}
}

func (c *mergeColumns) merge(out, partial []float64) {
	partial = partial[:len(out)]
	if c.kernel == backend.StepRate {
		for i, rate := range partial {
			out[i] = max(out[i], rate)
		}
		return
	}
	for i, term := range partial {
		out[i] += term
	}
}
