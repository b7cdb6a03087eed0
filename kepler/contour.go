package kepler

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/firn-nbody/firn/internal/maths/universal"
)

// Contour solves Kepler's equation M = E − e·sin E for many M at one eccentricity,
// as a ratio of two contour integrals (Philcox, Goodman & Slepian 2021). Each
// solution costs one sine and cosine and no iteration. It is safe for concurrent use.
type Contour struct {
	e          float64
	sinE, cosE float64 // of the eccentricity, for the node at M + e
	nodes      []node  // those off the real axis
	iterates   bool    // no practical number of nodes is enough
}

// node is a point z = M + e·(1 + phase)/2 on the circle through M and M + e. There
// (z − e·sin z − M)/(e·phase) is constant − sin M·bySin − cos M·byCos (equation 13).
type node struct{ phase, constant, bySin, byCos complex128 }

// NewContour returns a solver for 0 ≤ e ≤ 1 with that many nodes on a half circle,
// counting both ends. The error falls exponentially with the nodes: 5, 7 and 18
// give a mean error of 1e-12 at e = 0.1, 0.5 and 0.9.
//
// With nodes = 0 the solver is accurate to round-off. It then chooses the nodes
// itself, and above e = 0.95, where too many are needed, it iterates instead.
func NewContour(e float64, nodes int) (*Contour, error) {
	const maxNodes = 4096
	if !(e >= 0 && e <= 1) {
		return nil, fmt.Errorf("the contour solver needs an eccentricity from 0 to 1, not %g", e)
	}
	if nodes != 0 && (nodes < 3 || nodes > maxNodes) {
		return nil, fmt.Errorf("the contour solver needs from 3 to %d nodes, or 0 to choose, not %d", maxNodes, nodes)
	}
	c := &Contour{e: e, iterates: nodes == 0 && e > 0.95}
	c.sinE, c.cosE = math.Sincos(e)
	if nodes == 0 && !c.iterates {
		nodes = nodesFor(e)
	}
	for j := 1; j < nodes-1; j++ {
		phase := cmplx.Rect(1, math.Pi*float64(j)/float64(nodes-1))
		offset := (1 + phase) / 2
		shift := complex(e, 0) * offset
		c.nodes = append(c.nodes, node{phase, offset / phase, cmplx.Cos(shift) / phase, cmplx.Sin(shift) / phase})
	}
	return c, nil
}

// nodesFor returns the nodes that reach round-off. The trapezoid rule converges at
// a rate set by the nearest other root, which for small M is at iy, sinh y = y/e.
func nodesFor(e float64) int {
	e = max(e, 1e-3)
	y := 20.0
	for range 50 {
		y = math.Asinh(y / e)
	}
	return 3 + int(18.5/math.Log(math.Hypot(1, 2*y/e)))
}

// Anomalies sets each eccentric[i] to the eccentric anomaly at mean[i], which may be
// any angle. eccentric must be at least as long as mean, and may be the same slice.
func (c *Contour) Anomalies(eccentric, mean []float64) {
	if c.iterates {
		for i, m := range mean {
			eccentric[i], _ = universal.Orbit{Mu: 1, R: 1 - c.e, Beta: 1}.Anomaly(m)
		}
		return
	}
	// A block at a time, so that the processor overlaps independent solutions.
	var block [64]integrals
	for lo := 0; lo < len(mean); lo += len(block) {
		sums := block[:min(len(block), len(mean)-lo)]
		for i := range sums {
			sums[i].sin, sums[i].cos = math.Sincos(mean[lo+i])
		}
		c.sumEnds(sums)
		for _, n := range c.nodes {
			n.addTo(sums)
		}
		for i := range sums {
			s := &sums[i]
			eccentric[lo+i] = mean[lo+i] + s.radius*(1+s.second/s.first)
		}
	}
}

// integrals are the sums of equation 12 for one M: of the phase, and of its
// square, over Kepler's function.
type integrals struct{ sin, cos, radius, first, second float64 }

// sumEnds starts the sums with the two real nodes, which have half weight. E − M is
// odd and periodic in M, so the contour for 0 ≤ M ≤ π serves for all. A root on an
// end node makes that node's term dominate both sums, which is still right.
func (c *Contour) sumEnds(sums []integrals) {
	const tiny = 1e-100
	for i := range sums {
		s := &sums[i]
		s.radius, s.sin = math.Copysign(c.e/2, s.sin), math.Abs(s.sin)
		left, right := s.sin+tiny, math.Abs(1-(s.sin*c.cosE+s.cos*c.sinE))+tiny
		half := 0.5 / (left * right)
		s.first, s.second = half*(left+right), half*(left-right)
	}
}

func (n node) addTo(sums []integrals) {
	for i := range sums {
		s := &sums[i]
		re := real(n.constant) - s.sin*real(n.bySin) - s.cos*real(n.byCos)
		im := imag(n.constant) - s.sin*imag(n.bySin) - s.cos*imag(n.byCos)
		inverse := 1 / (re*re + im*im)
		s.first += re * inverse
		s.second += (real(n.phase)*re + imag(n.phase)*im) * inverse
	}
}
