package splitting

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type knownRecord struct {
	Force, Gradient bool
	Shift           float64
}
