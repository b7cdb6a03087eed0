package splitting

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
)

// errorNorms follows recursions 20 to 27 of Omelyan, Mryglod & Folk (2002) from
// the centre of a scheme outwards, and returns the norms of its third- and
// fifth-order errors. A Hessian-free scheme has one more term (Schäfers et al. 2025).
func errorNorms(stages []stage, hessianFree bool) (third, fifth float64) {
	var nu, sigma, alpha, beta, g1, g2, g3, g4, g5 float64
	for i, s := range stages[len(stages)/2:] {
		w, c := s.weight.Hi, s.gradient.Hi
		if c != 0 && hessianFree {
			g5 += float64(min(i+1, 2)) * 2 * c * c / w
		}
		switch {
		case i == 0 && s.drift:
			nu = w
		case i == 0:
			sigma, beta = w, c
		case s.drift:
			g1 += w * (w + nu) * ((7*w*w+7*w*nu+nu*nu)*sigma - 60*alpha) / 360
			g2 += w * (30*alpha*sigma - 30*(w+nu)*beta + (3*w*w+2*w*nu+nu*nu)*sigma*sigma) / 180
			g3 += w * sigma * ((8*w*w+12*w*nu+nu*nu)*sigma - 120*alpha) / 360
			g4 += w * sigma * ((6*w+nu)*sigma*sigma - 60*beta) / 180
			nu, alpha, beta = nu+2*w, alpha-w*sigma*(w+nu)/6, beta-w*sigma*sigma/6
		default:
			g1 -= w * nu * nu * nu * nu / 360
			g2 -= nu * (60*alpha*w - nu*(30*c-w*nu*(6*w+sigma))) / 180
			g3 += w * nu * (60*alpha + nu*nu*(4*w-sigma)) / 360
			g4 -= (30*alpha*w*(w+sigma) - nu*(30*beta*w+60*w*c+30*c*sigma-w*nu*(3*w*w+2*w*sigma+sigma*sigma))) / 180
			sigma, alpha, beta = sigma+2*w, alpha+w*nu*nu/6, beta+(12*c+w*nu*(w+sigma))/6
		}
	}
	return math.Hypot(alpha, beta), math.Sqrt(g1*g1 + g2*g2 + g3*g3 + g4*g4 + g5*g5/16)
}

// The leading error norms of Table I (2002) and Table 1 (2025) check every digit
// that matters. Sixth-order schemes have none of either.
func TestPublishedErrorNorms(t *testing.T) {
	published := map[string]float64{
		"g2": 0.0417, "g2-prime": 0.0833, "a": 7.13e-4, "a-prime": 3.34e-3, "a-double-prime": 5.95e-4, "b": 7.15e-4,
		"c": 7.15e-4, "c-prime": 1.41e-4, "d": 1.17e-3, "d-prime": 8.55e-4,
		"BAB": 0.0932, "ABA": 0.0932, "DAD": 0.0833, "ADA": 0.0417, "BABAB": 0.00855,
		"ABABA": 0.00855, "BADAB": 0.000728, "DABAD": 0.00335, "DADAD": 0.000625, "ADADA": 0.000718,
		"ABABABA": 0.0283, "BABABAB": 0.0383, "ABADABA": 0.000149, "DABABAD": 0.000891, "BADADAB": 4.98e-05,
		"ADABADA": 8.44e-05, "ADADADA": 2e-05, "DADADAD": 2.75e-05, "ABABABABA": 0.00061, "BABABABAB": 0.000654,
		"BABADABAB": 6.51e-05, "DABABABAD": 0.000336, "BADABADAB": 1.05e-05, "DABADABAD": 1.3e-05, "ABADADABA": 3.46e-05,
		"ADABABADA": 4.71e-05, "DADABADAD": 1.01e-05, "ADADADADA": 5.01e-06, "BABABABABAB": 2.7e-05, "ABABABABABA": 5.18e-05,
		"ABABADABABA": 1.54e-05, "DABABABABAD": 1.66e-05, "ABADABADABA": 4.45e-06, "BADABABADAB": 5.2e-06, "ADABABABADA": 1.28e-05,
		"BABADADABAB": 1.89e-05, "ADABADABADA": 3.18e-06, "DABADADABAD": 3.55e-06, "DADABABADAD": 5.19e-06, "ADADABADADA": 2.35e-06,
	}
	eachScheme(func(family Family, s scheme) {
		third, fifth := errorNorms(s.stages(), family.hessianFree)
		want, listed := published[s.name]
		delete(published, s.name)
		switch {
		case s.order > 2 && third > 1e-14, s.order > 4 && fifth > 1e-14:
			t.Errorf("%s leaves errors of %.1e and %.1e", s.name, third, fifth)
		case listed && s.order == 2:
			testsupport.Near(t, s.name, third, want, 0.005)
		case listed:
			testsupport.Near(t, s.name, fifth, want, 0.005)
		}
	})
	if len(published) > 0 {
		t.Errorf("no schemes for %v", published)
	}
}
