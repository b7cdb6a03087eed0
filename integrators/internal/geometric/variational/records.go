package variational

// These records are part of the checkpoint format, and never change: see state.SyncAs.

type bodyRecord struct {
	Index                                       int
	GM                                          float64
	Pos, Vel, PosLost, VelLost, Acc, Jerk, Snap [3]float64
	Bias                                        [3]float64
	Allowed                                     float64
}
