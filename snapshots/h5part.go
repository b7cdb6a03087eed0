//go:build hdf5 && cgo

package snapshots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots/internal/hdf5"
)

// NBODY6++'s snap.40 has a group Step#N for each output (custom_output_facility.F). It lists
// the stars, and apart from them the pairs and the triples, by centre and separation. Newer
// versions number their datasets, as in "101 Bin cm X1"; older ones have subgroups.

// Places in the dataset "000 Scalars".
const (
	h5partTime        = 0
	h5partParsecs     = 2
	h5partSolarMasses = 3
	h5partCount       = 4
	h5partMegayears   = 5
	h5partRotation    = 29
	h5partScalars     = 1000 // at most
)

// listSteps returns the groups Step#N, the last first.
func listSteps(f *hdf5.File) []string {
	number := func(name string) int {
		n, _ := strconv.Atoi(strings.TrimSpace(strings.TrimPrefix(name, "Step#")))
		return n
	}
	steps := slices.DeleteFunc(f.Names("/"), func(name string) bool { return !strings.HasPrefix(name, "Step#") })
	slices.SortFunc(steps, func(a, b string) int { return cmp.Compare(number(b), number(a)) })
	return steps
}

// A step is one output. It remembers its first error.
type step struct {
	file  *hdf5.File
	group string
	paths map[string]string // by a dataset's name without its number
	err   error
}

func openStep(f *hdf5.File, group string) *step {
	st := &step{file: f, group: "/" + group, paths: map[string]string{}}
	for _, name := range f.Names(st.group) {
		path := st.group + "/" + name
		if name == "Binaries" || name == "Mergers" {
			for _, member := range f.Names(path) {
				st.paths[name[:3]+" "+member] = path + "/" + member
			}
		}
		st.paths[strings.TrimLeft(name, "0123456789 ")] = path
	}
	return st
}

// find returns the path of the dataset with one of the names, or "".
func (st *step) find(names ...string) (path string) {
	for _, name := range names {
		path = cmp.Or(path, st.paths[name])
	}
	return path
}

// length is zero for an absent dataset.
func (st *step) length(names ...string) int {
	if path := st.find(names...); path != "" {
		if shape := st.file.Shape(path); len(shape) > 0 && shape[0] > maxParticles {
			st.err = cmp.Or(st.err, checkCount(shape[0]))
		} else if len(shape) > 0 {
			return shape[0]
		}
	}
	return 0
}

func (st *step) floats(n int, names ...string) []float64 {
	values := make([]float64, n)
	if path := st.find(names...); path != "" {
		st.file.ReadFloats(path, values)
	} else if n > 0 {
		st.err = cmp.Or(st.err, fmt.Errorf("%s has no dataset %s; this is an H5Part file, but not a whole snapshot of NBODY6++", st.group, names[0]))
	}
	return values
}

func (st *step) vectors(n int, name, oldName string) (v nbody.Vectors) {
	for k := range v {
		v[k] = st.floats(n, fmt.Sprint(name, k+1), fmt.Sprint(oldName, k+1))
	}
	return v
}

// readH5Part reads the last step that has every star: with KZ(46) = 1 or 2 a step may
// hold only those that have just moved.
func readH5Part(f *hdf5.File, s *Snapshot, steps []string, target nbody.Units) error {
	largest := 0
	for _, group := range steps {
		largest = max(largest, openStep(f, group).length("M"))
	}
	var shortage error
	for _, group := range steps {
		st := openStep(f, group)
		scalars := st.floats(min(st.length("Scalars"), h5partScalars), "Scalars")
		stars := st.stars()
		if st.err != nil {
			return st.err
		}
		// Without the run's own count, only a large loss shows.
		if expected := cmp.Or(valueAt(scalars, h5partCount), 0.9*float64(largest)); float64(stars.Len()) < expected {
			shortage = cmp.Or(shortage, fmt.Errorf("%s holds only %d of %.0f stars", st.group, stars.Len(), expected))
			continue
		}
		if shortage != nil {
			s.warn("%v, so an earlier step was read", shortage)
		}
		if len(steps) > 1 {
			s.warn("the file holds %d snapshots; %s was read", len(steps), st.group)
		}
		s.Particles, s.Time = stars, cmp.Or(valueAt(scalars, h5partTime), firstValue(f, st.group, "Time"))
		return cmp.Or(checkCount(stars.Len()), s.useH5PartScale(scalars, target))
	}
	return fmt.Errorf("%w, and no other step has all; read the run's conf.3 instead", shortage)
}

// useH5PartScale tells from the total mass whether the run wrote physical units, as it
// does with stellar evolution. The time is always in Hénon units.
func (s *Snapshot) useH5PartScale(scalars []float64, target nbody.Units) error {
	if valueAt(scalars, h5partRotation) != 0 {
		s.warn(rotatingWarning)
	}
	total, solarMasses := 0.0, valueAt(scalars, h5partSolarMasses)
	for _, m := range s.Particles.Mass {
		total += m
	}
	switch {
	case !(solarMasses > 0):
		s.warn("the file has no scales: its stars are in astro units if the run had stellar evolution, and its time is in Hénon units")
	case math.Abs(math.Log(total/solarMasses)) < math.Abs(math.Log(total)):
		s.Time *= valueAt(scalars, h5partMegayears)
		return s.setUnits("astro", 0)
	default:
		return s.useHenonScale(solarMasses, valueAt(scalars, h5partParsecs), target)
	}
	return nil
}

