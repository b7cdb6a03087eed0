package expr

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func mustParse(t *testing.T, text string) *Graph {
	graph, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return graph
}

func TestPrecedenceAndLayout(t *testing.T) {
	for text, want := range map[string]float64{
		"x' = -x^2": -9, "x' = 2^3^2": 512, "x' = 1 - x - 1": -3, "x' = 12/x/2": 2, "x' = x^-2 * 18": 2, "x' = 2^x": 8,
		"x' = (x - 3)^2 + t": 0.5, "x' = cos(pi) * sqrt(x + 1)": -2, "x' = 1.5e1 + .5 + +x": 18.5, "x' = x^0": 1,
		"\ufeffμ = 2; a_1 = μ*x # note; (\r\n\r\nx' = (a_1 +\r\n 1)\r\n": 7,
	} {
		got := []float64{0}
		if mustParse(t, text).Derivative(0.5, []float64{3}, got); math.Abs(got[0]-want) > 1e-14 {
			t.Errorf("%q gives %v, want %v", text, got[0], want)
		}
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "no equation",
		"a = 1":                            "no equation",
		"x' = 1\ny' = z":                   "line 2, column 6: z is neither",
		"x' = a\na = 1":                    "a is neither",
		"x' = 2 x":                         `column 8: expected an operator, not "x"`,
		"x' = (1 +\n2":                     "expected ) before the end",
		"x' = 1 +":                         "expected a number, a name or ( before the end",
		"x'' = 1":                          `expected =, not "'"`,
		"x' = 1; x' = 2":                   "column 9: x already has a meaning",
		"t = 1; x' = t":                    "t already has a meaning",
		"x' = tan(x)":                      "tan is not one of the functions",
		"x' = 1e999":                       "1e999 is not a number",
		"x' = 1 − x":                       `not "−"`,
		"x' = " + strings.Repeat("(", 1e5): "nested more than 200",
		strings.Repeat(" ", maxBytes+1):    "the limit is",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	}
}

func TestAnyTextIsParsedOrRefused(t *testing.T) {
	pieces := strings.Fields("x y t a ' = + - * / ^ ( ) ; # sin log sqrt 2 0 1.5 1e pi x'= ;y'=")
	rapid.Check(t, func(t *rapid.T) {
		text := "x' = " + strings.Join(rapid.SliceOf(rapid.SampledFrom(pieces)).Draw(t, "pieces"), " ")
		if graph, err := Parse(text); (graph == nil) == (err == nil) {
			t.Fatalf("got %v and %v", graph, err)
		}
	})
}

func TestSubexpressionsAreShared(t *testing.T) {
	once := mustParse(t, "r = (x^2 + y^2)^(-3/2); x' = y*r*sin(t); y' = x*r*cos(t)")
	twice := mustParse(t, "x' = y*(x^2 + y*y)^(-3/2)*sin(t); y' = cos(t)*((y^2 + x*x)^(-3/2)*x)")
	if len(once.nodes) != len(twice.nodes) {
		t.Errorf("%d nodes with a name for the common part, and %d without", len(once.nodes), len(twice.nodes))
	}
}

// Each rule is checked by an identity, whose series must be zero at every order.
func TestRecurrencesObeyIdentities(t *testing.T) {
	const order, bits = 12, 300
	for _, identity := range []string{
		"sin(u)^2 + cos(u)^2 - 1", "sin(2*u) - 2*sin(u)*cos(u)", "sin(u + pi/2) - cos(u)", "exp(log(u)) - u",
		"u^0.3*u^0.7 - u", "u^(-3/2)*u*sqrt(u) - 1", "u/(1 + u) + 1/(1 + u) - 1", "u^u - exp(u*log(u))", "u^-3*u^2*u - 1",
		"10*0.1 - 1", "-u + u", "(-u)^(4/2) - u*u", "e - exp(t)*1.25", "s - 0.5 - sin(t) + c - 1.25 - 1 + cos(t)",
	} {
		graph := mustParse(t, "u' = 0.3*cos(u*t); e' = e; s' = cos(t); c' = sin(t); zero' = "+identity)
		y := []float64{1.7, 1.25, 0.5, 1.25, 0}
		jet, bigJet := NewJet(graph, order), NewBigJet(graph, order, bits)
		jet.Expand(0, 0.5, y, nil, order)
		var bigY []*big.Float
		for _, value := range y {
			bigY = append(bigY, big.NewFloat(value))
		}
		if !bigJet.Expand(0, bigY, order) {
			t.Fatalf("%s is not finite", identity)
		}
		for n := range order + 1 {
			if exact, _ := bigJet.Series(4)[n].Float64(); !(math.Abs(jet.Series(4)[n]) < 1e-15) || math.Abs(exact) > 0x1p-295 {
				t.Errorf("%s: coefficient %d is %g, and %g in %d bits", identity, n, jet.Series(4)[n], exact, bits)
			}
		}
	}
}

func TestElementaryFunctionsMatchPublishedDigits(t *testing.T) {
	for text, digits := range map[string]string{
		"pi":     "3.14159265358979323846264338327950288419716939937511",
		"exp(1)": "2.71828182845904523536028747135266249775724709369996",
		"log(2)": "0.69314718055994530941723212145817656807550013436026",
		"sin(1)": "0.84147098480789650665250232163029899962256306079837",
	} {
		jet := NewBigJet(mustParse(t, "x' = "+text), 1, 200)
		if jet.Expand(0, []*big.Float{new(big.Float)}, 1); jet.Series(0)[1].Text('f', 50) != digits {
			t.Errorf("%s is %s", text, jet.Series(0)[1].Text('f', 50))
		}
	}
}

func TestUndefinedOperationsAreReported(t *testing.T) {
	for _, text := range []string{"1/x", "x/x", "log(x)", "sqrt(x - 1)", "(x - 1)^0.3", "x^(-3/2)", "exp(1e9)", "sqrt(x)"} {
		if NewBigJet(mustParse(t, "x' = 1 + "+text), 3, 100).Expand(0, []*big.Float{new(big.Float)}, 3) {
			t.Errorf("%s at x = 0 passes for finite", text)
		}
	}
}

func TestJacobian(t *testing.T) {
	got := make([]float64, 4)
	mustParse(t, "x' = x*y + t; y' = sin(x) + y^3*t").Jacobian(2, []float64{0.5, 3}, got)
	if want := [4]float64{3, 0.5, math.Cos(0.5), 54}; [4]float64(got) != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
