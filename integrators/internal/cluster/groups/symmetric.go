package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// symmetric is a symmetric matrix: its diagonal, and the entries yz, zx and xy.
type symmetric struct{ On, Off xyz.Vec }

// squares and products are the two parts of x·xᵀ. The inner loops keep a matrix's parts
// apart, since a whole one would not stay in registers.
func squares(x xyz.Vec) xyz.Vec  { return xyz.Vec{X: x.X * x.X, Y: x.Y * x.Y, Z: x.Z * x.Z} }
func products(x xyz.Vec) xyz.Vec { return xyz.Vec{X: x.Y * x.Z, Y: x.Z * x.X, Z: x.X * x.Y} }

// apply multiplies x by the matrix with these entries on and off its diagonal.
func apply(on, off, x xyz.Vec) xyz.Vec {
	return xyz.Vec{
		X: on.X*x.X + off.Z*x.Y + off.Y*x.Z,
		Y: off.Z*x.X + on.Y*x.Y + off.X*x.Z,
		Z: off.Y*x.X + off.X*x.Y + on.Z*x.Z,
	}
}

// Plus returns m + f·other.
func (m symmetric) Plus(f float64, other symmetric) symmetric {
	return symmetric{m.On.Plus(f, other.On), m.Off.Plus(f, other.Off)}
}

func (m *symmetric) times(x xyz.Vec) xyz.Vec { return apply(m.On, m.Off, x) }

func (m *symmetric) trace() float64 { return m.On.X + m.On.Y + m.On.Z }

func (m *symmetric) size() float64 { return math.Sqrt(m.On.Dot(m.On) + 2*m.Off.Dot(m.Off)) }

// tideOf returns the tidal tensor of a point mass at x.
func tideOf(gm float64, x xyz.Vec) symmetric {
	inverse2 := 1 / x.Dot(x)
	pull := gm * inverse2 * math.Sqrt(inverse2)
	return symmetric{squares(x).Scale(3 * pull * inverse2).Sub(xyz.Vec{X: pull, Y: pull, Z: pull}), products(x).Scale(3 * pull * inverse2)}
}
