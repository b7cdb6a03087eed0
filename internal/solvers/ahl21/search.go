package ahl21

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Transit is a least distance on the sky, the x-y plane, between the star and a
// body at lower z (equation 48).
type Transit struct {
	Body                    int64 // an index
	Time, Speed, Impact2    float64
	DTime, DSpeed, DImpact2 []float64 // by each column of the seed
}

// Search steps a system and finds the transits across one of its bodies. It
// looks one step ahead, so that it knows those up to any time within that step.
type Search struct {
	// Found is in the order in which the integration meets the transits. The
	// caller may take from its front.
	Found []Transit

	orbit    *System
	ahead    *System // a step further on
	probe    *System // a part of a step further on
	fine     *System // the same with derivatives, if the orbit has them
	star     int
	ids      []int64
	start, h float64
	steps    int64
	begun    bool
}

// NewSearch returns a search in steps of h, of either sign, from the time start.
func NewSearch(m Model, star int, start, h float64) *Search {
	orbit := NewSystem(m)
	s := &Search{orbit: orbit, ahead: orbit.withColumns(0), probe: orbit.withColumns(0), star: star, ids: m.Particles.ID, start: start, h: h}
	if orbit.differentiates() {
		s.fine = orbit.withColumns(orbit.tangents.columns + 1)
		s.fine.timed = true
	}
	return s
}

// Reach returns the time up to which the transits have been found.
func (s *Search) Reach() float64 {
	if !s.begun {
		return s.start
	}
	return math.FMA(float64(s.steps+1), s.h, s.start)
}

// Extend moves Reach on by a step. The first call leaves the orbit at its start.
func (s *Search) Extend() error {
	if s.begun {
		if s.steps++; s.orbit.differentiates() {
			s.orbit.step(s.h)
		} else {
			s.orbit.load(s.ahead)
		}
	}
	s.begun = true
	s.ahead.step(s.h)
	known := len(s.Found)
	for body := range s.orbit.bodies {
		if body != s.star {
			if err := s.scan(body); err != nil {
				return err
			}
		}
	}
	slices.SortStableFunc(s.Found[known:], func(a, b Transit) int { return cmp.Compare((a.Time-b.Time)*s.h, 0) })
	return nil
}

// view is a body relative to the star, dt after the orbit's time.
type view struct {
	dt       float64
	q        [6]float64
	approach float64 // g of equation 48: negative while the two close in on the sky
}

func (s *Search) look(from *System, body int, dt float64) view {
	v := view{dt: dt}
	for k := range v.q {
		v.q[k] = from.relative(s.star, body, k)
	}
	v.approach = v.q[0]*v.q[3] + v.q[1]*v.q[4]
	return v
}

func (s *Search) lookAfter(body int, dt float64) view {
	s.probe.load(s.orbit)
	s.probe.step(dt)
	return s.look(s.probe, body, dt)
}

// scales returns the squares of the distance and the speed.
func (v *view) scales() (r2, v2 float64) {
	q := &v.q
	return q[0]*q[0] + q[1]*q[1] + q[2]*q[2], q[3]*q[3] + q[4]*q[4] + q[5]*q[5]
}

// scan finds a body's transits in the step ahead. Where the body turns by more
// than half a radian, the step is scanned in parts, so that none is jumped over.
func (s *Search) scan(body int) error {
	const maxParts, turn = 1 << 12, 0.5
	from, end := s.look(s.orbit, body, 0), s.look(s.ahead, body, s.h)
	if !vec.Finite(end.q[:]) {
		return s.failure(body, "the state is no longer finite")
	}
	if r2, v2 := from.scales(); s.steps == 0 && math.Abs(from.approach) < 1e-14*math.Sqrt(r2*v2) {
		// Rounding must not decide: a transit at the start belongs to the later side.
		from.approach = -math.SmallestNonzeroFloat64
	}
	gm := s.orbit.gm[s.star] + s.orbit.gm[body]
	for range maxParts {
		r2, v2 := from.scales()
		stride := max(turn*math.Sqrt(r2/max(v2, gm/math.Sqrt(r2))), 0x1p-30*math.Abs(s.h))
		to, last := end, !(math.Abs(from.dt)+stride < math.Abs(s.h))
		if !last {
			to = s.lookAfter(body, from.dt+math.Copysign(stride, s.h))
		}
		early, late := &from, &to
		if s.h < 0 {
			early, late = late, early
		}
		if early.approach < 0 && late.approach >= 0 && min(early.q[2], late.q[2]) < 0 {
			if err := s.record(body, s.refine(body, *early, *late)); err != nil {
				return err
			}
		}
		if from = to; last {
			return nil
		}
	}
	return s.failure(body, "a step spans too many orbits to search for transits")
}

