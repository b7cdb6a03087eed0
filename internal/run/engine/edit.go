package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
)

// Edit changes, adds and removes bodies at one instant.
type Edit struct {
	Change []Change
	Add    []Addition
	Remove []int64 // IDs
}

// Change gives a body new values. What is nil stays as it is.
type Change struct {
	ID         int64
	Mass       *float64
	Pos, Vel   *[3]float64
	Attributes map[string][]float64 // a name that no body has yet becomes a new attribute
}

// Addition is a new body. It gets an ID that no body of the run has had.
type Addition struct {
	Mass       float64
	Pos, Vel   [3]float64
	Attributes map[string][]float64
}

// InvalidEdit is the error of an edit that was refused, and has changed nothing.
type InvalidEdit struct{ error }

func (e *InvalidEdit) Unwrap() error { return e.error }

// Edit changes the bodies after an arrival, and returns the IDs of those added. The
// energy that it brings or takes is booked, and so does not count as error. An error
// other than an *InvalidEdit ends the simulation.
func (s *Simulation) Edit(edit Edit) (added []int64, err error) {
	if !s.arrived || s.halt != "" {
		return nil, &InvalidEdit{errors.New("the bodies cannot be edited in mid-step, or once the orbit has ended")}
	}
	if edit, err = s.forStars(edit); err != nil {
		return nil, &InvalidEdit{err}
	}
	first, alone := s.nextID, particles.Massive(s.state) < 2
	if _, err := s.apply(EditAccount, edit); err != nil {
		return nil, s.inUserTime(err)
	}
	for k := range edit.Add {
		added = append(added, first+int64(k))
	}
	if alone && particles.Massive(s.state) >= 2 {
		if err := s.renewScales(); err != nil {
			return nil, s.inUserTime(err)
		}
	}
	// Error control could not repeat the edit, so it must never go back before it.
	return added, s.inUserTime(operatorOf[*errorControl](s).setAnchor())
}

// renewScales measures errors by the present energy. A lone body has none that would
// suit the system that edits build around it.
func (s *Simulation) renewScales() error {
	m, err := s.Measure()
	if err != nil || m.Potential == 0 || m.Conserved != m.Energy {
		return err
	}
	s.ledger.Scale = energyScale(m.Energy, m.Kinetic-m.Potential+math.Abs(m.External))
	s.ledger.ClusterScale, s.measured = s.clusterScale(m), nil
	return nil
}

// apply carries out an edit after an arrival, and arrives again. It books the energy
// that the edit has taken away under an account, and returns it.
func (s *Simulation) apply(account string, edit Edit) (removed float64, err error) {
	if !canRestart(s.integrator) {
		return 0, &InvalidEdit{fmt.Errorf("method %s cannot edit its bodies with these settings", s.Config.Method.Name)}
	}
	d, err := s.draft(edit)
	if err != nil {
		return 0, &InvalidEdit{err}
	}
	touched := withCompanions(d.edit.Touched(), s.groups())
	before, err := s.energyOf(touched)
	if err != nil {
		return 0, err
	}
	resumeBulk, err := operatorOf[*bulkMotion](s).beforeEdit(indicesOf(touched))
	if err != nil {
		return 0, err
	}
	tracerError, work := s.tracerError(), operatorOf[*fieldWork](s)
	work.close()
	s.nextID += int64(len(edit.Add))
	if err := s.carryOut(d, len(touched) > 0 || len(d.edit.Added) > 0); err != nil {
		return 0, err
	}
	touched = append(d.edit.Renumber(touched), d.edit.Added...)
	if err := resumeBulk(indicesOf(touched)); err != nil {
		return 0, err
	}
	s.watchTracers(tracerError)
	work.afterEdit()
	after, err := s.energyOf(touched)
	s.ledger.book(account, before-after)
	return before - after, err
}

// carryOut hands a draft to the integrator, or to a new one, and arrives again.
func (s *Simulation) carryOut(d *draft, affectsOrbit bool) error {
	if !affectsOrbit {
		s.origin.Attributes = d.Attributes
		return nil
	}
	massive := particles.Massive(s.state) > 0 && particles.Massive(&d.Particles) > 0
	if s.Config.Method.Supports.Edits && massive && s.now.Natural != s.origin.Time.Natural {
		began := time.Now()
		s.origin.Bodies, s.state = d.Bodies, nil
		d.edit.Time, d.edit.Setup = s.now.Natural, s.setup(&s.origin, s.stepFactor)
		err := s.integrator.(method.Editor).Edit(&d.edit)
		s.Integration += time.Since(began)
		if err != nil {
			return err
		}
	} else if err := s.restart(d.Bodies); err != nil {
		return err
	}
	return s.arriveAgain()
}

// withCompanions adds the other members of their groups to some bodies. An edit
// may round those members' coordinates anew.
func withCompanions(bodies []int32, groups []method.Group) []int32 {
	slices.Sort(bodies)
	all := slices.Clone(bodies)
	for _, group := range groups {
		if slices.ContainsFunc(group.Members, func(i int) bool { _, found := slices.BinarySearch(bodies, int32(i)); return found }) {
			for _, i := range group.Members {
				all = append(all, int32(i))
			}
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// idAfter returns an ID above all of these.
func idAfter(ids []int64) int64 { return min(slices.Max(ids), math.MaxInt64-1) + 1 }
