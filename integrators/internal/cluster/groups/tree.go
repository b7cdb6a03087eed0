package groups

import (
	"math"
	"math/bits"
	"slices"
)

// maxMembers limits a group. Further intruders stay outside, as perturbers.
const maxMembers = 8

// memberSet has a bit for each member of a tree.
type memberSet = uint8

// node joins two sides, each a member or an earlier node.
type node struct {
	Sides  [2]memberSet
	GM     [2]float64
	Motion // of the second side's centre of mass, relative to the first's

	Owed float64 // the time for which a slowed pair has yet to get the averaged post-Newtonian terms
}

func (n *node) members() memberSet { return n.Sides[0] | n.Sides[1] }
func (n *node) gm() float64        { return n.GM[0] + n.GM[1] }
func (n *node) reduced() float64   { return n.GM[0] * n.GM[1] / n.gm() }
func (n *node) orbit() orbit       { return orbitOf(n.gm(), n.Motion) }

func (n *node) isPair() bool { return bits.OnesCount8(n.members()) == 2 }

// holds reports whether all of set lies under n.
func (n *node) holds(set memberSet) bool { return n.members()&set == set }

// lever returns how far member i lies along n's vector from n's centre of mass.
func (n *node) lever(i int) float64 {
	switch {
	case n.Sides[0]>>i&1 != 0:
		return -n.GM[1] / n.gm()
	case n.Sides[1]>>i&1 != 0:
		return n.GM[0] / n.gm()
	}
	return 0
}

// pairLever returns the factor of n's vector in the position of member j less that of i.
func (n *node) pairLever(i, j int) float64 {
	if lever := n.lever(j) - n.lever(i); lever == 0 || !n.holds(1<<i|1<<j) {
		return lever
	}
	return float64(int(n.Sides[1]>>j&1) - int(n.Sides[1]>>i&1))
}

// Tree holds bodies in hierarchical Jacobi coordinates, in which a separation has
// all its digits however wide the rest of the group is. The root is the last node,
// and a single body is a tree with none.
type Tree struct {
	Count  int
	Bodies [maxMembers]int32
	GM     [maxMembers]float64
	Nodes  [maxMembers - 1]node
	radiation
}

func single(body int32, gm float64) Tree {
	return Tree{Count: 1, Bodies: [maxMembers]int32{body}, GM: [maxMembers]float64{gm}}
}

func (t *Tree) nodes() []node { return t.Nodes[:t.Count-1] }
func (t *Tree) root() *node   { return &t.Nodes[t.Count-2] }

func (t *Tree) gm() float64 {
	if t.Count == 1 {
		return t.GM[0]
	}
	return t.root().gm()
}

// leader returns the heaviest member, which stands for the group in the host.
func (t *Tree) leader() int32 {
	best := 0
	for i, gm := range t.GM[:t.Count] {
		if gm > t.GM[best] || gm == t.GM[best] && t.Bodies[i] < t.Bodies[best] {
			best = i
		}
	}
	return t.Bodies[best]
}

// nodeOf returns the index of the node that holds just these members, or −1 for one member.
func (t *Tree) nodeOf(set memberSet) int {
	for k := range t.nodes() {
		if t.Nodes[k].members() == set {
			return k
		}
	}
	return -1
}

// pairOf returns the bodies of a node that joins two members.
func (t *Tree) pairOf(n *node) [2]int32 {
	return [2]int32{t.Bodies[bits.TrailingZeros8(n.Sides[0])], t.Bodies[bits.TrailingZeros8(n.Sides[1])]}
}

// energy returns G times the energy in the frame of the centre of mass.
func (t *Tree) energy() (sum float64) {
	for k := range t.nodes() {
		n := &t.Nodes[k]
		sum += n.reduced() * n.Vel.Dot(n.Vel) / 2
	}
	for j := range t.Count {
		for i := range j {
			if product := t.GM[i] * t.GM[j]; product > 0 {
				sum -= product / t.separation(i, j).Pos.Norm()
			}
		}
	}
	return sum
}

// offset returns a member's motion relative to the centre of mass.
func (t *Tree) offset(i int) (sum Motion) {
	for k := range t.nodes() {
		sum = sum.Plus(t.Nodes[k].lever(i), t.Nodes[k].Motion)
	}
	return sum
}

// separation returns member j's motion relative to member i.
func (t *Tree) separation(i, j int) (sum Motion) {
	for k := range t.nodes() {
		if lever := t.Nodes[k].pairLever(i, j); lever != 0 {
			sum = sum.Plus(lever, t.Nodes[k].Motion)
		}
	}
	return sum
}

