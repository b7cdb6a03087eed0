package engine

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type instantRecord struct{ User, Natural float64 }

type particlesRecord struct {
	ID       []int64
	Mass     []float64
	Pos, Vel [3][]float64
}

type originRecord struct {
	Time      instantRecord
	Particles particlesRecord
	Radii     []float64
}

type countRecord struct {
	Name  string
	Value int64
}

type booksRecord struct {
	Opened                                   bool
	InitialEnergy, Scale, ClusterScale, Size float64
	Removed                                  float64
	Escaped, Merged                          int64
	Checked                                  instantRecord
	StepFactor                               float64
	Halt                                     string
	Work                                     []countRecord
}

type anchorRecord struct {
	Origin     originRecord
	Books      booksRecord
	Drift      float64
	Repeats    []string
	Unlogged   bool
	AllRepeats int64
}
