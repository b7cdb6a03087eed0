package groups

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// source is a perturber on its path relative to the group's centre of mass.
type source struct {
	gm   float64
	path cubic
}

// tides are the part of the outside pull that the host, which sees one point, leaves
// out. Near sources act on each member. Far ones act through one tidal tensor, which
// is quadratic in time, and feel the group's quadrupole; a force evaluation then
// costs the same however many they are.
//
// A step gathers integrals over time in a slice of Motion: an impulse for each near
// source, one for the field, and the moments of the quadrupole.
type tides struct {
	nearSources
	far    []source
	tensor [3]symmetric // by power of the time over the interval's length

	field  *external.Field // nil when its tide does not matter
	centre cubic           // read with a field only
	began  float64         // the run's time at the start of the interval; likewise
	probe  [2][2][3]float64

	// Times since the start of the interval: that of the step, and the end.
	now, end float64
}

// moments is the number of powers of time that the quadrupole is integrated with.
const moments = 4

// lagrange gives the polynomials that interpolate an interval's start, middle and end.
func lagrange() [3][3]float64 { return [3][3]float64{{1, -3, 2}, {0, 4, -4}, {0, -1, 2}} }

func (w *tides) coupled() bool { return len(w.near)+len(w.far) > 0 || w.field != nil }

func (w *tides) any() bool { return w.coupled() || w.tensor[0] != symmetric{} }

// begin fits the tensor, on top of a steady one, and returns cleared integrals in the memory of old.
func (w *tides) begin(steady symmetric, old []Motion) []Motion {
	w.tensor = [3]symmetric{steady}
	w.pack()
	count := len(w.near) + 1
	if len(w.far) > 0 {
		count += moments
		for point, powers := range lagrange() {
			var on, off xyz.Vec
			for p := range w.far {
				x := w.far[p].path.at(w.end * float64(point) / 2)
				inverse2 := 1 / x.Dot(x)
				pull := w.far[p].gm * inverse2 * math.Sqrt(inverse2)
				on = on.Plus(3*pull*inverse2, squares(x)).Sub(xyz.Vec{X: pull, Y: pull, Z: pull})
				off = off.Plus(3*pull*inverse2, products(x))
			}
			for power, factor := range powers {
				w.tensor[power] = w.tensor[power].Plus(factor, symmetric{on, off})
			}
		}
	}
	integrals := slices.Grow(old[:0], count)[:count]
	clear(integrals)
	return integrals
}

// pull adds each member's tidal acceleration at a time, and the integrals' share of a kick dt.
func (w *tides) pull(gm []float64, offsets, acc []xyz.Vec, now, dt float64, integrals []Motion) {
	offsets, acc = offsets[:len(gm)], acc[:len(gm)]
	lead := dt * (w.end - now)
	w.pullNear(gm, offsets, acc, now, lead, dt, integrals)
	if w.field != nil {
		centre, impulse := w.centre.at(now), &integrals[len(w.near)]
		mean := w.fieldAt(now, centre)
		for i := range gm {
			tide := w.fieldAt(now, centre.Add(offsets[i])).Sub(mean)
			acc[i] = acc[i].Add(tide)
			*impulse = impulse.Plus(gm[i], Motion{tide.Scale(lead), tide.Scale(dt)})
		}
	}
	if len(w.far) == 0 {
		for i, x := range offsets {
			acc[i] = acc[i].Add(w.tensor[0].times(x))
		}
		return
	}
	u, t := now/w.end, &w.tensor
	on, off := t[0].On.Plus(u, t[1].On.Plus(u, t[2].On)), t[0].Off.Plus(u, t[1].Off.Plus(u, t[2].Off))
	var diagonal, rest xyz.Vec
	for i, x := range offsets {
		acc[i] = acc[i].Add(apply(on, off, x))
		diagonal, rest = diagonal.Plus(gm[i], squares(x)), rest.Plus(gm[i], products(x))
	}
	for power := range moments {
		moment := &integrals[len(w.near)+1+power]
		moment.Pos, moment.Vel = moment.Pos.Plus(dt, diagonal), moment.Vel.Plus(dt, rest)
		dt *= u
	}
}

// impulses turns the integrals into those of Σ GMᵢ·aᵢ over the members, once and
// twice over time: for each near and far source, per unit of its GM, and last for the field.
func (w *tides) impulses(integrals, old []Motion) []Motion {
	impulses := append(old[:0], integrals[:len(w.near)]...)
	if len(w.far) > 0 {
		var once, twice [3]symmetric
		var moment [moments]symmetric
		for power, integral := range integrals[len(w.near)+1:] {
			moment[power] = symmetric{integral.Pos, integral.Vel}
		}
		for point, powers := range lagrange() {
			for power, factor := range powers {
				once[point] = once[point].Plus(factor, moment[power])
				twice[point] = twice[point].Plus(factor*w.end, moment[power].Plus(-1, moment[power+1]))
			}
		}
		for p := range w.far {
			var pos, vel xyz.Vec
			for point := range once {
				x := w.far[p].path.at(w.end * float64(point) / 2)
				inverse2 := 1 / x.Dot(x)
				scale := inverse2 * inverse2 * math.Sqrt(inverse2)
				pos = pos.Plus(scale, quadrupolePull(&twice[point], x, inverse2))
				vel = vel.Plus(scale, quadrupolePull(&once[point], x, inverse2))
			}
			impulses = append(impulses, Motion{pos, vel})
		}
	}
	return append(impulses, integrals[len(w.near)])
}

// quadrupolePull returns r⁵ times the pull of a unit GM at x on a quadrupole.
func quadrupolePull(q *symmetric, x xyz.Vec, inverse2 float64) xyz.Vec {
	image := q.times(x)
	return x.Scale(7.5*image.Dot(x)*inverse2-1.5*q.trace()).Plus(-3, image)
}

func (w *tides) fieldAt(now float64, pos xyz.Vec) xyz.Vec {
	w.probe[0][0] = pos.Array()
	w.field.Along(w.began+now, w.probe[0][:1], w.probe[1][:1])
	return xyz.Of(w.probe[1][0])
}

// fieldTensor returns a field's tidal tensor.
func (w *tides) fieldTensor(field *external.Field, t float64, pos xyz.Vec) symmetric {
	var columns [3][3]float64
	for axis := range columns {
		w.probe[0] = [2][3]float64{pos.Array()}
		w.probe[0][1][axis] = 1
		field.Frozen(t, w.probe[0][:], w.probe[1][:])
		columns[axis] = w.probe[1][1]
	}
	return symmetric{xyz.Vec{X: columns[0][0], Y: columns[1][1], Z: columns[2][2]}, xyz.Vec{X: columns[1][2], Y: columns[2][0], Z: columns[0][1]}}
}

// fieldTide returns its size.
func (w *tides) fieldTide(field *external.Field, t float64, pos xyz.Vec) float64 {
	tensor := w.fieldTensor(field, t, pos)
	return tensor.size()
}
