package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// overCube returns a/|a|³.
func overCube(a xyz.Vec) xyz.Vec {
	r2 := a.Dot(a)
	return a.Scale(1 / (r2 * math.Sqrt(r2)))
}

// Motion is a position and a velocity, or a difference of two.
type Motion struct{ Pos, Vel xyz.Vec }

// Plus returns m + f·other.
func (m Motion) Plus(f float64, other Motion) Motion {
	return Motion{m.Pos.Plus(f, other.Pos), m.Vel.Plus(f, other.Vel)}
}

// Scale returns f·m.
func (m Motion) Scale(f float64) Motion { return Motion{m.Pos.Scale(f), m.Vel.Scale(f)} }

// After returns the motion after a time dt on a straight line.
func (m Motion) After(dt float64) Motion { return Motion{m.Pos.Plus(dt, m.Vel), m.Vel} }

// cubic is the Hermite interpolant of a path, in powers of the time since its start.
// A host's own series would be of higher order, but may hold for much less time.
type cubic [4]xyz.Vec

func cubicThrough(start, end Motion, dt float64) cubic {
	excess := end.Pos.Sub(start.Pos).Scale(1 / dt).Sub(start.Vel)
	change := end.Vel.Sub(start.Vel)
	return cubic{start.Pos, start.Vel, excess.Scale(3).Sub(change).Scale(1 / dt), change.Plus(-2, excess).Scale(1 / (dt * dt))}
}

func (c *cubic) at(t float64) xyz.Vec { return c[0].Plus(t, c[1].Plus(t, c[2].Plus(t, c[3]))) }

func cube(x float64) float64 { return x * x * x }
