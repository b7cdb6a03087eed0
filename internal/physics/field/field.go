// Package field builds external potentials from the [field] table. Each
// force is written once, in Taylor arithmetic along the body's path, which
// gives the time derivatives that high-order integrators need.
package field

import (
	"slices"
	"sync"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// terms is the most Taylor coefficients that an integrator asks for.
const terms = 4

// galaxy is a sum of potentials centred on the origin.
type galaxy []potential

func (g galaxy) Potential(pos [3]float64) (total float64) {
	for _, part := range g {
		total += part.at(pos[0]*pos[0]+pos[1]*pos[1], pos[2]*pos[2])
	}
	return total
}

func (g galaxy) Acceleration(path, acc [][3]float64) { g.acceleration(0, vectorOf(path)).store(acc) }

func (g galaxy) potential(_ float64, pos [3]float64) float64 { return g.Potential(pos) }

func (g galaxy) acceleration(_ float64, p vector) vector {
	planar2, z2 := p.x.times(p.x).plus(p.y.times(p.y)), p.z.times(p.z)
	var planar, vertical series
	for _, part := range g {
		inPlane, across := part.pull(planar2, z2)
		planar, vertical = planar.plus(inPlane), vertical.plus(across)
	}
	return vector{p.x.times(planar).scaled(-1), p.y.times(planar).scaled(-1), p.z.times(vertical).scaled(-1)}
}

func component(path [][3]float64, axis int) series {
	var c [terms]float64
	for k := range path {
		c[k] = path[k][axis]
	}
	return series{c[0], c[1], c[2], c[3]}
}

func store(acc [][3]float64, axis int, s series) {
	c := [terms]float64{s.c0, s.c1, s.c2, s.c3}
	for k := range acc {
		acc[k][axis] = c[k]
	}
}

// Sum returns the sum of the fields that are not nil, or nil when there is none.
func Sum(fields ...nbody.Field) nbody.Field {
	present := slices.DeleteFunc(slices.Clone(fields), func(f nbody.Field) bool { return f == nil })
	switch len(present) {
	case 0:
		return nil
	case 1:
		return present[0]
	}
	s := &sum{scratch: sync.Pool{New: func() any { return new([terms][3]float64) }}}
	for _, f := range present {
		s.fields = append(s.fields, external.Of(f))
	}
	if slices.ContainsFunc(s.fields, (*external.Field).Changes) {
		return nbody.Changing(s)
	}
	return struct{ nbody.Field }{nbody.Changing(s)} // which hides that it takes a time
}

type sum struct {
	fields  []*external.Field
	scratch sync.Pool // what is passed through an interface cannot stay on the stack
}

func (s *sum) PotentialAt(t float64, pos [3]float64) (total float64) {
	for _, f := range s.fields {
		total += f.Potential(t, pos)
	}
	return total
}

func (s *sum) AccelerationAt(t float64, path, acc [][3]float64) {
	part := s.scratch.Get().(*[terms][3]float64)
	defer s.scratch.Put(part)
	clear(acc)
	for _, f := range s.fields {
		f.Series(t, path, part[:len(acc)])
		for k := range acc {
			acc[k] = vec.Add(acc[k], part[k])
		}
	}
}