func (s *Search) failure(body int, problem string) error {
	return &method.Failure{Time: s.Reach() - s.h, IDs: []int64{s.ids[body]}, Problem: problem, Advice: "take a shorter step"}
}

// refine is Newton's method on partial steps (equations 49 and 50), kept within
// the bracket. Its slope allows for the star's pull alone, which slows it little.
func (s *Search) refine(body int, early, late view) view {
	const maxIterations = 100
	gm := s.orbit.gm[s.star] + s.orbit.gm[body]
	dt := early.dt + (late.dt-early.dt)*early.approach/(early.approach-late.approach)
	var v view
	for n := range maxIterations {
		if v = s.lookAfter(body, dt); v.approach < 0 {
			early = v
		} else {
			late = v
		}
		q := &v.q
		r2, _ := v.scales()
		change := -v.approach / (q[3]*q[3] + q[4]*q[4] - gm*(q[0]*q[0]+q[1]*q[1])/(r2*math.Sqrt(r2)))
		if tolerance := 0x1p-50 * math.Abs(s.h); math.Abs(change) <= tolerance || late.dt-early.dt <= tolerance {
			break
		}
		if dt += change; !(dt > early.dt && dt < late.dt) || n >= 12 {
			dt = (early.dt + late.dt) / 2
		}
	}
	return v
}

// record keeps a least distance if the body is in front (equations 54 and 55).
func (s *Search) record(body int, v view) error {
	q := &v.q
	speed := math.Hypot(q[3], q[4])
	if q[2] >= 0 || speed == 0 {
		return nil
	}
	impact := (q[0]*q[4] - q[1]*q[3]) / speed // across the motion, so the time's rounding does not enter
	t := Transit{Body: int64(body), Time: s.start + math.FMA(float64(s.steps), s.h, v.dt), Speed: speed, Impact2: impact * impact}
	if s.fine != nil {
		s.differentiate(&t, &v)
		if !vec.Finite(t.DTime) || !vec.Finite(t.DSpeed) || !vec.Finite(t.DImpact2) {
			return &method.Failure{
				Time: t.Time, IDs: []int64{s.ids[body]}, Problem: "the derivatives of a transit are not finite",
				Advice: "the orbits are chaotic or two bodies coincide: shorten the run, or do without derivatives",
			}
		}
	}
	s.Found = append(s.Found, t)
	return nil
}

// differentiate repeats the partial step with derivatives (equations 51 to 59).
func (s *Search) differentiate(t *Transit, v *view) {
	s.fine.load(s.orbit)
	s.fine.step(v.dt)
	q, n := &v.q, s.orbit.tangents.columns
	slopes := func(column int) (approach, speed, impact2 float64) {
		d := func(k int) float64 {
			return s.fine.tangents.at(int(t.Body), k, column) - s.fine.tangents.at(s.star, k, column)
		}
		x, y, vx, vy := d(0), d(1), d(3), d(4)
		return x*q[3] + y*q[4] + q[0]*vx + q[1]*vy, (q[3]*vx + q[4]*vy) / t.Speed, 2 * (q[0]*x + q[1]*y)
	}
	all := make([]float64, 3*n)
	t.DTime, t.DSpeed, t.DImpact2 = all[:n:n], all[n:2*n:2*n], all[2*n:]
	approachRate, speedRate, impactRate := slopes(n)
	for column := range n {
		approach, speed, impact2 := slopes(column)
		shift := -approach / approachRate
		t.DTime[column], t.DSpeed[column], t.DImpact2[column] = shift, speed+speedRate*shift, impact2+impactRate*shift
	}
}

// sync saves or loads all but the orbit.
func (s *Search) sync(c *state.Codec) {
	s.ahead.Sync(c.Within("ahead"))
	c.Sync("steps", &s.steps)
	c.Sync("begun", &s.begun)
	state.SyncAs[[]transitRecord](c, "found", &s.Found)
}
