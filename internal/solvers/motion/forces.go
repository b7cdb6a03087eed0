package motion

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// Forces evaluates mutual gravity on the back end, and the external field.
type Forces struct {
	Pairs int64 // ordered pairs evaluated so far

	// FieldTime is the time of the positions at which the field is next evaluated.
	FieldTime float64

	backend backend.Backend
	params  backend.Params
	field   *fieldTask
}

// NewForces returns the forces of a setup.
func NewForces(setup *method.Setup) Forces {
	f := Forces{FieldTime: setup.Start, backend: setup.Backend, params: backend.Params{Softening: setup.Softening, Eta: 1}}
	if setup.Field != nil {
		f.field = &fieldTask{field: external.Of(setup.Field), scratch: make([]fieldScratch, max(setup.Backend.Describe().Threads, 1))}
	}
	return f
}

// BeginStep implements fixedstep.Timed.
func (f *Forces) BeginStep(t float64) { f.FieldTime = t }

// Interactions returns Pairs.
func (f *Forces) Interactions() int64 { return f.Pairs }

// Mutual is the back end's Sum, counted.
func (f *Forces) Mutual(kernel backend.Kernel, a, b *backend.Set) error {
	f.Pairs += backend.Pairs(a, b)
	return f.backend.Sum(kernel, a, b, f.params)
}

// Total writes the Acceleration or Gradient within a set, field included, to its Out.
func (f *Forces) Total(kernel backend.Kernel, set *backend.Set) error {
	if err := f.Mutual(kernel, set, nil); err != nil {
		return err
	}
	f.AddField(kernel, set)
	return nil
}

// AddField adds the field's Acceleration, or its Gradient, which is the tidal
// tensor times Acc, to the set's Out.
func (f *Forces) AddField(kernel backend.Kernel, set *backend.Set) {
	const grain = 1024
	if f.field != nil {
		f.field.time, f.field.set, f.field.gradient = f.FieldTime, set, kernel == backend.Gradient
		f.backend.Each(set.Len(), grain, f.field)
	}
}

type fieldTask struct {
	field    *external.Field
	time     float64
	scratch  []fieldScratch // by worker
	set      *backend.Set
	gradient bool
}

type fieldScratch struct {
	path, acc [2][3]float64
	_         [64]byte // keeps workers off each other's cache lines
}

// Run implements backend.Task.
func (t *fieldTask) Run(worker, lo, hi int) {
	w := &t.scratch[worker]
	for i := lo; i < hi; i++ {
		terms := 1
		if w.path[0] = t.set.Pos.At(i); t.gradient {
			terms, w.path[1] = 2, t.set.Acc.At(i)
		}
		t.field.Frozen(t.time, w.path[:terms], w.acc[:terms])
		for k, value := range w.acc[terms-1] {
			t.set.Out[k][i] += value
		}
	}
}
