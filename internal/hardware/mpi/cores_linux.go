package mpi

import "golang.org/x/sys/unix"

// allowedCores is 1 for each core on which the process may run.
func allowedCores() []int32 {
	var set unix.CPUSet
	if unix.SchedGetaffinity(0, &set) != nil {
		return firstCores()
	}
	cores := make([]int32, maxCores)
	for core := range cores {
		if set.IsSet(core) {
			cores[core] = 1
		}
	}
	return cores
}
