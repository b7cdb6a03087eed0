package models

import (
	"math"

	"github.com/firn-nbody/firn/internal/physics/ictable"
)

// encounterState returns the second component's position and velocity relative to the first.
func encounterState(e *ictable.Encounter, gm float64) (x, v [3]float64) {
	r, q, ecc := *e.Separation, *e.Pericentre, *e.Eccentricity
	across := math.Sqrt(gm*q*(1+ecc)) / r
	inward := math.Sqrt(max(0, gm*(2/r-(1-ecc)/q)-across*across))
	return [3]float64{r, 0, 0}, [3]float64{-inward, across, 0}
}
