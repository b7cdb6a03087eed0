package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/stellar"
)

// longestPeriod is that in Myr of a pair that evolves as a binary. A wider one turns
// more slowly than a giant sheds its envelope, so its stars lose their mass one by one.
const longestPeriod = 0.1

// partners finds the binaries among stars.
type partners struct {
	*starTable
	softening float64
	groups    []method.Group
	seats     map[int][2]int // the group of a body, and its place there
	order     []int          // the stars, by x
	rank      []int          // of each star in order
	reach     float64        // the widest that a binary can be
}

func newPartners(t *starTable, groups []method.Group, softening float64) *partners {
	p := &partners{starTable: t, softening: softening, groups: groups, seats: map[int][2]int{}, rank: make([]int, t.Len())}
	for g, group := range groups {
		for k, i := range group.Members {
			p.seats[i] = [2]int{g, k}
		}
	}
	for i := range t.Len() {
		if t.isStar(i) {
			p.order = append(p.order, i)
		}
	}
	x := t.Pos[0]
	slices.SortFunc(p.order, func(i, j int) int { return cmp.Or(cmp.Compare(x[i], x[j]), i-j) })
	for k, i := range p.order {
		p.rank[i] = k
	}
	p.reach = 2 * stellar.OrbitWithPeriod(longestPeriod*365.25e6, 0, 2*slices.Max(t.Mass)*t.msun).Axis / t.rsun
	return p
}

// nearest returns the star nearest to i within some distance, leaving one out; or -1.
func (p *partners) nearest(i, except int, within float64) int {
	found, best := -1, within*within
	x, y, z := p.Pos[0], p.Pos[1], p.Pos[2]
	for _, step := range [2]int{-1, 1} {
		for k := p.rank[i] + step; k >= 0 && k < len(p.order); k += step {
			j := p.order[k]
			dx, dy, dz := x[j]-x[i], y[j]-y[i], z[j]-z[i]
			if dx*dx > best {
				break
			}
			if r2 := dx*dx + dy*dy + dz*dz; r2 < best && j != except {
				found, best = j, r2
			}
		}
	}
	return found
}

// partner returns the other star of a binary, or -1. The two are each other's nearest,
// and no third star is within their apocentre of either.
func (p *partners) partner(i int) int {
	if !p.isStar(i) {
		return -1
	}
	j := p.nearest(i, -1, p.reach)
	if j < 0 {
		return -1
	}
	orbit := p.orbit(i, j)
	if !orbit.Bound() || orbit.Period((p.Mass[i]+p.Mass[j])*p.msun) > longestPeriod || orbit.Pericentre() < 30*p.softening*p.rsun {
		return -1
	}
	apocentre := orbit.Axis * (1 + orbit.Ecc) / p.rsun
	if p.nearest(j, -1, p.reach) != i || p.nearest(i, j, apocentre) >= 0 || p.nearest(j, i, apocentre) >= 0 {
		return -1
	}
	return j
}

func (p *partners) orbit(i, j int) stellar.Orbit {
	return stellar.OrbitOf(p.relative(i, j), (p.Mass[i]+p.Mass[j])*p.msun)
}

// relative returns the motion of j about i in the stars' units, with the digits of their group.
func (p *partners) relative(i, j int) stellar.Motion {
	pos, vel := vec.Sub(p.Pos.At(j), p.Pos.At(i)), vec.Sub(p.Vel.At(j), p.Vel.At(i))
	first, grouped := p.seats[i]
	if second, too := p.seats[j]; grouped && too && first[0] == second[0] {
		group := &p.groups[first[0]]
		pos, vel = vec.Sub(group.Pos[second[1]], group.Pos[first[1]]), vec.Sub(group.Vel[second[1]], group.Vel[first[1]])
	}
	return stellar.Motion{Pos: vec.Scale(p.rsun, pos), Vel: vec.Scale(p.kms, vel)}
}

// wasWith reports whether two stars were a binary when they were last looked at.
func (p *partners) wasWith(i, j int) bool {
	return p.pair.Of(i)[0] == float64(p.ID[j]) && p.pair.Of(j)[0] == float64(p.ID[i])
}

// disturbed reports whether other stars have changed a binary's orbit since then.
func (p *partners) disturbed(i, j int) bool {
	is, was := p.orbit(i, j), stellar.Orbit{Axis: p.pair.Of(i)[1], Ecc: p.pair.Of(i)[2]}
	return math.Abs(is.Axis/was.Axis-1) > 0.05 || math.Abs(is.Pericentre()/was.Pericentre()-1) > 0.05
}
