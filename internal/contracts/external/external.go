// Package external evaluates an external field at a given time, whether it changes
// or not. Integrators call no field but through it.
package external

import (
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Field is the evaluator. Its methods may write to path while they run, so each
// goroutine needs its own.
type Field struct {
	static   nbody.Field
	changing nbody.ChangingField // nil for a static field
}

// Of returns the evaluator of a field, and nil for nil.
func Of(f nbody.Field) *Field {
	if f == nil {
		return nil
	}
	changing, _ := f.(nbody.ChangingField)
	return &Field{f, changing}
}

// Changes reports whether there is a field and it depends on time.
func (f *Field) Changes() bool { return f != nil && f.changing != nil }

// Potential returns the potential energy per unit mass.
func (f *Field) Potential(t float64, pos [3]float64) float64 {
	if f.changing == nil {
		return f.static.Potential(pos)
	}
	return f.changing.PotentialAt(t, pos)
}

// Along fills acc with the series of the acceleration along a path that passes path[0] at time t.
func (f *Field) Along(t float64, path, acc [][3]float64) {
	f.Series(t, path, acc)
	if path[0] != [3]float64{} || len(path) < 2 || acc[0] != [3]float64{} || path[1] == [3]float64{} {
		return
	}
	// The tip of a cusp has no force, but a body that leaves it feels the whole pull at once.
	var near, nearer [1][3]float64
	f.Series(t, [][3]float64{vec.Scale(1e-20/vec.Norm(path[1]), path[1])}, near[:])
	f.Series(t, [][3]float64{vec.Scale(1e-30/vec.Norm(path[1]), path[1])}, nearer[:])
	if vec.Norm(nearer[0]) > vec.Norm(near[0])/2 {
		acc[0] = nearer[0]
	}
}

// Series is Along without the rule for a cusp's tip, for a field that is part of another.
func (f *Field) Series(t float64, path, acc [][3]float64) {
	if f.changing == nil {
		f.static.Acceleration(path, acc)
		return
	}
	f.changing.AccelerationAt(t, path, acc)
}

// Frozen is Along in the field as it stands at t, for one or two terms. So acc[1]
// is the tidal tensor times path[1].
func (f *Field) Frozen(t float64, path, acc [][3]float64) {
	if f.Series(t, path, acc); f.changing == nil || len(path) < 2 {
		return
	}
	direction, whole := path[1], acc[1]
	path[1] = [3]float64{}
	f.changing.AccelerationAt(t, path, acc)
	path[1], acc[1] = direction, vec.Sub(whole, acc[1])
}

// At returns a field as it stands at time t, for measurements. It gives one or two terms.
func At(f nbody.Field, t float64) nbody.Field {
	if evaluator := Of(f); evaluator.Changes() {
		return instant{evaluator, t}
	}
	return f
}

type instant struct {
	field *Field
	time  float64
}

func (i instant) Potential(pos [3]float64) float64 { return i.field.Potential(i.time, pos) }

func (i instant) Acceleration(path, acc [][3]float64) { i.field.Frozen(i.time, path, acc) }

// Mirror returns the field with time running the other way.
func Mirror(f nbody.Field) nbody.Field {
	if changing, ok := f.(nbody.ChangingField); ok {
		return nbody.Changing(mirror{changing})
	}
	return f
}

type mirror struct{ forwards nbody.ChangingField }

func (m mirror) PotentialAt(t float64, pos [3]float64) float64 {
	return m.forwards.PotentialAt(-t, pos)
}

func (m mirror) AccelerationAt(t float64, path, acc [][3]float64) {
	negateOdd(path)
	m.forwards.AccelerationAt(-t, path, acc)
	negateOdd(path)
	negateOdd(acc)
}

func negateOdd(series [][3]float64) {
	for k := 1; k < len(series); k += 2 {
		series[k] = vec.Scale(-1, series[k])
	}
}
