package ahl21

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
)

const tableName = "transits"

// maxKept limits the numbers that a search holds: a gibibyte.
const maxKept = 1 << 27

// CheckSize returns an error if the transits in a span of time, counted from the
// present orbits about the star, would not fit in memory.
func (s *Search) CheckSize(span float64) error {
	count := 0.0
	for body, gm := range s.orbit.gm {
		gm += s.orbit.gm[s.star]
		v := s.look(s.orbit, body, 0)
		r2, v2 := v.scales()
		if beta := 2*gm/math.Sqrt(r2) - v2; r2 > 0 && beta > 0 {
			count += math.Abs(span) * beta * math.Sqrt(beta) / (2 * math.Pi * gm)
		}
	}
	const overhead = 13 // the words in a Transit
	if limit := maxKept / (overhead + 3*s.orbit.tangents.columns); count > float64(limit) {
		return fmt.Errorf("there would be about %.2g transits, and the limit is %d with %d derivatives of each", count, limit, s.orbit.tangents.columns)
	}
	return nil
}

// Tables implements method.Recorder.
func (in *integrator) Tables() []method.Table {
	if in.search == nil {
		return nil
	}
	return []method.Table{{Name: tableName, Columns: []string{"body", "sky_velocity", "impact"}}}
}

// upTo returns the transits that are not beyond t, given that the first few are not.
func (in *integrator) upTo(t float64, known int) []Transit {
	found := in.search.Found
	for known < len(found) && (found[known].Time-t)*in.search.h <= 0 {
		known++
	}
	return found[:known]
}

// Drain implements method.Recorder. The transits stay for Archive.
func (in *integrator) Drain(t float64) (rows []method.Row) {
	if in.search == nil {
		return nil
	}
	for _, found := range in.upTo(t, int(in.drained))[in.drained:] {
		values := []any{in.setup.Particles.ID[found.Body], found.Speed, math.Sqrt(found.Impact2)}
		rows = append(rows, method.Row{Table: tableName, Time: found.Time, Values: values})
	}
	in.drained += int64(len(rows))
	return rows
}

// UseElements says that the bodies with these IDs were made from elements, which
// are in natural units. Archive then gives the derivatives by them too.
func (in *integrator) UseElements(system *jacobi.System, ids []int64) {
	own, made := in.setup.Particles, system.Particles()
	if in.search == nil || !in.options.Transits.Derivatives || own.Len() != len(ids) {
		return
	}
	place := make([]int, len(ids)) // in system, by the order of the IDs
	var parameters []int
	for rank, i := range in.byID {
		j := slices.Index(ids, own.ID[i])
		if j < 0 || own.Mass[i] != made.Mass[j] || own.Pos.At(i) != made.Pos.At(j) || own.Vel.At(i) != made.Vel.At(j) {
			return // a program has brought bodies of its own
		}
		place[rank] = j
		for k := range jacobi.Count {
			parameters = append(parameters, jacobi.Count*j+k)
		}
	}
	rows, time := system.Jacobian(parameters), in.setup.Units.NaturalTime()
	perUserUnit := jacobi.Elements{1, time, time, 1, 1, math.Pi / 180, math.Pi / 180}
	for _, j := range place {
		for _, row := range rows[PerBody*j : PerBody*(j+1)] {
			for column := range row {
				row[column] *= perUserUnit[column%jacobi.Count]
			}
			in.elements = append(in.elements, row)
		}
	}
}

// Archive implements method.Archiver, in the user's units.
func (in *integrator) Archive(end float64) (string, []method.Array) {
	if in.search == nil {
		return "", nil
	}
	found, ids := in.upTo(end, 0), in.setup.Particles.ID
	arrays := []method.Array{{Name: "id", Shape: []int{len(ids)}}, {Name: "body", Shape: []int{len(found)}}}
	for _, i := range in.byID {
		arrays[0].Data = append(arrays[0].Data, float64(ids[i]))
	}
	for _, t := range found {
		arrays[1].Data = append(arrays[1].Data, float64(ids[t.Body]))
	}
	for _, quantity := range []struct {
		name string
		unit float64
		of   func(*Transit) (float64, []float64)
	}{
		{"time", in.setup.Units.NaturalTime(), func(t *Transit) (float64, []float64) { return t.Time, t.DTime }},
		{"sky_velocity", 1, func(t *Transit) (float64, []float64) { return t.Speed, t.DSpeed }},
		{"impact2", 1, func(t *Transit) (float64, []float64) { return t.Impact2, t.DImpact2 }},
	} {
		var values, byState []float64
		for i := range found {
			value, derivatives := quantity.of(&found[i])
			values = append(values, value/quantity.unit)
			for _, d := range derivatives {
				byState = append(byState, d/quantity.unit)
			}
		}
		arrays = append(arrays, method.Array{Name: quantity.name, Shape: []int{len(found)}, Data: values})
		shape := []int{len(found), len(ids), PerBody}
		if in.options.Transits.Derivatives {
			arrays = append(arrays, method.Array{Name: "d" + quantity.name + "_dstate", Shape: shape, Data: byState})
		}
		if in.elements != nil {
			arrays = append(arrays, method.Array{Name: "d" + quantity.name + "_delements", Shape: shape, Data: in.byElements(byState)})
		}
	}
	return tableName, arrays
}

// byElements applies the chain rule to rows of derivatives by the initial state.
func (in *integrator) byElements(byState []float64) []float64 {
	n := len(in.elements)
	chained := make([]float64, len(byState))
	for i, d := range byState {
		floats.AddScaled(chained[i/n*n:][:n], d, in.elements[i%n])
	}
	return chained
}
