package run

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type tableMarkRecord struct {
	Name     string
	Length   int64
	Checksum uint32
}

type markRecord struct {
	Snapshots int
	Tables    []tableMarkRecord
}

type instantRecord struct{ User, Natural float64 }

type outputRecord struct {
	Mark                                                 markRecord
	Begun, Finished                                      bool
	LastSnapshot, LastRow, NextSnapshot, NextRow         instantRecord
	Energy, Error, ClusterError, WorstError, WorstWarned float64
}

type errorsRecord struct{ BulkError, TracerError float64 }
