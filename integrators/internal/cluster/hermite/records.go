package hermite

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type paceRecord struct{ Level, Previous int8 }

type workRecord struct{ Pairs, Blocks, Steps, RegularSteps, ListedPairs int64 }

type sphereRecord struct {
	Pace            paceRecord
	Steps           int32
	Radius2, Target float64
}

type sharedClockRecord struct{ Elapsed, Lost, Previous, Next float64 }
