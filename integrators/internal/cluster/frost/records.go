package frost

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type fewBodyRecord struct {
	GM                                float64
	Pos, Vel, Acc, PosCarry, VelCarry [3]float64
}

type fewStateRecord struct {
	Bodies []fewBodyRecord
	Owed   float64
	Sums   int64
}

type tallyRecord struct{ Levels, BodySteps int64 }

type contactRecord struct {
	Time   float64
	Bodies [2]int
}

type trialRecord struct {
	Tried, Touches bool
	Contact        contactRecord
}

type verificationRecord struct {
	Energy          float64
	Halvings        int
	Taken, Repeated int64
}
