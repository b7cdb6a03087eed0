package mpi

import (
	"os"
	"runtime"
)

// Place is where a rank stands within its node.
type Place struct {
	Rank, Ranks int // on this node
	Cores       int // its share of those that it may use
}

// maxCores is the size of Linux's usual affinity mask.
const maxCores = 1024

// shareOfCores splits each core evenly among the ranks that may run on it.
// mine is 1 for this rank's cores, and users adds that up over the node.
func shareOfCores(mine, users []int32, limit int) int {
	share := 0.0
	for core, allowed := range mine {
		if allowed != 0 {
			share += 1 / float64(users[core])
		}
	}
	return max(min(int(share+1e-6), limit), 1)
}

// coreLimit is a rank's own GOMAXPROCS, or its part of a container's CPU quota.
func coreLimit(ranksOnNode int) int {
	limit := runtime.GOMAXPROCS(0)
	if os.Getenv("GOMAXPROCS") == "" && limit < runtime.NumCPU() {
		return limit / ranksOnNode
	}
	return limit
}

// firstCores stands in for an affinity mask that cannot be read.
func firstCores() []int32 {
	cores := make([]int32, maxCores)
	for core := range min(runtime.NumCPU(), maxCores) {
		cores[core] = 1
	}
	return cores
}
