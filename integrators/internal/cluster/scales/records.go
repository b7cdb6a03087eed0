package scales

// This record is part of the checkpoint format, and never changes: see state.SyncAs.
type scalesRecord struct {
	Count                            int
	Energy, Radius, Time, GM, MeanGM float64
	Dominated, Compact               bool
	Spacing                          []float32
	Longest, Next                    float64
}
