package orbit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/integrators/internal/orbit/events"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// trajectory is a solver.Solver in inertial coordinates. Inside it, a solver of
// the chosen method works relative to the centre. The trajectory cuts that
// solver's steps at shadows and impacts, and logs what happens in them.
type trajectory struct {
	mission
	model    *forces.Model
	inner    solver.Solver
	detector *events.Detector
	progress

	origin, drift xyz.Vec // of the barycentre at the start
	y             []float64
	scene         forces.Scene
}

// progress is what a checkpoint holds, beside the solver and the detector.
type progress struct {
	Problem  solver.Problem // from which the inner solver started
	From, To float64
	Cut      bool   // the light changes at To, so the next step starts afresh
	Impact   string // what has ended the orbit at To

	Rows    []entry
	Sampled [2]int64 // times written of the elements and of the track

	Retired    []count // the work of earlier inner solvers
	FieldCalls int64
}

type count struct {
	Name  string
	Value int64
}

// restarter is a solver that can start afresh more cheaply than a new one.
type restarter interface{ Restart(solver.Problem) }

func newTrajectory(m mission) (*trajectory, error) {
	p, s := m.setup.Particles, &m.system
	d := s.Size() + s.Variations()
	t := &trajectory{mission: m, model: forces.New(*s), y: make([]float64, 2*d), scene: s.NewScene()}
	t.origin, t.drift = s.Barycentre(&m.first)
	t.origin, t.drift = t.origin.Add(xyz.Of(p.Pos.At(s.Centre))), t.drift.Add(xyz.Of(p.Vel.At(s.Centre)))
	t.From, t.To = m.setup.Start, m.setup.Start
	t.detector = events.NewDetector(&t.model.System, slices.Concat(m.impacts, m.shadows, m.logged), 2*d, &m.first)

	s.Store(&m.first, t.y[:d], t.y[d:])
	m.startMatrix(t.y)
	t.prepare(&m.first)
	var err error
	t.inner, err = m.build(t.model, t.Problem)
	return t, err
}

// prepare sets the light and the problem for a solver that starts in a scene, with the state y.
func (t *trajectory) prepare(scene *forces.Scene) {
	t.Problem = solver.Problem{Start: t.To, Y: slices.Clone(t.y), Span: t.setup.Span, Length: t.length, Time: t.time}
	light := t.system.Sunlight
	if !light.Presses() {
		return
	}
	clear(t.model.Shade)
	crossing := slices.Repeat([]float64{math.Inf(1)}, len(t.model.Shade))
	conditions := t.detector.Conditions()
	for i := range conditions {
		c := &conditions[i]
		if c.Kind != events.Penumbra && c.Kind != events.Umbra || !t.detector.Below(c) {
			continue
		}
		craft := slices.Index(t.system.Craft, c.Body)
		if c.Kind == events.Umbra {
			t.model.Shade[craft] = forces.Umbra
			continue
		}
		t.model.Shade[craft] = max(t.model.Shade[craft], forces.Penumbra)
		pos, vel := scene.Between(c.Body, c.Other)
		width := light.Eclipse(scene, c.Body, forces.Sphere{Body: c.Other, Radius: t.radius(c.Other)}).PenumbraWidth()
		crossing[craft] = min(crossing[craft], width*forces.Timescale(t.system.GM[c.Other], pos, vel))
	}
	// The light fades far faster than the orbit turns, and a long step would not notice.
	for craft, shade := range t.model.Shade {
		if limit := crossing[craft] / 4; shade == forces.Penumbra && (t.Problem.MaxStep == 0 || limit < t.Problem.MaxStep) {
			t.Problem.MaxStep = limit
		}
	}
}