// stars joins the three lists.
func (st *step) stars() *nbody.Particles {
	if st.find("M") == "" {
		st.floats(1, "M")
	}
	n := st.length("M")
	p := &nbody.Particles{ID: make([]int64, n), Mass: st.floats(n, "M"), Pos: st.vectors(n, "X", "X"), Vel: st.vectors(n, "V", "V")}
	place := make(map[int64]int, n)
	for i, name := range st.floats(n, "Name", "NAM") {
		p.ID[i] = int64(name)
		place[p.ID[i]] = i
	}
	st.addPairs(p, place)
	st.addTriples(p, place)
	return p
}

// A motion is a position and a velocity.
type motion struct{ pos, vel [3]float64 }

func (st *step) motions(n int, pos, vel, oldPos, oldVel string) []motion {
	x, v, all := st.vectors(n, pos, oldPos), st.vectors(n, vel, oldVel), make([]motion, n)
	for i := range all {
		all[i] = motion{x.At(i), v.At(i)}
	}
	return all
}

func (m motion) plus(factor float64, other motion) motion {
	for k := range 3 {
		m.pos[k] += factor * other.pos[k]
		m.vel[k] += factor * other.vel[k]
	}
	return m
}

// members returns two bodies from their centre of mass and the first's motion about the second.
func members(centre, relative motion, m1, m2 float64) (first, second motion) {
	return centre.plus(m2/(m1+m2), relative), centre.plus(-m1/(m1+m2), relative)
}

// addPairs places the members of each pair. The list of stars has an unperturbed pair where
// it last was perturbed, and a difference of positions in single precision has few digits.
func (st *step) addPairs(p *nbody.Particles, place map[int64]int) {
	n := st.length("Bin M1*", "Bin M1")
	m1, m2 := st.floats(n, "Bin M1*", "Bin M1"), st.floats(n, "Bin M2*", "Bin M2")
	name1, name2 := st.floats(n, "Bin Name1", "Bin NAM1"), st.floats(n, "Bin Name2", "Bin NAM2")
	centres, relative := st.motions(n, "Bin cm X", "Bin cm V", "Bin XC", "Bin VC"), st.motions(n, "Bin rel X", "Bin rel V", "Bin XR", "Bin VR")
	for b := range n {
		i, hasFirst := place[int64(name1[b])]
		j, hasSecond := place[int64(name2[b])]
		switch {
		case !hasFirst && !hasSecond:
			first, second := members(centres[b], relative[b], m1[b], m2[b])
			p.Append(int64(name1[b]), m1[b], first.pos, first.vel)
			p.Append(int64(name2[b]), m2[b], second.pos, second.vel)
		case hasFirst && hasSecond && p.Mass[i]+p.Mass[j] > 0:
			first, second := motion{p.Pos.At(i), p.Vel.At(i)}, motion{p.Pos.At(j), p.Vel.At(j)}
			centre, listed := centres[b], second.plus(p.Mass[i]/(p.Mass[i]+p.Mass[j]), first.plus(-1, second))
			if vec.Norm(vec.Sub(listed.pos, centre.pos)) <= 1e-6*(vec.Norm(first.pos)+vec.Norm(second.pos)) {
				centre.vel[1] = listed.vel[1] // the writer has a wrong one for a wide pair
			}
			first, second = members(centre, relative[b], p.Mass[i], p.Mass[j])
			p.Pos.Set(i, first.pos)
			p.Vel.Set(i, first.vel)
			p.Pos.Set(j, second.pos)
			p.Vel.Set(j, second.vel)
		}
	}
}

// addTriples adds the stable hierarchies, which NBODY6++ calls mergers.
func (st *step) addTriples(p *nbody.Particles, place map[int64]int) {
	n := st.length("Mer M1")
	var masses, names [3][]float64
	for k := range 3 {
		masses[k], names[k] = st.floats(n, fmt.Sprint("Mer M", k+1)), st.floats(n, fmt.Sprint("Mer NAM", k+1))
	}
	motions := func(pos, vel string) []motion { return st.motions(n, pos, vel, pos, vel) }
	centres, inner, outer := motions("Mer XC", "Mer VC"), motions("Mer XR0", "Mer VR0"), motions("Mer XR1", "Mer VR1")
	for t := range n {
		var stars [3]motion
		stars[0], stars[2] = members(centres[t], outer[t], masses[0][t]+masses[1][t], masses[2][t])
		stars[0], stars[1] = members(stars[0], inner[t], masses[0][t], masses[1][t])
		for k, star := range stars {
			if _, listed := place[int64(names[k][t])]; !listed && masses[k][t] > 0 {
				p.Append(int64(names[k][t]), masses[k][t], star.pos, star.vel)
			}
		}
	}
}
