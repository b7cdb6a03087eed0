package collocation

import (
	"math/big"
	"slices"
)

// polynomial holds exact coefficients, from the constant up. They are never changed in place.
type polynomial []*big.Rat

// vanishing returns the product of (t − node)^multiplicity over all nodes but one.
func vanishing(nodes []*big.Rat, multiplicity, except int) polynomial {
	p := polynomial{big.NewRat(1, 1)}
	for i, node := range nodes {
		for k := 0; k < multiplicity && i != except; k++ {
			p = p.timesRoot(node)
		}
	}
	return p
}

// timesRoot returns (t − root)·p.
func (p polynomial) timesRoot(root *big.Rat) polynomial {
	return slices.Concat(polynomial{new(big.Rat)}, p).minus(root, p)
}

// minus returns p − scale·q.
func (p polynomial) minus(scale *big.Rat, q polynomial) polynomial {
	result := slices.Clone(p)
	for len(result) < len(q) {
		result = append(result, new(big.Rat))
	}
	for i, coefficient := range q {
		term := new(big.Rat).Mul(scale, coefficient)
		result[i] = term.Sub(result[i], term)
	}
	return result
}

func (p polynomial) over(divisor *big.Rat) polynomial {
	result := make(polynomial, len(p))
	for i, coefficient := range p {
		result[i] = new(big.Rat).Quo(coefficient, divisor)
	}
	return result
}

// about returns the coefficients in powers of t − origin.
func (p polynomial) about(origin *big.Rat) polynomial {
	var shifted polynomial
	back := new(big.Rat).Neg(origin)
	for _, coefficient := range slices.Backward(p) {
		shifted = shifted.timesRoot(back)
		shifted[0] = new(big.Rat).Add(shifted[0], coefficient)
	}
	return shifted
}

// integral runs from 0 to limit.
func (p polynomial) integral(limit *big.Rat) *big.Rat {
	sum := new(big.Rat)
	for power, coefficient := range slices.Backward(p) {
		sum.Add(sum, new(big.Rat).Mul(coefficient, big.NewRat(1, int64(power+1))))
		sum.Mul(sum, limit)
	}
	return sum
}