func (t *trajectory) restart() error {
	scene, err := t.sceneAt(t.To)
	if err != nil {
		return err
	}
	t.prepare(scene)
	t.Cut = false
	if inner, ok := t.inner.(restarter); ok {
		inner.Restart(t.Problem)
		return nil
	}
	counts := t.solverCounts()
	t.Retired = t.Retired[:0]
	for name, value := range counts {
		t.Retired = append(t.Retired, count{name, value})
	}
	slices.SortFunc(t.Retired, func(a, b count) int { return strings.Compare(a.Name, b.Name) })
	t.inner, err = t.build(t.model, t.Problem)
	return err
}

// Step implements solver.Solver.
func (t *trajectory) Step() error {
	if t.Cut {
		if err := t.restart(); err != nil {
			return err
		}
	}
	before := t.model.FieldCalls // dense output may call the field too, and must not count
	err := t.inner.Step()
	t.FieldCalls += t.model.FieldCalls - before
	if err != nil {
		return err
	}
	t.From, t.To = t.inner.Interval()
	crossings, err := t.detector.Scan(t.inner)
	if err != nil {
		return err
	}
	for _, crossing := range crossings {
		switch c := crossing.Condition; {
		case c.Kind == events.Impact:
			t.To, t.Impact = crossing.Time, fmt.Sprintf("ID %d hit the surface of ID %d", t.id(c.Body), t.id(c.Other))
		case c.Final:
			t.To, t.Cut = crossing.Time, true
		}
	}
	if err := t.checkMatrix(); err != nil {
		return err
	}
	return t.record(crossings)
}

// Interval implements solver.Dense.
func (t *trajectory) Interval() (from, to float64) { return t.From, t.To }

// sceneAt returns the bodies relative to the centre, and leaves the inner solver's state in y.
func (t *trajectory) sceneAt(time float64) (*forces.Scene, error) {
	err := t.inner.At(time, t.y)
	t.system.Load(&t.scene, time, t.y, t.y[len(t.y)/2:])
	return &t.scene, err
}

// At implements solver.Dense, for the bodies alone.
func (t *trajectory) At(time float64, y []float64) error {
	p, n := t.setup.Particles, len(t.system.GM)
	if time == t.setup.Start { // the way through the barycentre would round the user's numbers
		for i := range n {
			xyz.Of(p.Pos.At(i)).Put(y, i)
			xyz.Of(p.Vel.At(i)).Put(y, n+i)
		}
		return nil
	}
	scene, err := t.sceneAt(time)
	pos, vel := t.system.Barycentre(scene)
	pos, vel = t.origin.Plus(time-t.setup.Start, t.drift).Sub(pos), t.drift.Sub(vel)
	for i := range n {
		scene.Pos[i].Add(pos).Put(y, i)
		scene.Vel[i].Add(vel).Put(y, n+i)
	}
	return err
}

const evaluations = "evaluations"

// solverCounts adds up the work of the inner solvers.
func (t *trajectory) solverCounts() map[string]int64 {
	counts := map[string]int64{}
	if counter, ok := t.inner.(method.Counter); ok {
		counts = counter.Counts()
	}
	counts[evaluations] = t.inner.Evaluations()
	for _, retired := range t.Retired {
		counts[retired.Name] += retired.Value
	}
	return counts
}

// Evaluations implements solver.Solver.
func (t *trajectory) Evaluations() int64 { return t.solverCounts()[evaluations] }

// Counts implements method.Counter.
func (t *trajectory) Counts() map[string]int64 {
	counts := t.solverCounts()
	if t.system.Field != nil {
		counts["field_evaluations"] = t.FieldCalls
	}
	return counts
}

// Sync implements solver.Solver.
func (t *trajectory) Sync(c *state.Codec) {
	state.SyncAs[progressRecord](c, "progress", &t.progress)
	c.Sync("shade", &t.model.Shade)
	t.detector.Sync(c)
	if c.Loading() && c.Err() == nil {
		inner, err := t.build(t.model, t.Problem)
		if err != nil {
			c.Fail(err)
			return
		}
		t.inner = inner
	}
	t.inner.Sync(c.Within("inner"))
}
