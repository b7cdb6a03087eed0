package analysis

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// tidalRadius is King's (1962) estimate, (GM/Stretch)^⅓. It is infinite
// without a field, and for a cluster that sits on the field's centre.
func (g Gravity) tidalRadius(core Core, velocity [3]float64, mass float64) float64 {
	if g.Field == nil || !g.Comoving && !(vec.Norm(core.Centre) > 5*core.CoreRadius) {
		return math.Inf(1)
	}
	if stretch := g.Stretch(core.Centre, velocity); stretch > 0 {
		return math.Cbrt(g.G * mass / stretch)
	}
	return math.Inf(1)
}

// Stretch returns Ω² − ∂²Φ/∂R² for a cluster at this place and velocity, or in a
// comoving field the largest eigenvalue of the tidal tensor.
func (g Gravity) Stretch(pos, velocity [3]float64) float64 {
	if g.Comoving {
		tensor := mat.NewSymDense(3, nil)
		for i, axis := range [][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
			for j, entry := range g.tideAlong(pos, axis) {
				tensor.SetSym(i, j, entry)
			}
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(tensor, false) {
			return 0
		}
		return eigen.Values(nil)[2]
	}
	distance := vec.Norm(pos)
	if g.Field == nil || distance == 0 {
		return 0
	}
	omega := vec.Norm(vec.Cross(pos, velocity)) / (distance * distance)
	return omega*omega + g.radialTide(pos)
}

// radialTide returns −∂²Φ/∂R² of the field, with R the distance from the origin.
func (g Gravity) radialTide(pos [3]float64) float64 {
	if vec.Norm(pos) == 0 {
		return 0
	}
	outward := vec.Scale(1/vec.Norm(pos), pos)
	return vec.Dot(g.tideAlong(pos, outward), outward)
}

// tideAlong returns the tidal tensor of the field without the gas, times a direction.
func (g Gravity) tideAlong(pos, direction [3]float64) [3]float64 {
	var whole, gas [2][3]float64
	g.Field.Acceleration([][3]float64{pos, direction}, whole[:])
	if g.Gas != nil {
		g.Gas.Acceleration([][3]float64{pos, direction}, gas[:])
	}
	return vec.Sub(whole[1], gas[1])
}
