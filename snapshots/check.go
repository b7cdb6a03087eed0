package snapshots

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/files/npz"
	"github.com/firn-nbody/firn/internal/files/unit"
)

const maxParticles = 100_000_000

func checkCount(n int) error {
	switch {
	case n < 1:
		return errors.New("the file holds no particles")
	case n > maxParticles:
		return fmt.Errorf("%d particles are more than the limit of %d", n, maxParticles)
	}
	return nil
}

func isFinite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) })
}

// checkValues is for binary files. Tables are checked row by row, to name the line.
func (s *Snapshot) checkValues() error {
	p := s.Particles
	if !isFinite(s.Time) {
		return fmt.Errorf("the time is %v", s.Time)
	}
	for i, mass := range p.Mass {
		pos, vel := p.Pos.At(i), p.Vel.At(i)
		switch {
		case mass < 0 || !isFinite(mass):
			return fmt.Errorf("the particle with ID %d has the mass %v", p.ID[i], mass)
		case !isFinite(pos[:]...):
			return fmt.Errorf("the particle with ID %d has the position %v", p.ID[i], pos)
		case !isFinite(vel[:]...):
			return fmt.Errorf("the particle with ID %d has the velocity %v", p.ID[i], vel)
		}
	}
	if first, second, found := repeatedID(p.ID); found {
		return fmt.Errorf("particles %d and %d, counted from 0, both have the ID %d", first, second, p.ID[first])
	}
	return nil
}

// repeatedID returns the positions of two equal IDs.
func repeatedID(ids []int64) (first, second int, found bool) {
	sorted := ids
	if !slices.IsSorted(ids) {
		sorted = slices.Clone(ids)
		slices.Sort(sorted)
	}
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			first = slices.Index(ids, sorted[i])
			return first, first + 1 + slices.Index(ids[first+1:], sorted[i]), true
		}
	}
	return 0, 0, false
}

// checkShapes refuses a snapshot that could not be written whole.
func (s *Snapshot) checkShapes() error {
	p := s.Particles
	if p == nil {
		return errors.New("the snapshot has no particles")
	}
	for k := range 3 {
		if len(p.ID) != p.Len() || len(p.Pos[k]) != p.Len() || len(p.Vel[k]) != p.Len() {
			return errors.New("the particles' arrays differ in length")
		}
	}
	for i, array := range s.Extra {
		if err := checkExtraName(array.Name, s.Extra[:i]); err != nil {
			return err
		}
		if count, ok := npz.Count(array.Shape); !ok || count != len(array.Data) {
			return fmt.Errorf("array %q has %d values but the shape %s", array.Name, len(array.Data), npz.FormatShape(array.Shape))
		}
	}
	return nil
}

func checkExtraName(name string, others []Array) error {
	if slices.ContainsFunc(others, func(other Array) bool { return other.Name == name }) {
		return fmt.Errorf("the array name %q is taken", name)
	}
	return extra.CheckName(name)
}

// setUnits records the system that a file names. A G of zero means the system's own.
func (s *Snapshot) setUnits(name string, g float64) error {
	if g < 0 || !isFinite(g) {
		return fmt.Errorf("the constant G is %v", g)
	}
	if name == "" {
		return nil
	}
	units, err := unit.System(name)
	if err != nil {
		s.warn("the units %.40q are not one of Firn's systems, and were ignored", name)
		return nil //nolint:nilerr // other programs describe their units freely
	}
	if g > 0 {
		units.G = g
	}
	s.Units = units
	return nil
}

// numberFromZero replaces IDs that say nothing.
func (s *Snapshot) numberFromZero(reason string) {
	for i := range s.Particles.ID {
		s.Particles.ID[i] = int64(i)
	}
	s.warn("%s, so the particles were numbered from 0", reason)
}

func (s *Snapshot) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
