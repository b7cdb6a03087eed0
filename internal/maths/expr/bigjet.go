package expr

import "math/big"

// BigJet is a Jet in arbitrary precision.
type BigJet struct {
	graph  *Graph
	bits   uint
	series [][]big.Float // by node

	sum, term, weight, first, change big.Float
	spareSum, spareTerm, spareWeight big.Float // math/big allocates when a result is also an operand
}

// NewBigJet returns room for expansions up to an order, with mantissas of that many bits.
func NewBigJet(g *Graph, order int, bits uint) *BigJet {
	j := &BigJet{graph: g, bits: bits, series: make([][]big.Float, len(g.nodes))}
	for id := range j.series {
		j.series[id] = make([]big.Float, order+1)
		for n := range j.series[id] {
			j.series[id][n].SetPrec(bits)
		}
	}
	for _, scratch := range []*big.Float{&j.sum, &j.term, &j.weight, &j.first, &j.change, &j.spareSum, &j.spareTerm, &j.spareWeight} {
		scratch.SetPrec(bits + 32)
	}
	return j
}

// Series returns the coefficients of a node.
func (j *BigJet) Series(id ID) []big.Float { return j.series[id] }

// Expand is Jet.Expand with a unit of 1. It reports false where an operation has no finite result.
func (j *BigJet) Expand(t float64, y []*big.Float, order int) (finite bool) {
	// math/big has no NaN, and panics where it would need one.
	defer func() {
		if problem := recover(); problem != nil {
			if _, undefined := problem.(big.ErrNaN); !undefined {
				panic(problem)
			}
			finite = false
		}
	}()
	for i, value := range y {
		j.series[i][0].Set(value)
	}
	time := j.series[j.graph.Time()]
	time[0].SetFloat64(t)
	time[1].SetInt64(1)
	for n := range order {
		for id, node := range j.graph.nodes {
			if node.op == opInput || node.constant && n > 0 {
				continue
			}
			if j.evaluate(node, j.series[id], n); j.series[id][n].IsInf() {
				return false
			}
		}
		for i, rate := range j.graph.rates {
			j.series[i][n+1].Quo(&j.series[rate][n], j.weight.SetInt64(int64(n+1)))
		}
	}
	return true
}

func (j *BigJet) evaluate(node node, own []big.Float, n int) {
	out, a, b := &own[n], j.series[node.a], j.series[node.b]
	switch node.op {
	case opNumber:
		out.SetString(node.digits)
	case opPi:
		out.Set(bigPi(j.bits))
	case opNegate:
		out.Neg(&a[n])
	case opAdd:
		out.Add(&a[n], &b[n])
	case opSub:
		out.Sub(&a[n], &b[n])
	case opScale:
		out.Mul(&a[0], &b[n])
	case opMul:
		out.Set(j.convolve(a[:n+1], b, false))
	case opSquare:
		half := (n + 1) / 2
		sum := j.convolve(a[:half], a[n+1-half:], false)
		if sum.SetMantExp(sum, 1); n%2 == 0 {
			sum.Add(sum, j.term.Mul(&a[half], &a[half]))
		}
		out.Set(sum)
	case opDiv:
		out.Quo(j.sum.Sub(&a[n], j.convolve(own[:n], b[1:], false)), &b[0])
	default:
		if n == 0 {
			out.Set(bigValue(node.op, &a[0], &b[0]))
		} else {
			j.transcendental(node.op, own, a, b, n)
		}
	}
}

// transcendental applies the rules that come from differentiating the function.
func (j *BigJet) transcendental(op operation, own, a, b []big.Float, n int) {
	out, order := &own[n], big.NewFloat(float64(n))
	j.first.Set(order)
	j.change.SetInt64(-1)
	switch op {
	case opPow:
		j.first.Mul(order, &b[0])
		j.change.Sub(&j.change, &b[0])
		out.Quo(j.convolve(own[:n], a[1:], true), j.term.Mul(order, &a[0]))
	case opExp:
		out.Quo(j.convolve(own[:n], a[1:], true), order)
	case opLog:
		j.first.SetInt64(0)
		j.sum.Quo(j.convolve(own[:n], a[1:], true), order)
		out.Quo(j.sum.Add(&a[n], &j.sum), &a[0])
	case opSin:
		out.Quo(j.convolve(b[:n], a[1:], true), order)
	case opCos:
		out.Neg(out.Quo(j.convolve(b[:n], a[1:], true), order))
	}
}

// convolve returns Σ x[k]·y[last−k], each term times first + k·change if weighted.
func (j *BigJet) convolve(x, y []big.Float, weighted bool) *big.Float {
	sum, spareSum := j.sum.SetInt64(0), &j.spareSum
	weight, spareWeight := j.weight.Set(&j.first), &j.spareWeight
	for k := range x {
		term := j.term.Mul(&x[k], &y[len(x)-1-k])
		if weighted {
			term = j.spareTerm.Mul(term, weight)
			weight, spareWeight = spareWeight.Add(weight, &j.change), weight
		}
		sum, spareSum = spareSum.Add(sum, term), sum
	}
	return sum
}
