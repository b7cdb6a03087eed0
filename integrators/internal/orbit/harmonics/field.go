package harmonics

import (
	"math"
	"sort"
	"sync"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// negligible is the fraction of the point-mass acceleration below which a degree
// is left out. It lies under the rounding error, so no step control sees the cut.
const negligible = 1e-17

// Field evaluates a set of coefficients in the planet's own frame.
type Field struct {
	gm, radius    float64
	degree, order int
	reach         []float64 // by degree: the distance beyond which it and all above are negligible
	acceleration  series
	potential     func() series
	gradient      func() [2]series // xx, xy, xz and yy, yz, zz
}

// NewField returns the field of a body with that GM and reference radius, in any units.
func NewField(k Coefficients, gm, radius float64) *Field {
	f := &Field{gm: gm, radius: radius, degree: k.Degree, order: k.Order, reach: make([]float64, k.Degree+2)}
	for n := k.Degree; n > 0; n-- {
		var power float64
		for m := range n + 1 {
			c, s := k.Get(n, m)
			power += c*c + s*s
		}
		// By the addition theorem, this bounds the degree's acceleration on the reference sphere.
		bound := float64(2*n+1) * math.Sqrt(float64(n+1)*power)
		f.reach[n] = max(f.reach[n+1], radius*math.Pow(bound/negligible, 1/float64(n)))
	}
	x, y, z := k.derivatives()
	f.acceleration = newSeries(x, y, z)
	f.potential = sync.OnceValue(func() series { return newSeries(k, Coefficients{Degree: -1}, Coefficients{Degree: -1}) })
	f.gradient = sync.OnceValue(func() [2]series {
		_, yy, yz := y.derivatives()
		_, _, zz := z.derivatives()
		return [2]series{newSeries(x.derivatives()), newSeries(yy, yz, zz)}
	})
	return f
}

// Axisymmetric reports whether the field has zonal terms only.
func (f *Field) Axisymmetric() bool { return f.order == 0 }

// DegreeAt returns the highest degree that matters at a distance (Woollands and
// Junkins 2019, section V.B).
func (f *Field) DegreeAt(r float64) int {
	return sort.Search(f.degree, func(n int) bool { return f.reach[n+1] < r })
}

// Potential returns the potential energy per unit mass.
func (f *Field) Potential(pos xyz.Vec) float64 {
	return -f.gm / f.radius * f.sum(f.potential(), 0, pos).X
}

// Acceleration returns minus the gradient of the potential.
func (f *Field) Acceleration(pos xyz.Vec) xyz.Vec {
	return f.sum(f.acceleration, 1, pos).Scale(f.gm / (f.radius * f.radius))
}

// Gradient returns the derivative of the acceleration with respect to the position.
func (f *Field) Gradient(pos xyz.Vec) xyz.Mat {
	gradient := f.gradient()
	x, rest := f.sum(gradient[0], 2, pos), f.sum(gradient[1], 2, pos)
	return xyz.Mat{X: x, Y: xyz.Vec{X: x.Y, Y: rest.X, Z: rest.Y}, Z: xyz.Vec{X: x.Z, Y: rest.Y, Z: rest.Z}}.
		Scale(f.gm / (f.radius * f.radius * f.radius))
}

// series holds three sets of coefficients that are summed at once, by order.
type series []column

type column struct {
	sectoral float64   // the polynomial whose degree equals the order, a constant
	terms    []term    // from that degree up
	sines    []xyz.Vec // their coefficients S
}

// A term's a and b carry the recursion on to the next degree.
type term struct {
	a, b float64
	c    xyz.Vec
}

func newSeries(x, y, z Coefficients) series {
	columns := make(series, x.Order+1)
	sectoral := 1.0
	for m := range columns {
		switch {
		case m == 1:
			sectoral = math.Sqrt(3)
		case m > 1:
			sectoral *= math.Sqrt(float64(2*m+1) / float64(2*m))
		}
		columns[m] = column{sectoral, make([]term, x.Degree-m+1), make([]xyz.Vec, x.Degree-m+1)}
		for i := range columns[m].terms {
			t, s, n := &columns[m].terms[i], &columns[m].sines[i], m+i
			next := float64((n + 1 - m) * (n + 1 + m))
			t.a = math.Sqrt(float64((2*n+1)*(2*n+3)) / next)
			if i > 0 {
				t.b = math.Sqrt(float64(2*n+3) * float64((n-m)*(n+m)) / (float64(2*n-1) * next))
			}
			t.c.X, s.X = x.Get(n, m)
			t.c.Y, s.Y = y.Get(n, m)
			t.c.Z, s.Z = z.Get(n, m)
		}
	}
	return columns
}

// sum adds up a series that has been differentiated so many times.
func (f *Field) sum(columns series, differentiated int, pos xyz.Vec) xyz.Vec {
	r := pos.Norm()
	degree := f.DegreeAt(r) + differentiated
	ratio, unit := f.radius/r, pos.Scale(1/r)
	var total xyz.Vec
	cos, sin, power := 1.0, 0.0, ratio
	for m := range min(len(columns), degree+1) {
		column := &columns[m]
		c, s := sumColumn(column.terms[:degree-m+1], column.sines, column.sectoral*power, unit.Z*ratio, ratio*ratio)
		total = total.Add(c.Scale(cos).Plus(sin, s))
		cos, sin, power = cos*unit.X-sin*unit.Y, sin*unit.X+cos*unit.Y, power*ratio
	}
	return total
}

// sumColumn takes the sines from a slice of their own, whose bounds check splits the
// loop in two. Otherwise the compiler loads a whole term first and runs out of registers.
func sumColumn(terms []term, sines []xyz.Vec, value, first, second float64) (c, s xyz.Vec) {
	var before float64
	for i := range terms {
		t := &terms[i]
		c = c.Plus(value, t.c)
		value, before = t.a*first*value-t.b*second*before, value
		s = s.Plus(before, sines[i])
	}
	return c, s
}
