package splitting

import (
	"math/big"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/maths/twofold"
)

// stage is a drift by weight·h, or a kick by weight·h and gradient·h³.
// Coefficients keep 32 digits, so that derived ones are rounded only once.
type stage struct {
	drift            bool
	weight, gradient twofold.Number
}

// scheme is a row of a catalogue.
type scheme struct {
	name   string
	order  int
	stages func() []stage
}

// direct describes a symmetric scheme by its pattern, in which A is a drift, B a
// kick, and C or D a kick with a gradient. The lists give the drifts a, the kicks
// b and the gradients c of the C and D stages, from the start to the centre. The
// innermost a and b are left out, since each kind adds up to one.
func direct(name string, order int, pattern, a, b, c string) scheme {
	return scheme{name, order, func() []stage {
		drifts, kicks, gradients := numbers(a), numbers(b), numbers(c)
		if pattern[len(pattern)/2] == 'A' {
			drifts, kicks = append(drifts, remainder(drifts)), append(kicks, remainder(kicks).Mul(twofold.Of(0.5)))
		} else {
			drifts, kicks = append(drifts, remainder(drifts).Mul(twofold.Of(0.5))), append(kicks, remainder(kicks))
		}
		half := make([]stage, len(pattern)/2+1)
		for i := range half {
			if pattern[i] == 'A' {
				half[i], drifts = stage{drift: true, weight: drifts[0]}, drifts[1:]
				continue
			}
			half[i].weight, kicks = kicks[0], kicks[1:]
			if pattern[i] != 'B' {
				half[i].gradient, gradients = gradients[0], gradients[1:]
			}
		}
		return mirrored(half)
	}}
}

// lettered is a direct scheme that is named after its pattern.
func lettered(pattern string, order int, a, b, c string) scheme {
	return direct(pattern, order, pattern, a, b, c)
}

// composed applies base with steps d₁h, d₂h, …, d₂h, d₁h (equation 54 of Omelyan,
// Mryglod & Folk 2002). The central weight is left out of the list.
func composed(name string, order int, base scheme, d string) scheme {
	return scheme{name, order, func() []stage {
		weights, inner := numbers(d), base.stages()
		var stages []stage
		for _, w := range mirrored(append(weights, remainder(weights))) {
			for _, s := range inner {
				s.weight, s.gradient = s.weight.Mul(w), s.gradient.Mul(w).Mul(w).Mul(w)
				if n := len(stages) - 1; n >= 0 && stages[n].drift == s.drift {
					stages[n].weight, stages[n].gradient = stages[n].weight.Add(s.weight), stages[n].gradient.Add(s.gradient)
				} else {
					stages = append(stages, s)
				}
			}
		}
		return stages
	}}
}

// numbers reads a catalogue's list of decimals and fractions.
func numbers(list string) []twofold.Number {
	var values []twofold.Number
	for word := range strings.FieldsSeq(list) {
		exact, _ := new(big.Rat).SetString(word)
		hi, _ := exact.Float64()
		lo, _ := exact.Sub(exact, new(big.Rat).SetFloat64(hi)).Float64()
		values = append(values, twofold.Number{Hi: hi, Lo: lo})
	}
	return values
}

// remainder returns one minus twice the sum.
func remainder(values []twofold.Number) twofold.Number {
	rest := twofold.Of(1)
	for _, value := range values {
		rest = rest.Sub(value).Sub(value)
	}
	return rest
}

// mirrored completes a palindrome whose centre is the last element of half.
func mirrored[T any](half []T) []T {
	tail := slices.Clone(half[:len(half)-1])
	slices.Reverse(tail)
	return append(half, tail...)
}

// cost counts the kicks and gradient kicks of a step. A kick at the start shares
// its sums with the one that ended the step before.
func cost(stages []stage) (kicks, gradients int) {
	for _, s := range stages[1:] {
		if !s.drift {
			kicks++
		}
		if s.gradient.Hi != 0 {
			gradients++
		}
	}
	return kicks, gradients
}
