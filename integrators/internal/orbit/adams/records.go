package adams

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type problemRecord struct {
	Start                       float64
	Y                           []float64
	Span, Length, Time, MaxStep float64
}

type historyRecord struct {
	Problem                              problemRecord
	Before, Elapsed, H                   float64
	Started                              bool
	Y, Lost                              []float64
	Table, Past                          [][]float64
	Newest, Known                        int
	Calls, Halvings, Doublings, Restarts int64
}
