package cpu

import (
	"math"
	"math/bits"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

const (
	singleChunk = 1024 // columns that stay in the first-level cache
	singleRows  = 512  // rows between two transfers of the columns' results to double precision

	// Smaller sums do not repay the conversion.
	fewestSingleRows, fewestSinglePairs = 32, 1 << 15

	// A pair is close, and is summed in double precision, if it is nearer than this part
	// of the system's size or of its distance from the origin. Rounding the positions
	// then changes no other pair's separation by more than 4e-6 of itself.
	closePart = 1.0 / 32

	// These ranges, in scaled units, keep every product within that of a float32.
	largestDistance, largestAcc, massRange = 0x1p24, 0x1p50, 0x1p40
)

// singleColumns sums the pairs that are not close in single precision. It holds the
// columns in blocks with the fields x, y, z, GM, any extra vector, and partial results.
type singleColumns struct {
	sum        *mutualSum
	pos, extra scaling
	perGM      float64
	unit       float64 // of the results
	softening2 float32
	fields     int
	blocks     []float32
	rows       [][8]float32 // as the kernel takes them
}

// scaling brings vectors to a typical length of 1 about a point amid them.
type scaling struct {
	origin xyz
	factor float64
}

func (s *scaling) apply(v *nbody.Vectors, i int) xyz {
	return xyz{}.plus(s.factor, at(v, i).minus(s.origin))
}

// sampled returns the k-th of count bodies that are spread over n.
func sampled(k, count, n int) int { return n * (2*k + 1) / (2 * count) }

// scalingOf takes medians of a sample, which a few escapers cannot drag away.
func scalingOf(v *nbody.Vectors) scaling {
	var sample [15]float64
	median := func(of func(i int) float64) float64 {
		for k := range sample {
			sample[k] = of(sampled(k, len(sample), len(v[0])))
		}
		slices.Sort(sample[:])
		return sample[len(sample)/2]
	}
	component := func(axis int) float64 { return median(func(i int) float64 { return v[axis][i] }) }
	origin := xyz{component(0), component(1), component(2)}
	length2 := median(func(i int) float64 { return at(v, i).minus(origin).length2() })
	return scaling{origin, 1 / math.Sqrt(length2)}
}

func (u xyz) length2() float64 { return u.dot(u) }

// closeLimit returns the squared separation up to which a pair is close, for a scaled position.
func closeLimit(x xyz) float64 { return closePart * closePart * (1 + x.length2()) }

// suit chooses the units, and reports whether single precision is allowed, safe and faster.
func (c *singleColumns) suit(rows, columns *backend.Set) bool {
	s := c.sum
	if s.params.Precision != backend.Mixed || s.isa.single[s.kernel] == nil ||
		rows.Len() < fewestSingleRows || rows.Len()*columns.Len() < fewestSinglePairs {
		return false
	}
	c.pos, c.extra, c.fields = scalingOf(&columns.Pos), scaling{factor: 1}, 7
	if s.kernel == backend.Gradient {
		c.extra, c.fields = scalingOf(&columns.Acc), 10
	}
	// Two clusters far apart, for example, have too many close pairs.
	const samples, mostClose = 64, 2
	gm, closePairs := 0.0, 0
	for k := range samples {
		i, j := sampled(k, samples, rows.Len()), sampled((27*k+13)%samples, samples, columns.Len())
		x := c.pos.apply(&rows.Pos, i)
		if !(c.pos.apply(&columns.Pos, j).minus(x).length2() > closeLimit(x)) {
			closePairs++
		}
		gm = max(gm, rows.GM[i], columns.GM[j])
	}
	c.perGM, c.unit = 1/gm, gm*c.pos.factor*c.pos.factor
	if s.kernel == backend.Gradient {
		c.unit *= c.pos.factor / c.extra.factor
	}
	return closePairs <= mostClose && s.params.Softening*c.pos.factor < 1 && c.inRange(rows) && c.inRange(columns)
}

// inRange is false also if anything, such as a unit, is not finite.
func (c *singleColumns) inRange(set *backend.Set) bool {
	gradient := c.sum.kernel == backend.Gradient
	for i, gm := range set.GM {
		gm *= c.perGM
		if !(gm == 0 || gm > 1/massRange && gm < massRange) ||
			!(c.pos.apply(&set.Pos, i).length2() < largestDistance*largestDistance) ||
			gradient && !(c.extra.apply(&set.Acc, i).length2() < largestAcc*largestAcc) {
			return false
		}
	}
	return true
}

// convert writes the inputs of body i to every stride-th place, and returns its scaled position.
func (c *singleColumns) convert(to []float32, stride int, set *backend.Set, i int) xyz {
	x := c.pos.apply(&set.Pos, i)
	to[0], to[stride], to[2*stride], to[3*stride] = float32(x.x), float32(x.y), float32(x.z), float32(set.GM[i]*c.perGM)
	if c.sum.kernel == backend.Gradient {
		a := c.extra.apply(&set.Acc, i)
		to[4*stride], to[5*stride], to[6*stride] = float32(a.x), float32(a.y), float32(a.z)
	}
	return x
}

func (c *singleColumns) pack() {
	n := c.sum.columns.set.Len()
	c.blocks = grow(c.blocks, roundUp(n, c.sum.isa.singleLanes)*c.fields)
	c.rows = grow(c.rows, roundUp(c.sum.rows.Len(), 2))
	c.rows[len(c.rows)-1] = [8]float32{-2 * largestDistance}
	softening := c.sum.params.Softening * c.pos.factor
	// The floor keeps 1/r³ finite for the close pairs, which are masked only afterwards.
	c.softening2 = float32(max(softening*softening, 0x1p-60))
	c.sum.Each(n, copyGrain, c)
}

// Run packs some columns, and the rows with the same numbers, which are never more.
// Massless bodies far away fill up the last block, and the last pair of rows.
func (c *singleColumns) Run(_, lo, hi int) {
	for i := lo; i < min(hi, c.sum.rows.Len()); i++ {
		x := c.convert(c.rows[i][:], 1, &c.sum.rows, i)
		c.rows[i][7] = float32(closeLimit(x)) + c.softening2
	}
	lanes := c.sum.isa.singleLanes
	for first := lo; first < hi; first += lanes {
		block := c.blocks[first*c.fields:][:lanes*c.fields]
		clear(block)
		for lane := range lanes {
			if block[lane] = 2 * largestDistance; first+lane < hi {
				c.convert(block[lane:], lanes, &c.sum.columns.set, first+lane)
			}
		}
	}
}

func (c *singleColumns) tile(f *frame, rows, columns span, diagonal bool) {
	lanes := c.sum.isa.singleLanes
	f.singles[16] = c.softening2
	for lo := columns.lo; lo < columns.hi; lo += singleChunk {
		chunk := span{lo, min(lo+singleChunk, columns.hi)}
		for first := rows.lo; first < rows.hi; first += singleRows {
			unit, reached := 0.0, chunk
			for i := first; i < min(first+singleRows, rows.hi); i += 2 {
				if diagonal {
					reached.hi = min(chunk.hi, i/lanes*lanes)
				}
				if reached.len() > 0 {
					unit = c.twoRows(f, span{i, min(i+2, rows.hi)}, reached)
				}
			}
			c.transfer(reached, unit)
		}
	}
	if diagonal {
		c.sum.withinBlocks(rows, lanes)
	}
}

// twoRows returns the unit of the kernel's results.
func (c *singleColumns) twoRows(f *frame, rows, columns span) float64 {
	s := c.sum
	*(*[8]float32)(f.singles[:]), *(*[8]float32)(f.singles[8:]) = c.rows[rows.lo], c.rows[rows.lo+1]
	unit := c.unit / s.isa.single[s.kernel](&f.singles, &c.blocks[columns.lo*c.fields], ceilDiv(columns.len(), s.isa.singleLanes), &f.out, &f.masks)
	for r := range rows.len() {
		i := rows.lo + r
		addScaled(&s.rows.Out, i, unit, vector(&f.out[r]))
		c.addClose(i, columns, f.masks[r*singleChunk/64:][:ceilDiv(columns.len(), 64)])
	}
	return unit
}

// addClose adds the pairs of row i that the kernel has left out.
func (c *singleColumns) addClose(i int, columns span, masks []uint64) {
	s := c.sum
	for word := nextUnset(masks, 0); word < len(masks); word = nextUnset(masks, word+1) {
		for near := ^masks[word]; near != 0; near &= near - 1 {
			j := columns.lo + 64*word + bits.TrailingZeros64(near)
			if j >= columns.hi {
				return
			}
			plainPairs(s.kernel, &s.rows, &s.columns.plain, span{i, i + 1}, span{j, j + 1}, false, &s.params)
		}
	}
}

// nextUnset returns the first word from the given one on that has a clear bit, or the length.
func nextUnset(masks []uint64, word int) int {
	for word < len(masks) && masks[word] == math.MaxUint64 {
		word++
	}
	return word
}

// transfer moves the partial results of some columns to their sums in double precision.
func (c *singleColumns) transfer(columns span, unit float64) {
	lanes, out := c.sum.isa.singleLanes, &c.sum.columns.plain.Out
	for first := columns.lo; first < columns.hi; first += lanes {
		results, count := c.blocks[first*c.fields+(c.fields-3)*lanes:][:3*lanes], min(lanes, columns.hi-first)
		for axis := range out {
			sums := out[axis][first:][:count]
			for lane, partial := range results[axis*lanes:][:count] {
				sums[lane] += unit * float64(partial)
			}
		}
		clear(results)
	}
}
