package general

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type haltRecord struct {
	Time   float64
	Reason string
}
