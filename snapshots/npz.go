package snapshots

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/npz"
	"github.com/firn-nbody/firn/nbody"
)

func writeNPZ(s *Snapshot, w io.Writer) error {
	p := s.Particles
	arrays := []npz.Array{
		npz.Ints("id", p.ID), npz.Floats("mass", p.Mass), npz.Vectors("pos", p.Pos), npz.Vectors("vel", p.Vel),
		npz.Scalar("time", s.Time),
	}
	if s.Units.Name != "" {
		arrays = append(arrays, npz.Text("units", s.Units.Name), npz.Scalar("G", s.Units.G))
	}
	for _, extra := range s.Extra {
		if len(extra.Shape) == 0 {
			arrays = append(arrays, npz.Scalar(extra.Name, extra.Data[0]))
		} else {
			arrays = append(arrays, npz.Floats(extra.Name, extra.Data, extra.Shape...))
		}
	}
	return npz.Write(w, arrays...)
}

// archive holds the members of an npz file by their meaning.
type archive struct {
	known    [quantityCount]*npz.Member
	units, g *npz.Member
	others   []*npz.Member
	names    []string
}

func readNPZ(r io.ReaderAt, size int64) (*Snapshot, error) {
	members, err := npz.Members(r, size)
	if err != nil {
		return nil, err
	}
	a, err := sortMembers(members)
	if err != nil {
		return nil, err
	}
	s := &Snapshot{}
	if s.Particles, err = a.particles(); err != nil {
		return nil, err
	}
	if s.Time, err = scalar(a.known[epoch]); err != nil {
		return nil, err
	}
	if err := a.readUnits(s); err != nil {
		return nil, err
	}
	for _, member := range a.others {
		if member.CheckNumeric() != nil || checkExtraName(member.Name, s.Extra) != nil {
			s.warn("the array %.60q was ignored", member.Name)
			continue
		}
		values, err := member.Floats()
		if err != nil {
			return nil, err
		}
		s.Extra = append(s.Extra, Array{member.Name, member.Shape, values})
	}
	return s, nil
}

// sortMembers gives each quantity the array with Firn's own name for it, or
// else the one with another spelling.
func sortMembers(members []*npz.Member) (*archive, error) {
	a := &archive{}
	for _, member := range members {
		a.names = append(a.names, member.Name)
	}
	words, otherValues := newVocabulary(), 0
	for _, member := range members {
		q, known := words.lookUp(member.Name)
		if whole, isLetter := map[string]quantity{"x": positions, "v": velocities}[member.Name]; isLetter &&
			len(member.Shape) == 2 && slices.Contains(member.Shape, 3) && !slices.Contains(a.names, "y") {
			q, known = whole, true
		}
		switch {
		case member.Name == "units":
			a.units = member
		case member.Name == "G" && member.Len() == 1:
			a.g = member
		case !known || a.outranked(member.Name, q):
			a.others = append(a.others, member)
			if otherValues += member.Len(); otherValues > npz.MaxValues {
				return nil, fmt.Errorf("the extra arrays hold more than the limit of %d values", npz.MaxValues)
			}
		case a.known[q] != nil:
			return nil, fmt.Errorf("the arrays %.40q and %.40q both give %s; name the right one %[3]q", a.known[q].Name, member.Name, q)
		default:
			a.known[q] = member
		}
	}
	return a, nil
}

func (a *archive) outranked(name string, q quantity) bool {
	has := func(q quantity) bool { return slices.Contains(a.names, q.String()) }
	return name != q.String() && has(q) || posX <= q && q <= posZ && has(positions) || velX <= q && q <= velZ && has(velocities)
}

func (a *archive) missing(q quantity) error {
	return fmt.Errorf("no array is named %q; the archive holds [%.200s]. Save it with numpy.savez(path, mass=m, pos=x, vel=v)",
		q, strings.Join(a.names, " "))
}

// particles checks every shape before it allocates.
func (a *archive) particles() (*nbody.Particles, error) {
	if a.known[mass] == nil {
		return nil, a.missing(mass)
	}
	n := a.known[mass].Len()
	if err := cmp.Or(checkCount(n), checkColumn(a.known[mass], n), checkColumn(a.known[identity], n),
		a.checkVectors(positions, posX, n), a.checkVectors(velocities, velX, n)); err != nil {
		return nil, err
	}
	p := nbody.NewParticles(n)
	if err := cmp.Or(readColumn(a.known[mass], p.Mass), a.readVectors(p.Pos, positions, posX), a.readVectors(p.Vel, velocities, velX)); err != nil {
		return nil, err
	}
	if ids := a.known[identity]; ids != nil {
		return p, ids.ReadInts(p.ID)
	}
	return p, nil
}

// checkColumn accepts an absent array.
func checkColumn(member *npz.Member, n int) error {
	if member == nil {
		return nil
	}
	if member.Len() != n || n > 1 && !slices.Contains(member.Shape, n) {
		return fmt.Errorf("array %q has the shape %s; expected one value for each of %d particles", member.Name, npz.FormatShape(member.Shape), n)
	}
	return member.CheckNumeric()
}

// checkVectors accepts an N×3 array, a 3×N array, or three arrays of components.
func (a *archive) checkVectors(whole, firstComponent quantity, n int) error {
	member, components := a.known[whole], a.known[firstComponent:firstComponent+3]
	switch {
	case member == nil && slices.Contains(components, nil):
		return a.missing(whole)
	case member == nil:
		return cmp.Or(checkColumn(components[0], n), checkColumn(components[1], n), checkColumn(components[2], n))
	case !slices.Equal(member.Shape, []int{n, 3}) && !slices.Equal(member.Shape, []int{3, n}):
		return fmt.Errorf("array %q has the shape %s; expected (%d, 3) for %d masses", member.Name, npz.FormatShape(member.Shape), n, n)
	}
	return member.CheckNumeric()
}

func readColumn(member *npz.Member, column []float64) error {
	return member.EachFloat(func(i int, value float64) { column[i] = value })
}

func (a *archive) readVectors(into nbody.Vectors, whole, firstComponent quantity) error {
	n := len(into[0])
	switch member, components := a.known[whole], a.known[firstComponent:]; {
	case member == nil:
		return cmp.Or(readColumn(components[0], into[0]), readColumn(components[1], into[1]), readColumn(components[2], into[2]))
	case member.Shape[1] == 3:
		return member.EachFloat(func(i int, value float64) { into[i%3][i/3] = value })
	default:
		return member.EachFloat(func(i int, value float64) { into[i/n][i%n] = value })
	}
}

// scalar returns the single value of an array, or zero if there is no array.
func scalar(member *npz.Member) (value float64, err error) {
	if member == nil {
		return 0, nil
	}
	if member.Len() != 1 {
		return 0, fmt.Errorf("array %q has the shape %s; expected one number", member.Name, npz.FormatShape(member.Shape))
	}
	err = member.EachFloat(func(_ int, only float64) { value = only })
	return value, err
}

func (a *archive) readUnits(s *Snapshot) error {
	if a.units == nil {
		if a.g != nil {
			s.warn(`the array "G" was ignored, since there is no array "units"`)
		}
		return nil
	}
	name, err := a.units.Text()
	if err != nil {
		return err
	}
	g, err := scalar(a.g)
	if err != nil {
		return err
	}
	return s.setUnits(name, g)
}
