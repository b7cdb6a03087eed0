package cpu

import (
	"math"
	"math/bits"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

const (
	leafSize    = 32
	searchGrain = 128

	// With fewer bodies than this in a set, looking at every pair is faster.
	fewestSearched = 1536
)

// ratedBody holds a position, GM, a velocity, and the body's place in its set as a name.
type ratedBody [8]float64

const gmField, nameField = 3, 7

func ratedBodyOf(set *backend.Set, i int) ratedBody {
	return ratedBody{set.Pos[0][i], set.Pos[1][i], set.Pos[2][i], set.GM[i], set.Vel[0][i], set.Vel[1][i], set.Vel[2][i], float64(i)}
}

func (b *ratedBody) position() xyz { return xyz{b[0], b[1], b[2]} }
func (b *ratedBody) velocity() xyz { return xyz{b[4], b[5], b[6]} }

// cell bounds some bodies: a box holds their positions, and a ball their velocities.
type cell struct {
	low, high xyz
	vel       xyz
	speed, gm float64
}

// rateSearch finds each body's highest step rate with a k-d tree of its partners. It skips
// only cells that cannot beat the highest so far, so the result is that of all pairs.
//
// Cell 1 is the root, cell c has the halves 2c and 2c+1, and all leaves are equally deep.
type rateSearch struct {
	sum    *mutualSum
	bodies []ratedBody // in the order of the leaves
	cells  []cell
	leaves []float64 // leafSize bodies each, in blocks
	depth  int
	level  int          // that is being built
	asking *backend.Set // the bodies whose rates are wanted
	same   bool         // whether they are those in the tree
	sets   [2]backend.Set
}

// run raises the rates of both sets, unless they are too small or not finite.
func (t *rateSearch) run(a, b *backend.Set, same bool) (done bool) {
	if min(a.Len(), b.Len()) < fewestSearched || !finite(a) || !finite(b) {
		return false
	}
	t.sets, t.same = [2]backend.Set{*a, *b}, same
	t.raise(&t.sets[0], &t.sets[1])
	if !same {
		t.raise(&t.sets[1], &t.sets[0])
	}
	return true
}

func finite(set *backend.Set) bool {
	total := 0.0
	for i, gm := range set.GM {
		total += gm + at(&set.Pos, i).length2() + at(&set.Vel, i).length2()
	}
	return total < math.MaxFloat64
}

func (t *rateSearch) raise(asking, partners *backend.Set) {
	n := partners.Len()
	t.asking, t.depth = asking, bits.Len(uint((n-1)/leafSize))
	t.bodies, t.cells, t.leaves = grow(t.bodies, n), grow(t.cells, 2<<t.depth), grow(t.leaves, 8*leafSize<<t.depth)
	for i := range t.bodies {
		t.bodies[i] = ratedBodyOf(partners, i)
	}
	for t.level = 0; t.level <= t.depth; t.level++ {
		t.sum.Each(1<<t.level, ceilDiv(1024<<t.level, n), (*buildCells)(t))
	}
	for c := 1<<t.depth - 1; c > 0; c-- {
		t.cells[c].enclose(&t.cells[2*c], &t.cells[2*c+1])
	}
	t.sum.Each(asking.Len(), searchGrain, t)
}

// members returns the bodies of the k-th cell of a level.
func (t *rateSearch) members(level, k int) []ratedBody {
	return t.bodies[len(t.bodies)*k>>level : len(t.bodies)*(k+1)>>level]
}

type buildCells rateSearch

// Run halves some cells of one level, or lays out some leaves.
func (task *buildCells) Run(_, lo, hi int) {
	t := (*rateSearch)(task)
	for k := lo; k < hi; k++ {
		bodies := t.members(t.level, k)
		if t.level < t.depth {
			partition(bodies, len(t.members(t.level+1, 2*k)), widestAxis(bodies))
			continue
		}
		t.cells[1<<t.depth+k] = cellOf(bodies)
		lanes, leaf := t.sum.isa.lanes, t.leaves[8*leafSize*k:]
		for first := 0; first < len(bodies); first += lanes {
			for lane := range lanes {
				// Copies of the last body fill up the block, and change no maximum.
				for field, value := range &bodies[min(first+lane, len(bodies)-1)] {
					leaf[8*first+field*lanes+lane] = value
				}
			}
		}
	}
}

// widestAxis judges by the steps between the bodies of a sample.
func widestAxis(bodies []ratedBody) (widest int) {
	const samples = 24
	var spread [3]float64
	for k := range samples {
		a, b := &bodies[sampled(k, 2*samples, len(bodies))], &bodies[sampled(k+samples, 2*samples, len(bodies))]
		for axis := range spread {
			spread[axis] += math.Abs(a[axis] - b[axis])
		}
	}
	for axis := range spread {
		if spread[axis] > spread[widest] {
			widest = axis
		}
	}
	return widest
}

// partition brings the count bodies that are lowest along an axis to the front (Hoare's selection).
func partition(bodies []ratedBody, count, axis int) {
	for lo, hi := 0, len(bodies)-1; lo < hi; {
		a, b, c := bodies[lo][axis], bodies[(lo+hi)/2][axis], bodies[hi][axis]
		pivot, i, j := max(min(a, b), min(max(a, b), c)), lo, hi
		for i <= j {
			for bodies[i][axis] < pivot {
				i++
			}
			for bodies[j][axis] > pivot {
				j--
			}
			if i <= j {
				bodies[i], bodies[j] = bodies[j], bodies[i]
				i, j = i+1, j-1
			}
		}
		if j < count {
			lo = i
		}
		if count < i {
			hi = j
		}
	}
}

func (u xyz) lower(v xyz) xyz { return xyz{min(u.x, v.x), min(u.y, v.y), min(u.z, v.z)} }
func (u xyz) upper(v xyz) xyz { return xyz{max(u.x, v.x), max(u.y, v.y), max(u.z, v.z)} }

func cellOf(bodies []ratedBody) cell {
	c := cell{low: bodies[0].position(), high: bodies[0].position()}
	for i := range bodies {
		b := &bodies[i]
		c.low, c.high, c.gm = c.low.lower(b.position()), c.high.upper(b.position()), max(c.gm, b[gmField])
		c.vel = c.vel.plus(1/float64(len(bodies)), b.velocity())
	}
	for i := range bodies {
		c.speed = max(c.speed, bodies[i].velocity().minus(c.vel).length2())
	}
	c.speed = math.Sqrt(c.speed)
	return c
}

func (c *cell) enclose(a, b *cell) {
	apart := b.vel.minus(a.vel)
	*c = cell{a.low.lower(b.low), a.high.upper(b.high), a.vel.plus(0.5, apart), max(a.speed, b.speed) + math.Sqrt(apart.length2())/2, max(a.gm, b.gm)}
}

// distance2 returns the squared distance of a point from the cell's box.
func (c *cell) distance2(x xyz) float64 {
	below, above := c.low.minus(x), x.minus(c.high)
	return xyz{positive(below.x) + positive(above.x), positive(below.y) + positive(above.y), positive(below.z) + positive(above.z)}.length2()
}

// positive is max(x, 0), but faster for having no care for NaNs.
func positive(x float64) float64 {
	word := math.Float64bits(x)
	return math.Float64frombits(word &^ uint64(int64(word)>>63))
}

// Run raises the rates of some bodies.
func (t *rateSearch) Run(worker, lo, hi int) {
	f, p := &t.sum.frames[worker], &t.sum.params
	f.in[16], f.in[17] = p.Softening*p.Softening, 1/(p.Eta*p.Eta)
	own := (*ratedBody)(f.in[:8])
	for k := lo; k < hi; k++ {
		i := k
		if t.same { // in the order of the leaves, which then stay in the cache
			*own = t.bodies[k]
			i = int(own[nameField])
		} else {
			*own = ratedBodyOf(t.asking, i)
			own[nameField] = -1
		}
		t.asking.Out[0][i] = t.highest(f, t.asking.Out[0][i])
	}
}

// highest returns the rate of the body in f, if that is higher than the one given.
func (t *rateSearch) highest(f *frame, rate float64) float64 {
	type visit struct {
		cell      int
		distance2 float64
	}
	own, isa, unitScreen := (*ratedBody)(f.in[:8]), t.sum.isa, rateScreen(1, t.sum.params.Eta)
	x, v := own.position(), own.velocity()
	var stack [32]visit
	stack[0] = visit{cell: 1}
	for waiting := 1; waiting > 0; {
		waiting--
		next, screen := stack[waiting], unitScreen*rate*rate
		c := &t.cells[next.cell]
		speed := math.Sqrt(v.minus(c.vel).length2()) + c.speed
		if screened(screen, next.distance2+f.in[16], speed*speed, own[gmField]+c.gm) {
			continue
		}
		if leaf := next.cell - 1<<t.depth; leaf >= 0 {
			f.in[18] = screen
			isa.highestRate(&f.in, &t.leaves[8*leafSize*leaf], ceilDiv(len(t.members(t.depth, leaf)), isa.lanes), &f.out)
			rate = max(rate, f.out[0][0])
			continue
		}
		near, far := visit{cell: 2 * next.cell}, visit{cell: 2*next.cell + 1}
		near.distance2, far.distance2 = t.cells[near.cell].distance2(x), t.cells[far.cell].distance2(x)
		if far.distance2 < near.distance2 {
			near, far = far, near
		}
		stack[waiting], stack[waiting+1] = far, near
		waiting += 2
	}
	return rate
}
