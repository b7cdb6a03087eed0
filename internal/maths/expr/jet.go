package expr

import (
	"math"
	"strconv"
)

// Jet holds the Taylor coefficients of every node of a graph, in double precision.
type Jet struct {
	rates   []ID
	time    ID
	terms   int
	values  []float64
	program []instruction // the nodes that vary
	lost    []float64     // the low parts of the variables, and a last zero for all other nodes
}

// instruction is a node with the offsets of its series and of its operands'.
type instruction struct {
	op           operation
	out, a, b    int32
	lostA, lostB ID
}

// NewJet returns room for expansions up to an order of at least 1.
func NewJet(g *Graph, order int) *Jet {
	j := &Jet{rates: g.rates, time: g.Time(), terms: order + 1, values: make([]float64, len(g.nodes)*(order+1))}
	j.lost = make([]float64, g.Size()+1)
	offset := func(id ID) int32 { return int32(id) * int32(j.terms) }
	for id, n := range g.nodes {
		step := instruction{n.op, offset(ID(id)), offset(n.a), offset(n.b), min(n.a, j.time), min(n.b, j.time)}
		switch {
		case n.op == opNumber:
			j.values[step.out], _ = strconv.ParseFloat(n.digits, 64)
		case n.constant:
			j.values[step.out] = value(n.op, j.values[step.a], j.values[step.b])
		case n.op != opInput:
			j.program = append(j.program, step)
		}
	}
	return j
}

// Series returns the coefficients of a node.
func (j *Jet) Series(id ID) []float64 { return j.values[int(id)*j.terms:][:j.terms] }

func (j *Jet) start(t, unit float64, y []float64) {
	for i, value := range y {
		j.values[i*j.terms] = value
	}
	clear(j.lost)
	time := j.Series(j.time)
	time[0], time[1] = t, unit
}

// Rates evaluates the right-hand side.
func (j *Jet) Rates(t float64, y, dy []float64) {
	j.start(t, 0, y)
	j.evaluate(0)
	for i, rate := range j.rates {
		dy[i] = j.Series(rate)[0]
	}
}

// Expand finds the series of the solution through y + lost at t, in powers of the
// time since t over unit. The low parts, which may be nil, enter only where a variable
// is added or subtracted: that keeps the digits of the separation of close bodies.
func (j *Jet) Expand(t, unit float64, y, lost []float64, order int) {
	j.start(t, unit, y)
	copy(j.lost, lost)
	for n := range order {
		j.evaluate(n)
		for i, rate := range j.rates {
			j.values[i*j.terms+n+1] = j.Series(rate)[n] * unit / float64(n+1)
		}
	}
}

// evaluateValues finds the constant term of every node.
func (j *Jet) evaluateValues() {
	v := j.values
	for _, step := range j.program {
		switch a, b := v[step.a], v[step.b]; step.op {
		case opAdd:
			v[step.out] = (a + b) + (j.lost[step.lostA] + j.lost[step.lostB])
		case opSub:
			v[step.out] = (a - b) + (j.lost[step.lostA] - j.lost[step.lostB])
		default:
			v[step.out] = value(step.op, a, b)
		}
	}
}

// evaluate finds coefficient n of every node from the inputs' up to n.
func (j *Jet) evaluate(n int) {
	if n == 0 {
		j.evaluateValues()
		return
	}
	v := j.values
	for i := range j.program {
		step := &j.program[i]
		switch out, a, b := int(step.out), int(step.a), int(step.b); step.op {
		case opAdd:
			v[out+n] = v[a+n] + v[b+n]
		case opSub:
			v[out+n] = v[a+n] - v[b+n]
		case opScale:
			v[out+n] = v[a] * v[b+n]
		case opMul:
			v[out+n] = convolve(v[a:a+n+1], v[b:b+n+1])
		default:
			v[out+n] = coefficient(step.op, v[out:out+n], v[a:a+n+1], v[b:b+n+1])
		}
	}
}

func value(op operation, a, b float64) float64 {
	switch op {
	case opPi:
		return math.Pi
	case opNegate:
		return -a
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opDiv:
		return a / b
	case opPow:
		return power(a, b)
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(a)
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	}
	return a * b
}

// power takes gravity's exponent by a square root, which rounds better than math.Pow.
func power(base, exponent float64) float64 {
	if exponent == -1.5 {
		return 1 / (base * math.Sqrt(base))
	}
	return math.Pow(base, exponent)
}

// coefficient returns the one that follows those of own, for n = len(own) ≥ 1.
func coefficient(op operation, own, a, b []float64) float64 {
	n := len(own)
	order := float64(n)
	switch op {
	case opSquare:
		half := (n + 1) / 2
		sum := 2 * convolve(a[:half], a[n+1-half:])
		if n%2 == 0 {
			sum += a[half] * a[half]
		}
		return sum
	case opDiv:
		return (a[n] - convolve(own, b[1:])) / b[0]
	case opPow:
		return weighted(own, a[1:], order*b[0], -b[0]-1) / (order * a[0])
	case opExp:
		return weighted(own, a[1:], order, -1) / order
	case opLog:
		return (a[n] - weighted(own, a[1:], 0, 1)/order) / a[0]
	case opSin:
		return weighted(b[:n], a[1:], order, -1) / order
	case opCos:
		return -weighted(b[:n], a[1:], order, -1) / order
	}
	return -a[n]
}

// convolve returns Σ x[k]·y[last−k].
func convolve(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for k, last := 0, len(y)-1; k < len(x); k++ {
		sum += x[k] * y[last-k]
	}
	return sum
}

// weighted returns Σ (first + k·change)·x[k]·y[last−k].
func weighted(x, y []float64, first, change float64) float64 {
	y = y[:len(x)]
	sum, weight := 0.0, first
	for k, last := 0, len(y)-1; k < len(x); k++ {
		sum += weight * x[k] * y[last-k]
		weight += change
	}
	return sum
}
