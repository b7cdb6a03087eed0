package taylor

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type seriesRecord struct {
	From, To, Unit      float64
	Order               int
	Terms               [][]float64
	Y, Lost, LostBefore []float64
}
