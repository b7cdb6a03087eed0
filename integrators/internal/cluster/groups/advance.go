package groups

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
)

// Groups worth a worker of their own, to advance and to review.
const advanceGrain, reviewGrain = 4, 32

// job is one point's part in a batch, and the memory for its results.
type job struct {
	point    int32
	ahead    float64
	impulses []Motion // see tides.impulses
	outcome  outcome
	verdict  verdict
}

// batch runs jobs on the back end's workers. They read the host and write only
// their own group, and the results are then applied in order.
type batch struct {
	set    *Set
	time   float64
	review bool
}

// Run implements backend.Task.
func (b *batch) Run(worker, lo, hi int) {
	s, v := b.set, b.set.solvers[worker]
	for i := lo; i < hi; i++ {
		if j := &s.jobs[i]; b.review {
			j.verdict = s.judge(v, j.point, b.time, j.ahead)
		} else {
			j.run(v, s, s.of(j.point), b.time, s.host, nil)
		}
	}
}

func (s *Set) addJob(point int32, ahead float64) {
	s.jobs = slices.Grow(s.jobs, 1)[:len(s.jobs)+1]
	j := &s.jobs[len(s.jobs)-1]
	j.point, j.ahead = point, ahead
}

// dormant reports whether a group can wait, and then catch up in one step.
func (g *group) dormant() bool { return g.Closed && g.Count == 2 && !g.coupled() }

// coupled reports whether a group and the host's points move each other.
func (g *group) coupled() bool { return len(g.Perturbers) > 0 || g.InField }

// Due reports whether a leader must be advanced and reviewed before it takes a step from t.
func (s *Set) Due(leader int32, t, step float64) bool {
	g := s.of(leader)
	return !g.dormant() || t+step > g.Until || 4*step <= g.Step
}

// Advance brings the groups of these leaders to t, and nudges the points that they
// disturb. Review must follow for those that are Due.
func (s *Set) Advance(leaders []int32, t float64) error {
	s.jobs = s.jobs[:0]
	for _, leader := range leaders {
		if g := s.of(leader); !g.dormant() && g.Time != t {
			s.addJob(leader, 0)
		}
	}
	if len(s.jobs) == 0 {
		return s.err
	}
	s.batch = batch{set: s, time: t}
	s.pool.Each(len(s.jobs), advanceGrain, &s.batch)
	for i := range s.jobs {
		s.finish(&s.jobs[i], s.of(s.jobs[i].point), t, s.host)
	}
	s.countWork()
	return s.err
}

// catchUp advances one group out of turn.
func (s *Set) catchUp(g *group, t float64) {
	if g.Time != t {
		s.spare.run(s.solvers[0], s, g, t, s.host, nil)
		s.finish(&s.spare, g, t, s.host)
		s.countWork()
	}
}

func (s *Set) countWork() {
	for _, v := range s.solvers {
		s.Work.Steps, s.Work.Kicks = s.Work.Steps+v.steps, s.Work.Kicks+v.kicks
		v.steps, v.kicks = 0, 0
	}
}

// points are where a group finds its perturbers and leaves its nudges.
type points interface {
	Locate(point int32, t float64) Motion
	Nudge(point int32, t float64, change Motion)
}

// run advances g to t. Without points, the perturbers keep to straight lines.
func (j *job) run(v *solver, s *Set, g *group, t float64, at points, radii *contacts) {
	dt := t - g.Time
	v.near, v.far, v.field = v.near[:0], v.far[:0], nil
	if g.coupled() {
		centre := g.Centre.After(dt)
		if at != nil {
			centre = at.Locate(g.Leader, t)
		}
		for i := range g.Perturbers {
			p := &g.Perturbers[i]
			end := p.Start.After(dt)
			if at != nil {
				end = at.Locate(p.Point, t).Plus(-1, centre)
			}
			if from := (source{p.GM, cubicThrough(p.Start, end, dt)}); i < g.Near {
				v.near = append(v.near, from)
			} else {
				v.far = append(v.far, from)
			}
		}
		if g.InField {
			v.field, v.began, v.centre = s.field, s.Origin+g.Time, cubicThrough(g.Centre, centre, dt)
		}
	}
	j.outcome = v.advance(g, dt, radii)
	j.impulses = v.impulses(v.gathered, j.impulses)
	g.Time = t
}

// finish hands a job's impulses to the points.
func (s *Set) finish(j *job, g *group, t float64, at points) {
	if j.outcome.failed && s.err == nil {
		s.err = &method.Failure{
			Time: s.Origin + t, IDs: s.idsOf(g.Bodies[:g.Count]), Problem: "the step of a regularised group collapsed",
			Advice: "set gravity.softening above 0",
		}
	}
	if j.outcome.failed || !g.coupled() {
		return
	}
	own := j.impulses[len(g.Perturbers)]
	for i, p := range g.Perturbers {
		at.Nudge(p.Point, t, j.impulses[i].Scale(-1))
		own = own.Plus(p.GM, j.impulses[i])
	}
	at.Nudge(g.Leader, t, own.Scale(1/g.gm()))
}

func (s *Set) idsOf(bodies []int32) []int64 {
	ids := make([]int64, len(bodies))
	for i, body := range bodies {
		ids[i] = s.ids[body]
	}
	slices.Sort(ids)
	return ids
}
