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

// The origin, the books and the anchor above are of format version 1, and these took their place.

type attributeRecord struct {
	Name   string
	Width  int
	Values []float64
}

type startRecord struct {
	Time       instantRecord
	ID         []int64
	Mass       []float64
	Pos, Vel   [3][]float64
	Attributes []attributeRecord
}

type accountRecord struct {
	Name    string
	Removed float64
}

type ledgerRecord struct {
	Opened                                            bool
	InitialEnergy, Scale, ClusterScale, Size, Removed float64
	Accounts                                          []accountRecord
}

type escapersRecord struct {
	Last  instantRecord
	Count int64
}

type errorControlRecord struct {
	Last       instantRecord
	Start      startRecord
	Course     string
	Drift      float64
	Repeats    []string
	Unlogged   bool
	AllRepeats int64
}

type guideRecord struct {
	Pos, Vel [3]float64
	Members  []int
}

type sampleRecord struct{ Time, Rate, Change float64 }

type bulkMotionRecord struct {
	Begun                bool
	Drift, Scale, Energy float64
	Guides               []guideRecord
	Samples              []sampleRecord
	Left                 int
	Step                 float64
	Next                 instantRecord
}

type tracerWatchRecord struct {
	Spin            [3]float64
	Initial, Scales []float64
	Earlier         float64
}

type fieldWorkRecord struct {
	Samples []sampleRecord
	Step    float64
	Next    instantRecord
}

type frictionRecord struct{ From, To float64 }

type recentringRecord struct{ Next instantRecord }
