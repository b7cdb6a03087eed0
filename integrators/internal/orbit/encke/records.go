package encke

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type problemRecord struct {
	Start                       float64
	Y                           []float64
	Span, Length, Time, MaxStep float64
}

type vecRecord struct{ X, Y, Z float64 }

type historyRecord struct {
	Problem                  problemRecord
	From, To, Epoch          float64
	References               []int
	Pos, Vel                 []vecRecord
	Lead, Steps              int
	Rectifications, Switches int64
}
