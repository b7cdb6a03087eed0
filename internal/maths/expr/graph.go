// Package expr holds systems of differential equations as graphs of elementary
// operations, and expands their solutions in Taylor series by automatic
// differentiation (Jorba & Zou, proposition 2.1).
package expr

import (
	"math"
	"strconv"
	"sync"
)

// ID is a node of a graph. Variable i is node i, and the time follows the last variable.
type ID int32

type operation uint8

const (
	opInput operation = iota // a variable or the time
	opNumber
	opPi
	opNegate
	opAdd
	opSub
	opScale // a product whose first factor is constant
	opMul
	opSquare
	opDiv
	opPow // to a constant exponent
	opExp
	opLog
	opSin // b is the cosine of the same angle
	opCos // b is the sine
)

// node is an operation on earlier nodes. Constants are not folded, so that each
// precision can evaluate them from the digits that the user wrote.
type node struct {
	op       operation
	constant bool
	a, b     ID
	digits   string
}

// Graph is the system y′ = f(t, y). Equal subexpressions are one node. Once built,
// it may be used from several goroutines.
type Graph struct {
	nodes []node
	known map[node]ID
	rates []ID
	names []string
	jets  sync.Pool
}

// NewGraph returns a system of n variables, each of which needs a SetRate.
func NewGraph(n int) *Graph {
	return &Graph{nodes: make([]node, n+1), known: map[node]ID{}, rates: make([]ID, n)}
}

// Size returns the number of variables.
func (g *Graph) Size() int { return len(g.rates) }

// Names returns the variables of a parsed system.
func (g *Graph) Names() []string { return g.names }

// Time returns the independent variable.
func (g *Graph) Time() ID { return ID(len(g.rates)) }

// SetRate gives the derivative of a variable.
func (g *Graph) SetRate(variable, rate ID) { g.rates[variable] = rate }

func (g *Graph) intern(n node) ID {
	id, ok := g.known[n]
	if !ok {
		id = ID(len(g.nodes))
		g.nodes, g.known[n] = append(g.nodes, n), id
	}
	return id
}

func (g *Graph) apply(op operation, a, b ID) ID {
	return g.intern(node{op: op, a: a, b: b, constant: g.nodes[a].constant && g.nodes[b].constant})
}

// Number returns a constant that is exactly x at every precision.
func (g *Graph) Number(x float64) ID { return g.literal(strconv.FormatFloat(x, 'x', -1, 64)) }

func (g *Graph) literal(digits string) ID {
	return g.intern(node{op: opNumber, constant: true, digits: digits})
}

// Add returns a + b.
func (g *Graph) Add(a, b ID) ID { return g.apply(opAdd, min(a, b), max(a, b)) }

// Sub returns a − b.
func (g *Graph) Sub(a, b ID) ID { return g.apply(opSub, a, b) }

// Mul returns a·b.
func (g *Graph) Mul(a, b ID) ID {
	a, b = min(a, b), max(a, b)
	switch {
	case g.nodes[a].constant:
		return g.apply(opScale, a, b)
	case g.nodes[b].constant:
		return g.apply(opScale, b, a)
	case a == b:
		return g.apply(opSquare, a, a)
	}
	return g.apply(opMul, a, b)
}

// Pow returns a to the power b. Whole powers become products, which allow a = 0.
func (g *Graph) Pow(a, b ID) ID {
	if !g.nodes[b].constant {
		return g.unary(opExp, g.Mul(b, g.unary(opLog, a)))
	}
	if n, ok := g.wholeNumber(b); ok {
		return g.wholePower(a, n)
	}
	return g.apply(opPow, a, b)
}

func (g *Graph) wholeNumber(id ID) (int, bool) {
	n := g.nodes[id]
	if n.op == opNegate {
		value, ok := g.wholeNumber(n.a)
		return -value, ok
	}
	value, err := strconv.ParseFloat(n.digits, 64)
	return int(value), err == nil && value == math.Trunc(value) && math.Abs(value) <= 1024 && len(n.digits) < 16
}

func (g *Graph) wholePower(a ID, n int) ID {
	switch {
	case n < 0:
		return g.apply(opDiv, g.Number(1), g.wholePower(a, -n))
	case n == 0:
		return g.Number(1)
	case n == 1:
		return a
	case n%2 == 1:
		return g.Mul(a, g.wholePower(a, n-1))
	}
	half := g.wholePower(a, n/2)
	return g.Mul(half, half)
}

func (g *Graph) unary(op operation, a ID) ID { return g.apply(op, a, a) }

// sinCos returns both functions, since the recurrence of each needs the other.
func (g *Graph) sinCos(angle ID) (sin, cos ID) {
	fresh := ID(len(g.nodes))
	sin, cos = g.unary(opSin, angle), g.unary(opCos, angle)
	if sin == fresh {
		g.nodes[sin].b, g.nodes[cos].b = cos, sin
	}
	return sin, cos
}

func (g *Graph) borrow() *Jet {
	if jet, ok := g.jets.Get().(*Jet); ok {
		return jet
	}
	return NewJet(g, 1)
}

// Derivative evaluates f.
func (g *Graph) Derivative(t float64, y, dy []float64) {
	jet := g.borrow()
	jet.Rates(t, y, dy)
	g.jets.Put(jet)
}

// Jacobian writes ∂fᵢ/∂yⱼ at [i*len(y)+j], as the first Taylor coefficient along each axis.
func (g *Graph) Jacobian(t float64, y, jacobian []float64) {
	jet := g.borrow()
	jet.start(t, 0, y)
	jet.evaluate(0)
	for j := range y {
		jet.Series(ID(j))[1] = 1
		jet.evaluate(1)
		for i, rate := range g.rates {
			jacobian[i*len(y)+j] = jet.Series(rate)[1]
		}
		jet.Series(ID(j))[1] = 0
	}
	g.jets.Put(jet)
}
