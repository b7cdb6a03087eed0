package hermite

import (
	"cmp"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// A group is stepped in its leader's slot. Its other members are passengers: they
// keep their slots and masses, and carry copies of the leader's track. So the rest
// of the cluster feels one point, and no neighbour list has to change.

const (
	fewestForLists = 64 // among fewer stars, all are searched for perturbers
	looksApart     = 4  // steps between two reviews of a crowded star; a power of two
)

// stepper is what differs between block and shared steps when groups or bodies change.
type stepper interface {
	// fieldTime returns the run's time at the stars that are being corrected or begun.
	fieldTime() float64

	// withdraw takes a star out of the schedule.
	withdraw(star int32)

	// restart begins new histories for stars whose tracks are about the present time.
	restart(stars []int32) error

	// neighbours returns a list that holds all sources within a radius, if there is one.
	neighbours(star int32, radius float64) (list []int32, ok bool)
	// rearrange moves the stars so that the first n are those to keep, with the tracers
	// last, and drops what it holds of the others. It returns each slot's new place.
	rearrange(n int) (moved []int32)
	// retune sets all that follows from the scales and the number of stars.
	retune()
}

// grouping is the engine's side of its groups.
type grouping struct {
	groups  *groups.Set // nil without groups or collisions
	stepper stepper
	slots   []int32 // the inverse of bodies

	nudged, edited, halted, points []int32
	ahead                          []float64
	// The squared pull and the energy, times G, from which an encounter calls for caution.
	strongPull2, muchEnergy float64

	restartErr error
}

func (e *engine) findSlots() {
	e.slots = resize(e.slots, len(e.bodies))
	for star, body := range e.bodies {
		e.slots[body] = int32(star)
	}
}

// gmOf returns G times the mass of a point, with all that its group holds.
func (e *engine) gmOf(point int32) float64 {
	if e.groups != nil {
		return e.groups.GM(point)
	}
	return e.tracks.Of(e.slots[point])[backend.GMTerm][3]
}

// place leaves a body's track with a position and a velocity alone, and returns its slot.
func (e *engine) place(p groups.Placement, t float64) int32 {
	star := e.slots[p.Body]
	track := e.tracks.Of(star)
	gm, weight, pos, vel := track[backend.GMTerm][3], e.weight(e.gmOf(p.Body)), p.Pos.Array(), p.Vel.Array()
	clear(track)
	copy(track[0][:], pos[:])
	copy(track[1][:], vel[:])
	track[backend.GMTerm][3], track[backend.TimeTerm][3], track[backend.WeightTerm][3] = gm, t, weight
	return star
}

func (e *engine) passenger(star int32) bool {
	return e.groups.Len() > 0 && e.groups.Leader(e.bodies[star]) != e.bodies[star]
}

// publish reports edited tracks to the back end, after copying those of leaders to
// their passengers.
func (e *engine) publish(stars []int32) {
	e.sources.Changed(stars)
	if e.groups.Len() == 0 {
		return
	}
	e.edited = e.edited[:0]
	for _, star := range stars {
		for _, body := range e.groups.Members(e.bodies[star]) {
			if other := e.slots[body]; other != star {
				to := e.tracks.Of(other)
				gm := to[backend.GMTerm][3]
				copy(to, e.tracks.Of(star))
				to[backend.GMTerm][3], e.edited = gm, append(e.edited, other)
			}
		}
	}
	if len(e.edited) > 0 {
		e.sources.Changed(e.edited)
	}
}

// advanceGroups brings the groups among these stars to t. It comes before their
// forces are summed, so that those are the forces on the nudged paths.
func (e *engine) advanceGroups(stars []int32, t float64) error {
	if e.groups.Len() == 0 {
		return nil
	}
	e.points = e.points[:0]
	for _, star := range stars {
		if body := e.bodies[star]; e.groups.Grouped(body) && !e.passenger(star) {
			e.points = append(e.points, body)
		}
	}
	err := e.groups.Advance(e.points, t)
	e.publishNudges()
	return err
}

func (e *engine) publishNudges() {
	if len(e.nudged) > 0 {
		slices.Sort(e.nudged)
		e.publish(slices.Compact(e.nudged))
		e.nudged = e.nudged[:0]
	}
}

// pulled reports whether a star's acceleration exceeds a limit.
func (e *engine) pulled(star int32, limit float64) bool {
	return 4*length2(&e.tracks.Of(star)[2]) >= limit*limit
}

// caution returns the factor by which a star's step is shortened in an encounter
// that holds much of the system's energy. Its error is a fixed part of that energy,
// about m·(a²/ȧ)², and a few such encounters would otherwise make all of a run's.
func (e *engine) caution(track []vec4, norms *nordsieck.Norms) float64 {
	if !(norms[0] > e.strongPull2) {
		return 1
	}
	switch energy, limit := track[backend.GMTerm][3]*norms[0]*norms[0], e.muchEnergy*norms[1]; {
	case energy > 20*limit:
		return 2.2
	case energy > limit:
		return 1.5
	}
	return 1
}

// energetic reports whether a star is in an orbit or an encounter whose energy counts.
func (e *engine) energetic(track []vec4) bool {
	pull2, jerk2 := 4*length2(&track[2]), 36*length2(&track[3])
	return pull2 > e.strongPull2 && track[backend.GMTerm][3]*pull2*pull2 > e.muchEnergy/4*jerk2
}

// review acts on the points that nominate has listed.
func (e *engine) review(t float64) (restarted bool, err error) {
	if len(e.points) == 0 {
		return false, nil
	}
	restarted, err = e.groups.Review(e.points, e.ahead, t)
	return restarted, cmp.Or(e.restartErr, err)
}

// nominate lists a star for review if it leads a group that is due, or is crowded and due a look.
func (e *engine) nominate(star int32, t, step float64, due bool) {
	body := e.bodies[star]
	if e.groups.Grouped(body) {
		due = e.groups.Due(body, t, step)
	} else if due {
		// A pull may be a galaxy's, but a tight orbit also has short steps.
		frequency2, pull := e.groups.Crowded(body)
		due = e.pulled(star, pull) && step*step*frequency2 < 1
	}
	if due {
		e.points, e.ahead = append(e.points, body), append(e.ahead, step)
	}
}

// foresee looks for a contact in a star's next step.
func (e *engine) foresee(star int32, t, step float64) {
	if body := e.bodies[star]; e.groups.Grouped(body) || e.pulled(star, e.groups.TouchingPull(body)) {
		e.groups.Foresee(body, t, step)
	}
}

// contact returns the first contact between now and the next step's end, if it comes
// by the time asked for. All are on the tracks' clock, but for the run's time t.
func (e *engine) contact(now, next, asked, t float64) error {
	if !e.groups.Collides() {
		return nil
	}
	e.groups.Confirm(now, next)
	if when, bodies, ok := e.groups.NextContact(); ok && when <= min(next, asked) {
		return &method.Contact{Time: min(e.groups.Origin+when, t), Bodies: bodies}
	}
	return nil
}

// GroupsAt implements method.Grouper.
func (e *engine) GroupsAt(float64) []method.Group { return e.groups.Shown() }

// Tables implements method.Recorder.
func (e *engine) Tables() []method.Table { return e.groups.Tables() }

// Drain implements method.Recorder.
func (e *engine) Drain(t float64) []method.Row { return e.groups.Drain(t) }

// trackHost implements groups.Host.
type trackHost engine

func (h *trackHost) Locate(point int32, t float64) groups.Motion {
	track := h.tracks.Of(h.slots[point])
	dt := t - track[backend.TimeTerm][3]
	var x, y, z, vx, vy, vz float64
	for n := len(track) - 1; n >= 0; n-- {
		term := &track[n]
		vx, vy, vz = vx*dt+x, vy*dt+y, vz*dt+z
		x, y, z = x*dt+term[0], y*dt+term[1], z*dt+term[2]
	}
	return groups.Motion{Pos: xyz.Vec{X: x, Y: y, Z: z}, Vel: xyz.Vec{X: vx, Y: vy, Z: vz}}
}

func (h *trackHost) Nearby(point int32, t float64, reach groups.Reach, found []int32) []int32 {
	own, first, end := h.Locate(point, t), 0, h.tracks.Massive
	if reach.Tracers {
		end = len(h.bodies)
	}
	if h.tracks.Massive >= fewestForLists {
		if list, ok := h.stepper.neighbours(h.slots[point], reach.Radius); ok {
			for _, star := range list {
				found = h.appendIfNear(found, star, t, &own, &reach)
			}
			first = h.tracks.Massive
		}
	}
	for star := first; star < end; star++ {
		found = h.appendIfNear(found, int32(star), t, &own, &reach)
	}
	return found
}

func (h *trackHost) appendIfNear(found []int32, star int32, t float64, own *groups.Motion, reach *groups.Reach) []int32 {
	track := (*[3]vec4)(h.tracks.Series[int(star)*h.tracks.Terms:])
	pos, vel, half := &track[0], &track[1], &track[2]
	dt := t - track[backend.TimeTerm][3]
	vx, vy, vz := vel[0]+dt*half[0], vel[1]+dt*half[1], vel[2]+dt*half[2]
	x, y, z := pos[0]+dt*vx-own.Pos.X, pos[1]+dt*vy-own.Pos.Y, pos[2]+dt*vz-own.Pos.Z
	vx, vy, vz = vx-own.Vel.X, vy-own.Vel.Y, vz-own.Vel.Z
	if reach.Includes(x*x+y*y+z*z, x*vx+y*vy+z*vz, vx*vx+vy*vy+vz*vz, track[backend.GMTerm][3]) {
		return append(found, h.bodies[star])
	}
	return found
}

// Nudge adds a straight line to a track, which leaves its force series alone.
func (h *trackHost) Nudge(point int32, t float64, change groups.Motion) {
	star := h.slots[point]
	track := h.tracks.Of(star)
	change = change.After(track[backend.TimeTerm][3] - t)
	pos, vel := change.Pos.Array(), change.Vel.Array()
	for axis := range 3 {
		track[0][axis] += pos[axis]
		track[1][axis] += vel[axis]
	}
	h.nudged = append(h.nudged, star)
}

func (*trackHost) Holds(int32) bool { return true }

// Halt cuts a step short with the predictor alone, which is of the scheme's order.
func (h *trackHost) Halt(points []int32, t float64) {
	h.halted = h.halted[:0]
	for _, point := range points {
		star := h.slots[point]
		h.stepper.withdraw(star)
		(*engine)(h).expandAbout(star, t)
		h.halted = append(h.halted, star)
	}
}

func (h *trackHost) Restart(placed []groups.Placement, t float64) {
	e := (*engine)(h)
	for _, p := range placed {
		h.halted = append(h.halted, e.place(p, t))
	}
	slices.Sort(h.halted)
	h.halted = slices.DeleteFunc(slices.Compact(h.halted), e.passenger)
	h.nudged = slices.DeleteFunc(append(h.nudged, h.halted...), e.passenger)
	e.publishNudges()
	if h.started && h.restartErr == nil {
		h.restartErr = h.stepper.restart(h.halted)
	}
}
