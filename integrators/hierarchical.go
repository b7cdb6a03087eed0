package integrators

import (
	"github.com/firn-nbody/firn/integrators/internal/cluster/frost"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
)

func hierarchicalMethods() []method.Method {
	const paper = "Rantala, Naab & Springel 2021"
	supports := method.Features{Softening: true, Field: true, Backends: true}
	bytes := func(count int64) func(int) int64 { return func(int) int64 { return count } }
	options := func() any { return frost.NewOptions() }
	colliding := supports
	colliding.Collisions, colliding.Edits, colliding.Mixed = true, true, true
	colliding.Relativity = true
	fixedOptions := func() any { return &fixedstep.Options{} }
	return []method.Method{
		{
			Name: "frost", Family: "hierarchical", Order: 4, Paper: paper,
			Summary:  "Forward symplectic steps on a hierarchy of levels; conserves momentum",
			Supports: colliding, BytesPerBody: bytes(280),
			Options: options,
			New:     method.Reversible(frost.NewFrost),
		},
		{
			Name: "hold", Family: "hierarchical", Order: 2, Paper: "Pelupessy, Jänes & Portegies Zwart 2012",
			Summary:  "Leapfrog on a hierarchy of levels; conserves momentum",
			Supports: colliding, BytesPerBody: bytes(280),
			Options: options,
			New:     method.Reversible(frost.NewHold),
		},
		{
			Name: "leapfrog", Family: "fixed step", Order: 2, Paper: "Verlet 1967",
			Summary:  "Kick-drift-kick; symplectic, one force a step",
			Supports: supports, BytesPerBody: bytes(216),
			Options: fixedOptions,
			New:     method.Reversible(frost.NewLeapfrog),
		},
		{
			Name: "fsi", Family: "fixed step", Order: 4, Paper: "Chin 1997; " + paper,
			Summary:  "Forward symplectic; two forces and one gradient a step",
			Supports: supports, BytesPerBody: bytes(240),
			Options: fixedOptions,
			New:     method.Reversible(frost.NewFSI),
		},
	}
}
