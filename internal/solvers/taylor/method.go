package taylor

import (
	"math"
	"math/big"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/expr"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// The tolerances of double precision: the default, and the tightest that is accepted.
const (
	DefaultTolerance = 1e-16
	LeastTolerance   = 1e-20
)

const (
	doubleBits = 53
	maxBits    = 1000 // its tolerance must be a float64

	maxBodies        = 256
	maxPreciseBodies = 16 // a step cannot be interrupted, and takes seconds here
)

type keys struct {
	Tolerance float64 `toml:"tolerance" step:"tolerance" doc:"Error of one step, relative to the size and speed of the system; 0 matches the arithmetic."`
	Bits      int     `toml:"bits" doc:"Length of the mantissa: 53 for double precision, or up to 1000 in software."`
}

// Method returns the row of taylor.
func Method() method.Method {
	return general.Method(general.Recipe[keys]{
		Row: method.Method{
			Name: "taylor", Family: "error-controlled", Order: order(math.Log(DefaultTolerance)),
			Summary:   "Taylor series by automatic differentiation, in double or arbitrary precision",
			Paper:     "Jorba & Zou",
			Supports:  method.Features{Softening: true, Collisions: true},
			MaxBodies: maxBodies,
			// A pair has 25 nodes, each with its series and its place in the graph.
			BytesPerBody: func(n int) int64 { return 25 * 400 / 2 * int64(n) },
		},
		Defaults: keys{Bits: doubleBits},
		Solver:   newGravitySolver,
	})
}

func newGravitySolver(setup method.Setup, _ ode.SecondOrder, problem solver.Problem, k *keys) (solver.Solver, error) {
	if err := k.check(setup.Particles.Len()); err != nil {
		return nil, err
	}
	options, graph := Tolerance(k.Tolerance), gravityGraph(setup)
	for i := range problem.Y {
		scale := problem.Length
		if i >= len(problem.Y)/2 {
			scale /= problem.Time
		}
		options.Scales = append(options.Scales, scale)
	}
	if k.Bits == doubleBits {
		return New(graph, problem, options), nil
	}
	var y []*big.Float
	for _, value := range problem.Y {
		y = append(y, big.NewFloat(value))
	}
	return NewPrecise(graph, problem, y, uint(k.Bits), options), nil
}

func (k *keys) check(bodies int) error {
	usual, least := DefaultTolerance, LeastTolerance
	switch {
	case k.Bits < doubleBits || k.Bits > maxBits:
		return setting.Bad("integrator.bits", "must be between %d and %d, not %d", doubleBits, maxBits, k.Bits)
	case bodies > maxBodies:
		return setting.Bad("integrator.method", "taylor takes at most %d bodies, not %d", maxBodies, bodies)
	case k.Bits > doubleBits && bodies > maxPreciseBodies:
		return setting.Bad("integrator.bits", "above %d suits at most %d bodies, not %d", doubleBits, maxPreciseBodies, bodies)
	case k.Bits > doubleBits:
		usual = math.Ldexp(1, -k.Bits)
		least = usual * 1e-4
	}
	if k.Tolerance == 0 {
		k.Tolerance = usual
	}
	return general.CheckTolerance(k.Tolerance, least)
}

// gravityGraph returns the equations of motion, with the variables of general.NewProblem.
func gravityGraph(setup method.Setup) *expr.Graph {
	gm := setup.GM()
	d := 3 * len(gm)
	g := expr.NewGraph(2 * d)
	acceleration := make([]expr.ID, d)
	for c := range acceleration {
		acceleration[c] = g.Number(0)
	}
	softening := g.Number(setup.Softening)
	for i := range setup.Massive() {
		for j := i + 1; j < len(gm); j++ {
			var x [3]expr.ID
			r2 := g.Mul(softening, softening)
			for k := range x {
				x[k] = g.Sub(expr.ID(3*j+k), expr.ID(3*i+k))
				r2 = g.Add(r2, g.Mul(x[k], x[k]))
			}
			inverse3 := g.Pow(r2, g.Number(-1.5))
			for k := range x {
				pull := g.Mul(x[k], inverse3)
				acceleration[3*i+k] = g.Add(acceleration[3*i+k], g.Mul(g.Number(gm[j]), pull))
				acceleration[3*j+k] = g.Sub(acceleration[3*j+k], g.Mul(g.Number(gm[i]), pull))
			}
		}
	}
	for c, a := range acceleration {
		g.SetRate(expr.ID(c), expr.ID(d+c))
		g.SetRate(expr.ID(d+c), a)
	}
	return g
}