// joined returns the tree of a and b, with b at the relative motion apart.
func joined(a, b *Tree, apart Motion) Tree {
	t := *a
	t.Count += b.Count
	copy(t.Bodies[a.Count:], b.Bodies[:b.Count])
	copy(t.GM[a.Count:], b.GM[:b.Count])
	for k, n := range b.nodes() {
		n.Sides = [2]memberSet{n.Sides[0] << a.Count, n.Sides[1] << a.Count}
		t.Nodes[a.Count-1+k] = n
	}
	*t.root() = node{[2]memberSet{1<<a.Count - 1, (1<<b.Count - 1) << a.Count}, [2]float64{a.gm(), b.gm()}, apart, 0}
	return t
}

// part returns the subtree that holds these members.
func (t *Tree) part(set memberSet) (part Tree) {
	var renamed [maxMembers]memberSet
	for i := range t.Count {
		if set>>i&1 != 0 {
			renamed[i] = 1 << part.Count
			part.Bodies[part.Count], part.GM[part.Count] = t.Bodies[i], t.GM[i]
			part.Count++
		}
	}
	count := 0
	for _, n := range t.nodes() {
		if n.members()&^set != 0 {
			continue
		}
		part.Nodes[count] = node{GM: n.GM, Motion: n.Motion}
		for side, old := range n.Sides {
			for ; old != 0; old &= old - 1 {
				part.Nodes[count].Sides[side] |= renamed[bits.TrailingZeros8(old)]
			}
		}
		count++
	}
	return part
}

// rearrange takes on the fastestNodes, and reports whether they differ from the present
// ones. If not, their digits are left alone.
func (t *Tree) rearrange() bool {
	if t.Count < 3 {
		return false
	}
	nodes := t.fastestNodes(t.separation)
	changed := slices.ContainsFunc(nodes[:t.Count-1], func(n node) bool { return t.nodeOf(n.members()) < 0 })
	if changed {
		t.Nodes = nodes
	}
	return changed
}

// fastestNodes joins first whichever two clumps of the members fall together fastest.
func (t *Tree) fastestNodes(separation func(i, j int) Motion) (nodes [maxMembers - 1]node) {
	var sets [maxMembers]memberSet
	var apart [maxMembers][maxMembers]Motion
	gm := t.GM
	for i := range t.Count {
		sets[i] = 1 << i
		for j := range i {
			apart[i][j] = separation(i, j)
			apart[j][i] = apart[i][j].Scale(-1)
		}
	}
	for k := range t.Count - 1 {
		a, b := t.tightest(&sets, &gm, &apart)
		nodes[k] = node{[2]memberSet{sets[a], sets[b]}, [2]float64{gm[a], gm[b]}, apart[a][b], 0}
		share := gm[b] / (gm[a] + gm[b])
		for c := range t.Count {
			apart[a][c] = apart[a][c].Scale(1-share).Plus(share, apart[b][c])
			apart[c][a] = apart[a][c].Scale(-1)
		}
		sets[a], sets[b], gm[a] = sets[a]|sets[b], 0, gm[a]+gm[b]
	}
	return nodes
}

func (t *Tree) tightest(sets *[maxMembers]memberSet, gm *[maxMembers]float64, apart *[maxMembers][maxMembers]Motion) (a, b int) {
	best := math.Inf(1)
	for j := range t.Count {
		for i := range j {
			if sets[i] == 0 || sets[j] == 0 || gm[i]+gm[j] == 0 {
				continue
			}
			if fall := cube(apart[i][j].Pos.Norm()) / (gm[i] + gm[j]); !(fall >= best) {
				a, b, best = i, j, fall
			}
		}
	}
	return a, b
}

// stability fills in each node's orbit, and whether it and all under it are bound and stable.
func (t *Tree) stability(orbits *[maxMembers - 1]orbit) (stable [maxMembers - 1]bool) {
	for k := range t.nodes() {
		n := &t.Nodes[k]
		orbits[k] = n.orbit()
		stable[k] = orbits[k].bound()
		for _, side := range n.Sides {
			if c := t.nodeOf(side); c >= 0 && stable[k] {
				outer, inner := n.Pos.Cross(n.Vel), t.Nodes[c].Pos.Cross(t.Nodes[c].Vel)
				stable[k] = stable[c] && orbits[k].shields(&orbits[c], outer.Dot(inner)/(outer.Norm()*inner.Norm()))
			}
		}
	}
	return stable
}
