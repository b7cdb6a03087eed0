package mpi

import (
	"fmt"
	"os"
	"strconv"
)

// Launch is what a launcher has told this process through its environment.
type Launch struct {
	Rank, Ranks int    // Ranks is 0 when the launcher keeps it for the MPI library
	Evidence    string // the variable that says so, as NAME=VALUE
}

// Launched reads the environment. The innermost launcher counts, so the variables
// of mpirun come before those of srun. SLURM_NTASKS is no sign: a batch script has it too.
func Launched() Launch {
	for _, names := range [][2]string{
		{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
		{"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"},
		{"PMI_SIZE", "PMI_RANK"},
		{"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"},
	} {
		if ranks, err := strconv.Atoi(os.Getenv(names[0])); err == nil && ranks > 0 {
			rank, _ := strconv.Atoi(os.Getenv(names[1])) // 0 if it is missing
			return Launch{rank, ranks, fmt.Sprintf("%s=%d", names[0], ranks)}
		}
	}
	if rank, err := strconv.Atoi(os.Getenv("PMIX_RANK")); err == nil {
		return Launch{rank, 0, fmt.Sprintf("PMIX_RANK=%d", rank)}
	}
	return Launch{Ranks: 1}
}

// Several reports whether the process is known to be one rank of several.
func (l Launch) Several() bool { return l.Ranks > 1 || l.Rank > 0 }
