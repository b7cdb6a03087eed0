// Package events finds where functions of an orbit change sign, on a solver's dense output.
package events

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
)

// Crossing is a change of sign.
type Crossing struct {
	Time      float64
	Condition *Condition
	Rising    bool // with time, whichever way the run goes
}

// Detector follows a set of conditions from step to step.
type Detector struct {
	system     *forces.System
	conditions []Condition
	signs      []float64 // zero until a condition has left its noise

	dense      solver.Dense
	err        error // the first from dense
	y          []float64
	scene      forces.Scene
	start, end []reading
	found      []Crossing
}

// NewDetector returns a detector for states of the given length, which starts in a scene.
func NewDetector(system *forces.System, conditions []Condition, size int, first *forces.Scene) *Detector {
	n := len(conditions)
	d := &Detector{
		system: system, conditions: conditions, signs: make([]float64, n),
		y: make([]float64, size), scene: system.NewScene(), start: make([]reading, n), end: make([]reading, n),
	}
	for i := range conditions {
		c := &conditions[i]
		c.index = i
		switch value := c.measure(first).value; {
		case c.Kind == Impact:
			d.signs[i] = 1
		case c.Kind == Penumbra || c.Kind == Umbra || math.Abs(value) > noise:
			d.signs[i] = math.Copysign(1, value)
		}
	}
	return d
}

// Conditions returns those that the detector follows.
func (d *Detector) Conditions() []Condition { return d.conditions }

// Below reports whether a condition is negative.
func (d *Detector) Below(c *Condition) bool { return d.signs[c.index] < 0 }

// Sync saves or loads what the detector knows.
func (d *Detector) Sync(c *state.Codec) { c.Sync("signs", &d.signs) }

// Scan returns the crossings in a solver's last step, in the order of the run, up
// to the first one that is Final. They are valid until the next call.
func (d *Detector) Scan(dense solver.Dense) ([]Crossing, error) {
	d.dense, d.err, d.found = dense, nil, d.found[:0]
	if len(d.conditions) == 0 {
		return nil, nil
	}
	from, to := dense.Interval()
	stride := d.read(from, d.start)
	for a := from; a != to && d.err == nil; {
		// Within a stride no condition has more than one extremum.
		b := a + math.Copysign(max(stride, math.Abs(to-from)/4096), to-from)
		if b == a || !((to-b)/(to-from) > 0) {
			b = to
		}
		stride = d.read(b, d.end)
		if d.scanStride(a, b) {
			break
		}
		a, d.start, d.end = b, d.end, d.start
	}
	return d.found, d.err
}

// read measures every condition at t, and returns how far it is safe to go without looking.
func (d *Detector) read(t float64, readings []reading) float64 {
	scene, least := d.sceneAt(t), math.Inf(1)
	for i := range d.conditions {
		c := &d.conditions[i]
		readings[i] = c.measure(scene)
		pos, vel := scene.Between(c.Body, c.Other)
		if time := forces.Timescale(d.system.GM[c.Body]+d.system.GM[c.Other], pos, vel); time < least {
			least = time
		}
	}
	return least / 8
}

func (d *Detector) sceneAt(t float64) *forces.Scene {
	d.err = cmp.Or(d.err, d.dense.At(t, d.y))
	d.system.Load(&d.scene, t, d.y, d.y[len(d.y)/2:])
	return &d.scene
}

// scanStride records the crossings from a to b, and reports whether one was final.
func (d *Detector) scanStride(a, b float64) bool {
	first, forwards := len(d.found), b > a
	for i := range d.conditions {
		d.search(&d.conditions[i], a, b)
	}
	found := d.found[first:]
	slices.SortStableFunc(found, func(p, q Crossing) int { return cmp.Compare(math.Abs(p.Time-a), math.Abs(q.Time-a)) })
	for k := range found {
		sign := &d.signs[found[k].Condition.index]
		*sign = -*sign
		found[k].Rising = *sign > 0 == forwards
		if found[k].Condition.Final {
			d.found = d.found[:first+k+1]
			return true
		}
	}
	return false
}

// search appends one condition's crossings: one, or two if it dips through zero and comes back.
func (d *Detector) search(c *Condition, a, b float64) {
	sign, start, end := d.signs[c.index], d.start[c.index], d.end[c.index]
	if sign == 0 || c.Kind.noisy() && max(math.Abs(start.value), math.Abs(end.value)) <= noise && sign*end.value < 0 {
		// A sign that has changed only within the noise is forgotten.
		if d.signs[c.index] = 0; math.Abs(end.value) > noise {
			d.signs[c.index] = math.Copysign(1, end.value)
		}
		return
	}
	value := func(t float64) float64 { return sign * c.measure(d.sceneAt(t)).value }
	record := func(t float64) { d.found = append(d.found, Crossing{Time: t, Condition: c}) }
	// An extremum lies between rates of opposite signs. Side makes the first of them positive.
	extremum := func(side float64) (float64, bool) {
		side *= math.Copysign(1, b-a)
		if !(side*start.rate > 0 && side*end.rate < 0) {
			return 0, false
		}
		return root(func(t float64) float64 { return side * c.measure(d.sceneAt(t)).rate }, a, b, side*start.rate, side*end.rate), true
	}
	if sign*end.value < 0 {
		// Just after a crossing the value is noise, which must not pass for the next crossing.
		if peak, ok := extremum(sign); ok {
			record(root(value, peak, b, value(peak), sign*end.value))
		} else {
			record(root(value, a, b, sign*start.value, sign*end.value))
		}
	} else if turn, ok := extremum(-sign); ok {
		if depth := value(turn); depth < 0 {
			record(root(value, a, turn, sign*start.value, depth))
			record(root(func(t float64) float64 { return -value(t) }, turn, b, -depth, -sign*end.value))
		}
	}
}

// root returns the first time from a to b at which f is no longer positive, to
// the rounding of the time, by the Illinois method. fb is not positive.
func root(f func(float64) float64, a, b, fa, fb float64) float64 {
	if fa < 0 {
		return a
	}
	resolution := 0x1p-52 * max(math.Abs(a), math.Abs(b))
	side := 0
	for pass := 0; math.Abs(b-a) > resolution && fb != 0; pass++ {
		t := a + (b-a)*fa/(fa-fb)
		if pass > 24 || !((t-a)*(b-t) > 0) {
			t = (a + b) / 2
		}
		if t == a || t == b {
			break
		}
		if ft := f(t); ft > 0 {
			if a, fa = t, ft; side > 0 {
				fb /= 2
			}
			side = 1
		} else {
			if b, fb = t, ft; side < 0 {
				fa /= 2
			}
			side = -1
		}
	}
	return b
}
