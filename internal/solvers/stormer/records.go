package stormer

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type historyRecord struct {
	From, To, Next                    float64
	Points, Substeps                  int
	Grid                              [10]float64
	Y, Lost, Before, Slope, SlopeLost []float64
	Differences, Integrated           [][10]float64
	Calls, Rejected                   int64
}
