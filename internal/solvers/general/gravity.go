package general

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/ode"
)

// backendBodies is the N from which the back end's vector kernels repay the
// change of layout.
const backendBodies = 32

// Gravity is the N-body problem as a second-order equation, with its Jacobian.
// Body i is at x[3i:3i+3]. Components past the last body are left alone.
type Gravity struct {
	GM        []float64 // by body
	Massive   int       // the bodies with mass come first
	Softening float64
	Field     *external.Field // may be nil

	backend   backend.Backend // may be nil
	set       backend.Set
	err       error
	path, acc [2][3]float64
}

// NewGravity returns the equation of a setup's bodies and external field.
func NewGravity(setup method.Setup) *Gravity {
	g := &Gravity{GM: setup.GM(), Massive: setup.Massive(), Softening: setup.Softening, Field: external.Of(setup.Field)}
	if n := len(g.GM); n >= backendBodies && setup.Backend != nil {
		g.backend = setup.Backend
		g.set = backend.Set{Massive: g.Massive, GM: g.GM, Pos: nbody.NewVectors(n), Out: nbody.NewVectors(n)}
	}
	return g
}

// Err returns the back end's error, which Acceleration can only show as NaN.
func (g *Gravity) Err() error { return g.err }

// Acceleration implements ode.SecondOrder.
func (g *Gravity) Acceleration(t float64, x, _, a []float64) {
	if g.backend != nil {
		g.sumOnBackend(x, a)
	} else {
		g.sumPairs(x, a)
	}
	g.addField(t, x, a)
}

// Compensated returns the equation if it is gravity among few enough bodies with mass for
// AccelerationNear, and otherwise nil.
func Compensated(equation ode.SecondOrder) *Gravity {
	if g, ok := equation.(*Gravity); ok && g.Massive < backendBodies {
		return g
	}
	return nil
}

// AccelerationNear is Acceleration at x, which is base plus a small offset, rounded. It forms
// separations from the two parts, so a close pair far from the origin keeps its digits.
func (g *Gravity) AccelerationNear(t float64, x, base, offset, a []float64) {
	clear(a[:3*len(g.GM)])
	for i, gmi := range g.GM[:g.Massive] {
		xi, di, ai := (*[3]float64)(base[3*i:]), (*[3]float64)(offset[3*i:]), (*[3]float64)(a[3*i:])
		for j := i + 1; j < len(g.GM); j++ {
			xj, dj, aj := (*[3]float64)(base[3*j:]), (*[3]float64)(offset[3*j:]), (*[3]float64)(a[3*j:])
			dx, dy, dz := (xj[0]-xi[0])+(dj[0]-di[0]), (xj[1]-xi[1])+(dj[1]-di[1]), (xj[2]-xi[2])+(dj[2]-di[2])
			r2 := dx*dx + dy*dy + dz*dz + g.Softening*g.Softening
			inverse3 := 1 / (r2 * math.Sqrt(r2))
			onI, onJ := g.GM[j]*inverse3, gmi*inverse3
			ai[0], ai[1], ai[2] = ai[0]+onI*dx, ai[1]+onI*dy, ai[2]+onI*dz
			aj[0], aj[1], aj[2] = aj[0]-onJ*dx, aj[1]-onJ*dy, aj[2]-onJ*dz
		}
	}
	g.addField(t, x, a)
}

func (g *Gravity) addField(t float64, x, a []float64) {
	if g.Field == nil {
		return
	}
	for i := range g.GM {
		for k, component := range g.FieldAt(t, [3]float64(x[3*i:])) {
			a[3*i+k] += component
		}
	}
}

// FieldAt returns the acceleration by the external field, which must be present.
func (g *Gravity) FieldAt(t float64, pos [3]float64) [3]float64 {
	g.path[0] = pos
	g.Field.Along(t, g.path[:1], g.acc[:1])
	return g.acc[0]
}

