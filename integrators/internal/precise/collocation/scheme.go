package collocation

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// scheme is a quadrature that has both ends of the step among its nodes.
type scheme struct {
	name     string
	points   int
	terms    int  // the acceleration and its derivatives that each node supplies
	gaussian bool // the inner nodes maximise the order; otherwise they are equally spaced
}

const defaultScheme = "gauss-4pt-snap"

func schemes() []scheme {
	return []scheme{
		{"2pt-jerk", 2, 2, false}, {"3pt-jerk", 3, 2, false}, {"4pt-jerk", 4, 2, false}, {"5pt-jerk", 5, 2, false},
		{"2pt-snap", 2, 3, false}, {"3pt-snap", 3, 3, false}, {"4pt-snap", 4, 3, false}, {"5pt-snap", 5, 3, false},
		{"gauss-4pt-snap", 4, 3, true}, {"gauss-5pt-snap", 5, 3, true},
		{"lobatto-8pt", 8, 1, true}, {"lobatto-10pt", 10, 1, true},
	}
}

// order gains one for each free node, and is even by symmetry.
func (s scheme) order() int {
	order := s.points * s.terms
	if s.gaussian {
		order += s.points - 2
	}
	return order + order%2
}

// nodes returns exactly symmetric fractions of the step.
func (s scheme) nodes() []*big.Rat {
	nodes := make([]*big.Rat, s.points)
	for i := range nodes {
		nodes[i] = big.NewRat(int64(i), int64(s.points-1))
	}
	if !s.gaussian {
		return nodes
	}
	free := make([]float64, (s.points-2)/2)
	for i := range free {
		free[i] = (1 - math.Cos(math.Pi*float64(i+1)/float64(s.points-1))) / 2
	}
	// Newton's iteration from Chebyshev's nodes. Its residuals are exact.
	for range 12 {
		residual, slopes := s.defects(nodes, free), mat.NewDense(len(free), len(free), nil)
		for i := range free {
			const shift = 0x1p-30
			moved := slices.Clone(free)
			moved[i] += shift
			for k, defect := range s.defects(nodes, moved) {
				slopes.Set(k, i, (defect-residual[k])/shift)
			}
		}
		var step mat.VecDense
		if step.SolveVec(slopes, mat.NewVecDense(len(free), residual)) != nil {
			break
		}
		for i := range free {
			free[i] -= step.AtVec(i)
		}
		if mat.Norm(&step, 2) < 1e-15 {
			break
		}
	}
	placeNodes(nodes, free)
	return nodes
}

func placeNodes(nodes []*big.Rat, free []float64) {
	for i, node := range free {
		nodes[i+1].SetFloat64(node)
		nodes[len(nodes)-2-i].Sub(big.NewRat(1, 1), nodes[i+1])
	}
}

// defects returns the integrals that Gaussian nodes annul: of the polynomial that
// the quadrature cannot see, times those powers of t − ½ that symmetry leaves.
func (s scheme) defects(nodes []*big.Rat, free []float64) []float64 {
	placeNodes(nodes, free)
	unseen, half := vanishing(nodes, s.terms, -1), big.NewRat(1, 2)
	if s.points*s.terms%2 == 1 {
		unseen = unseen.timesRoot(half)
	}
	defects := make([]float64, len(free))
	for k := range defects {
		defects[k], _ = unseen.integral(big.NewRat(1, 1)).Float64()
		unseen = unseen.timesRoot(half).timesRoot(half)
	}
	return defects
}

// exactWeights returns at [i][j][k] the weight, in the integral from 0 to node i,
// of the k-th Taylor coefficient at node j (equations 3 to 7).
func (s scheme) exactWeights(nodes []*big.Rat) [][][]*big.Rat {
	weights := make([][][]*big.Rat, s.points)
	for j := range nodes {
		basis := hermiteBasis(nodes, s.terms, j)
		for i, limit := range nodes {
			row := make([]*big.Rat, s.terms)
			for k := range row {
				row[k] = basis[k].integral(limit)
			}
			weights[i] = append(weights[i], row)
		}
	}
	return weights
}

// hermiteBasis returns the polynomials whose k-th Taylor coefficient at node j is 1,
// and whose others below terms are 0 at every node.
func hermiteBasis(nodes []*big.Rat, terms, j int) []polynomial {
	basis := make([]polynomial, terms)
	basis[0] = vanishing(nodes, terms, j)
	for k := 1; k < terms; k++ {
		basis[k] = basis[k-1].timesRoot(nodes[j])
	}
	// basis[k] begins at (t − node)^k, so the higher ones can cancel its tail.
	leading := basis[0].about(nodes[j])
	for k := terms - 1; k >= 0; k-- {
		for higher := k + 1; higher < terms; higher++ {
			basis[k] = basis[k].minus(leading[higher-k], basis[higher])
		}
		basis[k] = basis[k].over(leading[0])
	}
	return basis
}

// tableau is a scheme in float64. The weights to the inner nodes are taken from
// the middle of the step, where they keep their time symmetry after rounding.
type tableau struct {
	nodes      []float64
	whole      []float64   // to the end of the step, at [j*terms+k]
	fromMiddle [][]float64 // by node: its weights less half of whole
}

func (s scheme) tableau() *tableau {
	nodes := s.nodes()
	exact := s.exactWeights(nodes)
	round := func(x *big.Rat) float64 { value, _ := x.Float64(); return value }
	t := &tableau{fromMiddle: make([][]float64, s.points)}
	whole := slices.Concat(exact[s.points-1]...)
	for _, weight := range whole {
		t.whole = append(t.whole, round(weight))
	}
	for i, node := range nodes {
		t.nodes = append(t.nodes, round(node))
		for _, weight := range polynomial(slices.Concat(exact[i]...)).minus(big.NewRat(1, 2), whole) {
			t.fromMiddle[i] = append(t.fromMiddle[i], round(weight))
		}
	}
	return t
}
