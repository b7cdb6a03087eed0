package groups

import (
	"slices"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// nearSources are the perturbers that act on each member.
type nearSources struct {
	near []source

	vector *nearKernels // nil without vector instructions
	octets []octet      // the sources again, when they are enough for the kernels
	member [4]float64   // offset and GM
	total  [4]float64
}

// fewestForOctets is the least number of sources that the kernels sum sooner than Go.
const fewestForOctets = 3

// octet holds eight sources, one in each lane of these rows. Spare lanes have no mass.
type octet = [22][8]float64

const (
	rowGM   = 0
	rowPath = 1  // four powers of time, each with three axes
	rowSum  = 19 // Σ GMᵢ·tideᵢ over the members; the rows before it are the kernels' own
)

// nearKernels are written by asmgen/tides.go.
type nearKernels struct {
	// place moves the sources to a time, and clears their sums.
	place func(octets *octet, count int, now float64)

	// pull gives the tide of all sources on one member, and adds to their sums.
	pull func(octets *octet, count int, member, acc *[4]float64)
}

func (n *nearSources) pack() {
	if n.octets = n.octets[:0]; n.vector == nil || len(n.near) < fewestForOctets {
		return
	}
	count := (len(n.near) + 7) / 8
	n.octets = slices.Grow(n.octets, count)[:count]
	for p := range 8 * count {
		s, rows, lane := &n.near[min(p, len(n.near)-1)], &n.octets[p/8], p%8
		if rows[rowGM][lane] = 0; p < len(n.near) {
			rows[rowGM][lane] = s.gm
		}
		for power := range s.path {
			row, term := rowPath+3*power, &s.path[power]
			rows[row][lane], rows[row+1][lane], rows[row+2][lane] = term.X, term.Y, term.Z
		}
	}
}

// pullNear adds the sources' tides to acc, and Σ GMᵢ·tideᵢ to each one's impulse: times
// lead to its position, and times dt to its velocity.
func (n *nearSources) pullNear(gm []float64, offsets, acc []xyz.Vec, now, lead, dt float64, impulses []Motion) {
	offsets, acc, impulses = offsets[:len(gm)], acc[:len(gm)], impulses[:len(n.near)]
	if len(n.octets) == 0 {
		for p := range impulses {
			s, impulse := &n.near[p], &impulses[p]
			place := s.path.at(now)
			mean, sum := overCube(place), xyz.Vec{}
			for i := range gm {
				tide := overCube(place.Sub(offsets[i])).Sub(mean)
				acc[i], sum = acc[i].Plus(s.gm, tide), sum.Plus(gm[i], tide)
			}
			impulse.Pos, impulse.Vel = impulse.Pos.Plus(lead, sum), impulse.Vel.Plus(dt, sum)
		}
		return
	}
	n.vector.place(&n.octets[0], len(n.octets), now)
	for i, x := range offsets {
		n.member[0], n.member[1], n.member[2], n.member[3] = x.X, x.Y, x.Z, gm[i]
		n.vector.pull(&n.octets[0], len(n.octets), &n.member, &n.total)
		acc[i] = acc[i].Add(xyz.Vec{X: n.total[0], Y: n.total[1], Z: n.total[2]})
	}
	for p := range impulses {
		rows, lane, impulse := &n.octets[p>>3], p&7, &impulses[p]
		sum := xyz.Vec{X: rows[rowSum][lane], Y: rows[rowSum+1][lane], Z: rows[rowSum+2][lane]}
		impulse.Pos, impulse.Vel = impulse.Pos.Plus(lead, sum), impulse.Vel.Plus(dt, sum)
	}
}
