package cpu

// prediction is the first terms of every source's series about one time: star by
// star for lists, and in blocks for sums over all of them.
type prediction struct {
	*sources
	terms  int
	t      float64
	stage  stage
	wanted stage

	stars   []vec4
	singles []float32
	origins [][2]vec4 // by tile, for singles
}

// stage is a set of the forms that are up to date.
type stage uint8

const (
	stale        stage = 0
	listable     stage = 1
	packed             = listable | 2
	packedSingle       = listable | 4
)

// singleTile is the number of sources that share an origin in single precision.
const singleTile = tileBytes / 32

// padded returns the number of sources with the massless ones that fill the last blocks.
func (p *prediction) padded() int { return roundUp(p.tracks.Massive, padding) }

// tileSize returns the number of sources in a tile, for numbers of a given size.
func (p *prediction) tileSize(bytes int) int {
	return tileBytes / (4 * p.terms * bytes) / padding * padding
}

func (p *prediction) has(t float64, wanted stage) bool { return p.t == t && p.stage&wanted == wanted }

// at brings the prediction to time t in the wanted form.
func (p *prediction) at(t float64, wanted stage) *prediction {
	if p.has(t, wanted) {
		return p
	}
	if p.t != t {
		p.t, p.stage = t, stale
	}
	n := p.padded()
	p.stars = grow(p.stars, n*p.terms)
	switch wanted {
	case packed:
		for terms := range p.predicted {
			p.predicted[terms].stage &^= packed &^ listable
		}
		p.blocks = grow(p.blocks, 4*n*p.terms)
	case packedSingle:
		p.singles, p.origins = grow(p.singles, 8*n), grow(p.origins, ceilDiv(n, singleTile))
	}
	p.wanted = wanted
	p.Each(n, singleTile, p)
	p.stage |= wanted
	return p
}

// Run predicts and packs a tile at a time, while it is in the cache.
func (p *prediction) Run(_, lo, hi int) {
	for ; lo < hi; lo += singleTile {
		end := min(lo+singleTile, hi)
		massive := min(end, p.tracks.Massive)
		if p.stage == stale {
			p.predict(p.t, p.terms, p.identity[lo:massive], p.stars[lo*p.terms:])
			p.pad(massive, end)
		}
		switch p.wanted {
		case packed:
			for term := range p.terms {
				p.isa.pack(&p.stars[lo*p.terms+term], p.terms, (end-lo)/p.isa.lanes, &p.blocks[4*(lo*p.terms+term*p.isa.lanes)])
			}
		case packedSingle:
			origin := &p.origins[lo/singleTile]
			*origin = middle(p.stars[2*lo : 2*massive])
			p.isa.packSingle(&p.stars[2*lo], origin, (end-lo)/p.isa.singleLanes, &p.singles[8*lo])
		}
	}
}

// pad fills up with copies of the last source that have neither mass nor weight.
func (p *prediction) pad(lo, hi int) {
	for i := lo; i < hi; i++ {
		star := p.stars[i*p.terms:][:p.terms]
		copy(star, p.stars[(lo-1)*p.terms:])
		star[0][3], star[1][3] = 0, 0
	}
}

// middle returns a position and velocity amid some stars, so that single precision
// loses no digits on a cluster far from the origin. It is the median of five of
// them, which an escaper or two cannot drag away.
func middle(stars []vec4) (origin [2]vec4) {
	n := len(stars) / 2
	for term := range origin {
		for axis := range 3 {
			sample := func(k int) float64 { return stars[2*(n*(2*k+1)/10)+term][axis] }
			a, b, c, d, e := sample(0), sample(1), sample(2), sample(3), sample(4)
			low, high := max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
			origin[term][axis] = max(min(low, high), min(max(low, high), e))
		}
	}
	return origin
}
