package orbit

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type vecRecord struct{ X, Y, Z float64 }

type aimRecord struct {
	Done     bool
	Velocity vecRecord
}

type problemRecord struct {
	Start                       float64
	Y                           []float64
	Span, Length, Time, MaxStep float64
}

type entryRecord struct {
	Table   string
	Time    float64
	Text    []string
	IDs     []int64
	Numbers []float64
}

type countRecord struct {
	Name  string
	Value int64
}

type progressRecord struct {
	Problem    problemRecord
	From, To   float64
	Cut        bool
	Impact     string
	Rows       []entryRecord
	Sampled    [2]int64
	Retired    []countRecord
	FieldCalls int64
}
