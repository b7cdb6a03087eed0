package orbit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/events"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/kepler"
)

const degrees = 180 / math.Pi

// entry is a method.Row that a checkpoint can hold. Its values are in the order of its fields.
type entry struct {
	Table   string
	Time    float64
	Text    []string
	IDs     []int64
	Numbers []float64
}

func (e *entry) row() method.Row {
	row := method.Row{Table: e.Table, Time: e.Time}
	for _, text := range e.Text {
		row.Values = append(row.Values, text)
	}
	for _, id := range e.IDs {
		row.Values = append(row.Values, id)
	}
	for _, number := range e.Numbers {
		row.Values = append(row.Values, number)
	}
	return row
}

func (m *mission) tables() []method.Table {
	tables := []method.Table{method.EventTable()}
	if m.log.every[0] > 0 {
		tables = append(tables, method.Table{Name: "elements", Columns: []string{"id", "a", "e", "inclination", "node", "periapsis", "mean_anomaly", "period"}})
	}
	if m.log.every[1] > 0 {
		tables = append(tables, method.Table{Name: "track", Columns: []string{"id", "latitude", "longitude", "height"}})
	}
	if m.log.flybys {
		tables = append(tables, method.Table{Name: "bplane", Columns: []string{"id", "about", "distance", "v_infinity", "b_dot_t", "b_dot_r"}})
	}
	return tables
}

// record adds the rows of the last step.
func (t *trajectory) record(crossings []events.Crossing) error {
	first := len(t.Rows)
	for _, crossing := range crossings {
		scene, err := t.sceneAt(crossing.Time)
		if err != nil {
			return err
		}
		t.recordCrossing(crossing, scene)
	}
	if err := t.sample(); err != nil {
		return err
	}
	direction := t.Problem.Direction()
	slices.SortStableFunc(t.Rows[first:], func(a, b entry) int { return cmp.Compare(direction*a.Time, direction*b.Time) })
	return nil
}

// sample adds the rows of the elements and of the track that fall due up to To.
func (t *trajectory) sample() error {
	direction, start := t.Problem.Direction(), t.setup.Start
	for table, every := range t.log.every {
		for ; every > 0; t.Sampled[table]++ {
			time := start + direction*float64(t.Sampled[table])*every
			if end := start + t.setup.Span; math.Abs(time-end) < 1e-9*every {
				time = end // rounding must not lose the last row
			}
			if direction*(time-t.To) > 0 {
				break
			}
			scene, err := t.sceneAt(time)
			if err != nil {
				return err
			}
			if table == 0 {
				t.recordElements(scene)
			} else {
				t.recordTrack(scene)
			}
		}
	}
	return nil
}

func (t *trajectory) recordElements(scene *forces.Scene) {
	about, gm := t.log.about, t.system.GM
	for _, body := range t.system.Craft {
		if body == about {
			continue
		}
		pos, vel := scene.Between(body, about)
		e := kepler.ElementsOf(gm[body]+gm[about], pos.Array(), vel.Array())
		t.Rows = append(t.Rows, entry{Table: "elements", Time: scene.Time, IDs: []int64{t.id(body)}, Numbers: []float64{
			e.SemiMajorAxis, e.Eccentricity, degrees * e.Inclination, degrees * e.Node, degrees * e.Pericentre, degrees * e.MeanAnomaly,
			e.Period(gm[body]+gm[about]) / t.setup.Units.NaturalTime(),
		}})
	}
}

func (t *trajectory) recordTrack(scene *forces.Scene) {
	for _, body := range t.system.Craft {
		t.Rows = append(t.Rows, entry{Table: "track", Time: scene.Time, IDs: []int64{t.id(body)}, Numbers: t.groundPoint(scene, body)})
	}
}

// groundPoint returns a body's geodetic latitude and longitude in degrees, and its height.
func (t *trajectory) groundPoint(scene *forces.Scene, body int) []float64 {
	planet := &t.system.Planet
	latitude, longitude, height := planet.Geodetic(planet.Turn(scene.Time).Undo(scene.Pos[body]))
	return []float64{degrees * latitude, degrees * longitude, height}
}

// eventName returns "" for a crossing that is not logged.
func (t *trajectory) eventName(crossing events.Crossing) string {
	names := map[events.Kind][2]string{
		events.Apsis: {"periapsis", "apoapsis"}, events.Approach: {"closest_approach", ""},
		events.Node: {"ascending_node", "descending_node"}, events.Distance: {"outbound", "inbound"},
		events.Impact: {"impact", "impact"},
	}
	if t.log.shadows {
		names[events.Penumbra], names[events.Umbra] = [2]string{"penumbra_exit", "penumbra_entry"}, [2]string{"umbra_exit", "umbra_entry"}
	}
	if crossing.Rising {
		return names[crossing.Condition.Kind][0]
	}
	return names[crossing.Condition.Kind][1]
}

func (t *trajectory) recordCrossing(crossing events.Crossing, scene *forces.Scene) {
	c, name := crossing.Condition, t.eventName(crossing)
	if name == "" {
		return
	}
	pos, vel := scene.Between(c.Body, c.Other)
	detail := fmt.Sprintf("distance=%.15g speed=%.15g", pos.Norm(), vel.Norm())
	if c.Other == t.system.Centre && t.system.Planet.Radius > 0 {
		point := t.groundPoint(scene, c.Body)
		detail += fmt.Sprintf(" latitude=%.15g longitude=%.15g height=%.15g", point[0], point[1], point[2])
	}
	t.recordEvent(scene.Time, name, c.Body, c.Other, detail)
	if c.Kind != events.Approach {
		return
	}
	if flyby, unbound := geometry.NewFlyby(t.system.GM[c.Body]+t.system.GM[c.Other], pos, vel, t.log.pole); unbound {
		t.Rows = append(t.Rows, entry{
			Table: "bplane", Time: scene.Time, IDs: []int64{t.id(c.Body), t.id(c.Other)},
			Numbers: []float64{pos.Norm(), flyby.Speed, flyby.BT, flyby.BR},
		})
	}
}

func (t *trajectory) recordEvent(time float64, name string, body, other int, detail string) {
	t.Rows = append(t.Rows, entry{Table: "events", Time: time, Text: []string{name, fmt.Sprint(t.id(body), t.id(other)), detail}})
}

// drain returns and forgets the rows up to a time.
func (t *trajectory) drain(time float64) []method.Row {
	var rows []method.Row
	for len(t.Rows) > 0 && t.Problem.Direction()*(t.Rows[0].Time-time) <= 0 {
		rows, t.Rows = append(rows, t.Rows[0].row()), t.Rows[1:]
	}
	return rows
}
