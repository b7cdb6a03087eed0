package solver

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type workRecord struct{ Evaluations, Iterations, LinearSolves int64 }

type fixedOrbitRecord struct {
	Steps                       int64
	Y, Lost, Before, LostBefore []float64
	Work                        workRecord
}
