package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/nbody"
)

// checkParticles refuses bodies that no method could integrate.
func checkParticles(p *nbody.Particles, softening float64) error {
	n := p.Len()
	if n == 0 {
		return errors.New("there are no bodies")
	}
	columns := slices.Concat(p.Pos[:], p.Vel[:])
	if len(p.ID) != n || slices.ContainsFunc(columns, func(c []float64) bool { return len(c) != n }) {
		return errors.New("the arrays of IDs, masses, positions and velocities differ in length")
	}
	if err := checkValues(p); err != nil {
		return err
	}
	order := particles.ByID(p)
	for k := 1; k < n; k++ {
		if id := p.ID[order[k]]; id == p.ID[order[k-1]] {
			return fmt.Errorf("two bodies have the ID %d", id)
		}
	}
	if softening > 0 {
		return nil
	}
	// Among bodies at one position the heaviest sorts first; tracers may coincide.
	slices.SortFunc(order, func(i, j int) int {
		a, b := p.Pos.At(i), p.Pos.At(j)
		return cmp.Or(slices.Compare(a[:], b[:]), cmp.Compare(p.Mass[j], p.Mass[i]), i-j)
	})
	for k := 1; k < n; k++ {
		if i, j := order[k-1], order[k]; p.Mass[i] > 0 && p.Pos.At(i) == p.Pos.At(j) {
			return coincidence(p, i, j)
		}
	}
	return nil
}

func checkValues(p *nbody.Particles) error {
	for i, mass := range p.Mass {
		if !(mass >= 0) || math.IsInf(mass, 0) {
			return fmt.Errorf("the body with ID %d has the mass %g; it must be finite and 0 or more", p.ID[i], mass)
		}
	}
	if ids := particles.NotFinite(p); len(ids) > 0 {
		return fmt.Errorf("the bodies with IDs %v have a position or velocity that is not finite", ids)
	}
	return nil
}

// checkApart refuses some bodies if they lie on others that are not gone.
func checkApart(p *nbody.Particles, some []int, gone []bool) error {
	if len(some) == 0 {
		return nil
	}
	byX := map[float64][]int{}
	for _, i := range some {
		byX[p.Pos[0][i]] = append(byX[p.Pos[0][i]], i)
	}
	for j, x := range p.Pos[0] {
		for _, i := range byX[x] {
			if i != j && !gone[j] && p.Mass[i]+p.Mass[j] > 0 && p.Pos.At(i) == p.Pos.At(j) {
				return coincidence(p, i, j)
			}
		}
	}
	return nil
}

func coincidence(p *nbody.Particles, i, j int) error {
	return fmt.Errorf("the bodies with IDs %d and %d are both at %v; move one, or set gravity.softening above 0", p.ID[i], p.ID[j], p.Pos.At(i))
}
