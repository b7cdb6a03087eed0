package picard

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type problemRecord struct {
	Start                       float64
	Y                           []float64
	Span, Length, Time, MaxStep float64
}

type arcRecord struct{ X0, V0, X, V []float64 }

type slotRecord struct {
	Degree   int
	Duration float64
	X, V     []float64
}

type planRecord struct {
	Slots    []slotRecord
	Slot     int
	Duration float64
	Wary     int
}

type workRecord struct{ Full, Cheap, Iterations, Rejected int64 }

type historyRecord struct {
	Problem  problemRecord
	From, To float64
	Y, Lost  []float64
	Arcs     [2]arcRecord
	Plan     planRecord
	Work     workRecord
}
