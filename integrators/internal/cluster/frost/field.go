package frost

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/nbody"
)

// An external field is part of each body's own Hamiltonian, H_S or H_F, so the
// split of equation 41 is unchanged. It enters the FSI step's force and gradient.

type fieldTerm int

const (
	fieldAcceleration fieldTerm = iota // adds the acceleration
	fieldGradient                      // adds the tidal tensor times acc
	fieldRate                          // raises the step rate
)

// fieldGrain is the number of bodies that is worth a worker.
const fieldGrain = 1024

type fieldTask struct {
	field   *external.Field
	scratch []fieldScratch // by worker

	system *system
	term   fieldTerm
	first  int
	out    *nbody.Vectors
}

type fieldScratch struct {
	path, acc [3][3]float64
	_         [64]byte // keeps workers off each other's cache lines
}

func newFieldTask(setup *method.Setup) *fieldTask {
	if setup.Field == nil {
		return nil
	}
	return &fieldTask{field: external.Of(setup.Field), scratch: make([]fieldScratch, max(setup.Backend.Describe().Threads, 1))}
}

func (f *fieldTask) apply(y *system, term fieldTerm, s span, out *nbody.Vectors) {
	f.system, f.term, f.first, f.out = y, term, s.lo, out
	y.backend.Each(s.len(), fieldGrain, f)
}

// Run implements backend.Task.
func (f *fieldTask) Run(worker, lo, hi int) {
	y, w := f.system, &f.scratch[worker]
	for i := f.first + lo; i < f.first+hi; i++ {
		w.path[0] = y.pos.At(i)
		if f.term == fieldRate {
			f.out[0][i] = max(f.out[0][i], f.frequency(w, y.vel.At(i))/y.params.Eta)
			continue
		}
		terms := 1
		if f.term == fieldGradient {
			terms, w.path[1] = 2, y.acc.At(i)
		}
		f.field.Frozen(y.fieldTime, w.path[:terms], w.acc[:terms])
		for k := range 3 {
			f.out[k][i] += w.acc[terms-1][k]
		}
	}
}

// frequency is the field's counterpart of the free-fall and fly-by rates. Around
// a point mass they are about √(GM/r³) and v/r; in a harmonic core only the first remains.
func (f *fieldTask) frequency(w *fieldScratch, vel [3]float64) float64 {
	w.path[1], w.path[2] = vel, [3]float64{}
	f.field.Along(f.system.fieldTime, w.path[:], w.acc[:])
	pull, change, bend := norm(w.acc[0]), norm(w.acc[1]), norm(w.acc[2])
	rate := 0.0
	if change > 0 {
		rate = min(change/pull, bend/change)
	}
	if f.field.Changes() {
		f.field.Frozen(f.system.fieldTime, w.path[:2], w.acc[:2])
	}
	if tide := norm(w.acc[1]); tide > 0 {
		rate = max(rate, math.Sqrt(tide/norm(vel)))
	}
	if pull > 0 {
		w.path[1] = w.acc[0]
		f.field.Frozen(f.system.fieldTime, w.path[:2], w.acc[:2])
		rate = max(rate, math.Sqrt(norm(w.acc[1])/pull))
	}
	return rate
}

func norm(v [3]float64) float64 { return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) }

// addFieldWork adds G times the energy that a changing field gives s in a time h, at its present rate.
func (y *system) addFieldWork(s span, h float64) {
	if !y.countsFieldWork {
		return
	}
	const part = 32
	for i, field, dt := s.lo, y.field.field, h/part; i < s.tracers; i++ {
		y.fieldWork += y.gm[i] * (field.Potential(y.fieldTime+dt, y.pos.At(i)) - field.Potential(y.fieldTime-dt, y.pos.At(i))) * part / 2
	}
}
