package run

import (
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/snapshots"
)

// markBound gives a cluster's snapshot the array bound, with 1 for each bound body and 0 for the rest.
func (r *runner) markBound(snapshot *snapshots.Snapshot) error {
	const fewBodies = 16
	if max(r.InitialN, r.sim.Len()) <= fewBodies {
		return nil
	}
	m, err := r.sim.Measure()
	if err != nil {
		return err
	}
	flags := make([]float64, len(m.Bound))
	for place, i := range particles.ByID(r.sim.Particles()) {
		if m.Bound[i] {
			flags[place] = 1
		}
	}
	snapshot.Extra = slices.DeleteFunc(snapshot.Extra, func(old snapshots.Array) bool { return old.Name == "bound" })
	snapshot.Extra = append(snapshot.Extra, snapshots.Array{Name: "bound", Shape: []int{len(flags)}, Data: flags})
	return nil
}
