package backend

import "context"

// Interruptible returns a back end whose large potential sums end soon after ctx does,
// with its error. They are taken block by block, so their rounding is not that of b.
func Interruptible(ctx context.Context, b Backend) Backend {
	block := 1 << 14
	if b.Describe().Name != "cpu" {
		block = 1 << 18
	}
	return interruptible{b, ctx.Err, block}
}

type interruptible struct {
	Backend
	stopped func() error
	block   int // bodies whose pairs take a small part of a second
}

func (b interruptible) Sum(kernel Kernel, set, other *Set, params Params) error {
	n := set.Len()
	if kernel != Potential || other != nil || n <= 2*b.block {
		return b.Backend.Sum(kernel, set, other, params)
	}
	parts := *set
	parts.Out[0] = make([]float64, n)
	clear(set.Out[0][:n])
	slice := func(lo int) *Set { return new(parts.Slice(lo, min(lo+b.block, n))) }
	collect := func(lo int) {
		for i := lo; i < min(lo+b.block, n); i++ {
			set.Out[0][i] += parts.Out[0][i]
		}
	}
	for i := 0; i < set.Massive; i += b.block {
		for j := i; j < n; j += b.block {
			if err := b.stopped(); err != nil {
				return err
			}
			if other = nil; j > i {
				other = slice(j)
			}
			if err := b.Backend.Sum(kernel, slice(i), other, params); err != nil {
				return err
			}
			if collect(i); j > i {
				collect(j)
			}
		}
	}
	return nil
}
