package groups

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type vecRecord struct{ X, Y, Z float64 }

type nodeRecord struct {
	Sides    [2]uint8
	GM       [2]float64
	Pos, Vel vecRecord
}

type outlineRecord struct{ GM, Reduced, Size, Radius float64 }

type motionRecord struct{ Pos, Vel vecRecord }

type perturberRecord struct {
	Point int32
	GM    float64
	Start motionRecord
}

type surroundingsRecord struct{ Tide, Passage float64 }

type groupRecord struct {
	Count                                int
	Bodies                               [8]int32
	GM                                   [8]float64
	Nodes                                [7]nodeRecord
	Leader                               int32
	Time                                 float64
	Shape                                outlineRecord
	Binary                               [2]int32
	Perturbers                           []perturberRecord
	Near                                 int
	Outside                              surroundingsRecord
	InField                              bool
	Centre                               motionRecord
	Closed                               bool
	Extent, Ahead, Longest, Pace, Energy float64
}

type treeRecord struct {
	Count  int
	Bodies [8]int32
	GM     [8]float64
	Nodes  [7]nodeRecord
}

type touchRecord struct {
	Time     float64
	Bodies   [2]int32
	Inside   bool
	Tree     treeRecord
	Impulses []motionRecord
}

type eventRecord struct {
	Time                           float64
	Kind                           string
	Count                          int
	Bodies                         [8]int32
	Separation, Axis, Eccentricity float64
}

type workRecord struct{ Steps, Kicks, Changes int64 }

type savedStateRecord struct {
	Origin  float64
	Groups  []groupRecord
	Touches []touchRecord
	Events  []eventRecord
	Work    workRecord
}

type meanOrbitRecord struct {
	Axis, Anomaly float64
	E, J          vecRecord
}

type groupTideRecord struct {
	Tide             struct{ On, Off vecRecord }
	Shape            struct{ Fast bool }
	Until, Step      float64
	Averaged, Slowed bool
	Mean             [7]meanOrbitRecord
	Formed, Turned   float64
}

type numberRecord struct{ Hi, Lo float64 }

type radiationRecord struct {
	Taken               numberRecord
	Latus, Eccentricity float64
	Nodes               [7]struct{ Owed float64 }
}

type relativityRecord struct {
	Radiated numberRecord
	Groups   []radiationRecord
	Touches  []struct{ Tree radiationRecord }
}
