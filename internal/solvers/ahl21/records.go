package ahl21

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type blockRecord struct {
	Value, Change [6][8]float64
	GM            [8]float64
}

type transitRecord struct {
	Body                    int64
	Time, Speed, Impact2    float64
	DTime, DSpeed, DImpact2 []float64
}

type bodyRecord struct{ Q, Lost [6]float64 }