func (g *Gravity) sumPairs(x, a []float64) {
	clear(a[:3*len(g.GM)])
	for i, gmi := range g.GM[:g.Massive] {
		xi, ai := (*[3]float64)(x[3*i:]), (*[3]float64)(a[3*i:])
		for j := i + 1; j < len(g.GM); j++ {
			xj, aj := (*[3]float64)(x[3*j:]), (*[3]float64)(a[3*j:])
			dx, dy, dz := xj[0]-xi[0], xj[1]-xi[1], xj[2]-xi[2]
			r2 := dx*dx + dy*dy + dz*dz + g.Softening*g.Softening
			inverse3 := 1 / (r2 * math.Sqrt(r2))
			onI, onJ := g.GM[j]*inverse3, gmi*inverse3
			ai[0], ai[1], ai[2] = ai[0]+onI*dx, ai[1]+onI*dy, ai[2]+onI*dz
			aj[0], aj[1], aj[2] = aj[0]-onJ*dx, aj[1]-onJ*dy, aj[2]-onJ*dz
		}
	}
}

func (g *Gravity) sumOnBackend(x, a []float64) {
	for i := range g.GM {
		g.set.Pos.Set(i, [3]float64(x[3*i:]))
	}
	err := g.backend.Sum(backend.Acceleration, &g.set, nil, backend.Params{Softening: g.Softening})
	for i := range g.GM {
		*(*[3]float64)(a[3*i:]) = g.set.Out.At(i)
	}
	if err != nil {
		g.err, a[0] = err, math.NaN()
	}
}

// Jacobian implements ode.Jacobian.
func (g *Gravity) Jacobian(t float64, y, jacobian []float64) {
	clear(jacobian)
	add := func(i, j int, scale float64, block *[3][3]float64) {
		for k, row := range block {
			for l, value := range row {
				jacobian[(3*i+k)*len(y)+3*j+l] += scale * value
			}
		}
	}
	for i, gmi := range g.GM[:g.Massive] {
		for j := i + 1; j < len(g.GM); j++ {
			tide := g.pairTide(y[3*i:], y[3*j:])
			add(i, j, g.GM[j], &tide)
			add(i, i, -g.GM[j], &tide)
			add(j, i, gmi, &tide)
			add(j, j, -gmi, &tide)
		}
	}
	if g.Field == nil {
		return
	}
	for i := range g.GM {
		var tide [3][3]float64
		for k := range tide {
			g.path = [2][3]float64{[3]float64(y[3*i:])}
			g.path[1][k] = 1
			g.Field.Frozen(t, g.path[:], g.acc[:])
			tide[k] = g.acc[1]
		}
		add(i, i, 1, &tide)
	}
}

// pairTide returns the gradient of x/r³ at the separation of two bodies.
func (g *Gravity) pairTide(from, to []float64) (tide [3][3]float64) {
	x := [3]float64{to[0] - from[0], to[1] - from[1], to[2] - from[2]}
	r2 := x[0]*x[0] + x[1]*x[1] + x[2]*x[2] + g.Softening*g.Softening
	inverse3 := 1 / (r2 * math.Sqrt(r2))
	for k := range tide {
		for l := range tide {
			tide[k][l] = -3 * inverse3 / r2 * (x[k] * x[l])
		}
		tide[k][k] += inverse3
	}
	return tide
}

// QuickestPair returns the two bodies with the shortest orbital time at the positions x,
// and that time. It is infinite if no two attract.
func QuickestPair(gm []float64, massive int, x []float64) (pair [2]int, timeScale float64) {
	least := math.Inf(1)
	for i := range massive {
		for j := i + 1; j < len(gm); j++ {
			r := vec.Norm(vec.Sub([3]float64(x[3*i:]), [3]float64(x[3*j:])))
			if squared := r * r * r / (gm[i] + gm[j]); squared < least {
				least, pair = squared, [2]int{i, j}
			}
		}
	}
	return pair, math.Sqrt(least)
}
