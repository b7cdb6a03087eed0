package serve

import (
	"errors"
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// columns are a request's arrays, each with a row for each of n bodies. What is absent is nil.
type columns struct {
	n              int
	id             []int64
	mass, pos, vel []float64
	attributes     []snapshots.Array
}

func (q *request) columns() (c columns, err error) {
	if len(q.Arrays) == 0 || len(q.Arrays[0].Shape) == 0 {
		return c, errors.New("the request has no bodies")
	}
	c.n = q.Arrays[0].Shape[0]
	for _, a := range q.Arrays {
		shape := []int{c.n}
		switch a.Name {
		case "id":
			c.id = a.ints()
		case "mass":
			c.mass = a.floats()
		case "pos":
			c.pos, shape = a.floats(), append(shape, 3)
		case "vel":
			c.vel, shape = a.floats(), append(shape, 3)
		default:
			if err := extra.CheckName(a.Name); err != nil { // the engine's own have a dot
				return c, err
			}
			c.attributes, shape = append(c.attributes, snapshots.Array{Name: a.Name, Shape: a.Shape, Data: a.floats()}), a.Shape
		}
		if !slices.Equal(a.Shape, shape) || a.Type == "u1" {
			return c, fmt.Errorf("%s has the shape %v, not %v", a.Name, a.Shape, shape)
		}
	}
	return c, nil
}

func (c *columns) complete() bool { return c.mass != nil && c.pos != nil && c.vel != nil }

func vectorAt(values []float64, i int) *[3]float64 {
	if values == nil {
		return nil
	}
	return (*[3]float64)(values[3*i:])
}

func (c *columns) attributesAt(i int) map[string][]float64 {
	if len(c.attributes) == 0 {
		return nil
	}
	values := map[string][]float64{}
	for _, a := range c.attributes {
		width := len(a.Data) / c.n
		values[a.Name] = a.Data[i*width:][:width]
	}
	return values
}

func (q *request) snapshot() (*snapshots.Snapshot, error) {
	c, err := q.columns()
	if err != nil {
		return nil, err
	}
	if !c.complete() || c.id == nil {
		return nil, errors.New("the bodies need id, mass, pos and vel")
	}
	p := &nbody.Particles{ID: c.id, Mass: c.mass, Pos: nbody.NewVectors(c.n), Vel: nbody.NewVectors(c.n)}
	for i := range c.n {
		p.Pos.Set(i, *vectorAt(c.pos, i))
		p.Vel.Set(i, *vectorAt(c.vel, i))
	}
	snapshot := &snapshots.Snapshot{Particles: p, Time: q.Time, Extra: c.attributes}
	if q.Units != "" {
		snapshot.Units, err = nbody.UnitsNamed(q.Units)
	}
	if q.G > 0 {
		snapshot.Units.G = q.G
	}
	return snapshot, err
}

func (q *request) edit() (edit engine.Edit, err error) {
	c, err := q.columns()
	switch {
	case err != nil:
		return edit, err
	case q.Op == "remove":
		edit.Remove = c.id
	case q.Op == "update":
		for i, id := range c.id {
			change := engine.Change{ID: id, Pos: vectorAt(c.pos, i), Vel: vectorAt(c.vel, i), Attributes: c.attributesAt(i)}
			if c.mass != nil {
				change.Mass = &c.mass[i]
			}
			edit.Change = append(edit.Change, change)
		}
	case !c.complete():
		return edit, errors.New("new bodies need mass, pos and vel")
	default:
		for i, mass := range c.mass {
			edit.Add = append(edit.Add, engine.Addition{Mass: mass, Pos: *vectorAt(c.pos, i), Vel: *vectorAt(c.vel, i), Attributes: c.attributesAt(i)})
		}
	}
	return edit, nil
}

func snapshotReply(s *snapshots.Snapshot) reply {
	p, n := s.Particles, s.Particles.Len()
	rows := func(v nbody.Vectors) []float64 {
		values := make([]float64, 0, 3*n)
		for i := range n {
			values = append(values, v[0][i], v[1][i], v[2][i])
		}
		return values
	}
	r := reply{
		Value:  map[string]any{"time": s.Time, "units": s.Units.Name, "G": s.Units.G},
		Arrays: []array{intArray("id", p.ID), floatArray("mass", p.Mass, n), floatArray("pos", rows(p.Pos), n, 3), floatArray("vel", rows(p.Vel), n, 3)},
	}
	for _, a := range s.Extra {
		r.Arrays = append(r.Arrays, floatArray(a.Name, a.Data, a.Shape...))
	}
	return r
}
