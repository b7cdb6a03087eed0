package hardware

import (
	"encoding/json"
	"os"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/gpu"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/hardware/mpi"
)

// A shared sum has to repay a few collectives, and the sending of each body.
const (
	defaultMPIMinPairs = 40_000
	cpuPairsPerBody    = 32
	gpuPairsPerBody    = 1024
)

// openRanks opens the hardware of every rank, from rank 0.
func openRanks(world *mpi.World, options Options) (backend.Backend, error) {
	settings, err := json.Marshal(options)
	if err != nil {
		return nil, err
	}
	ranks, err := world.Open(settings, OpenRank)
	if err != nil {
		return nil, err
	}
	switch {
	case options.MPIMinPairs == 0:
	case ranks.Describe().Name == "cuda":
		ranks.Limits = mpi.Limits{PairsPerRank: max(options.MPIMinPairs, options.GPUMinPairs), PairsPerBody: gpuPairsPerBody}
	default:
		ranks.Limits = mpi.Limits{PairsPerRank: options.MPIMinPairs, PairsPerBody: cpuPairsPerBody}
	}
	return ranks, nil
}

// OpenRank is the mpi.Opener that gives a rank its part of the node.
func OpenRank(settings []byte, place mpi.Place) (backend.Backend, string, error) {
	var options Options
	if err := json.Unmarshal(settings, &options); err != nil {
		return nil, "", err
	}
	if options.Threads == 0 {
		options.Threads = min(place.Cores, MaxThreads)
	}
	if instances := migInstances(); len(instances) > 1 && len(options.Devices) == 0 {
		// Older drivers show a process only the first, so each rank names its own before CUDA starts.
		if err := os.Setenv(visibleDevices, instances[place.Rank%len(instances)]); err != nil {
			return nil, "", err
		}
	}
	options.Devices = DealDevices(options.UsableDevices(), place.Rank, place.Ranks)
	opened, err := openLocal(options)
	return opened, Warning(opened), err
}

const visibleDevices = "CUDA_VISIBLE_DEVICES"

// migInstances returns the visible devices if they are all partitions of GPUs.
func migInstances() []string {
	names := strings.Split(os.Getenv(visibleDevices), ",")
	if slices.ContainsFunc(names, func(name string) bool { return !strings.HasPrefix(name, "MIG-") }) {
		return nil
	}
	return names
}

// UsableDevices lists the GPUs that the options allow. Where it finds none, Open says why.
func (o *Options) UsableDevices() []int {
	if o.Backend == "cpu" || len(o.Devices) > 0 {
		return o.Devices
	}
	var usable []int
	visible, _ := gpu.Devices()
	for _, device := range visible {
		if device.Usable {
			usable = append(usable, device.Number)
		}
	}
	return usable
}

// DealDevices returns the part of the devices for one of several users. Each gets
// as many as the next, and they share if there are too few.
func DealDevices(devices []int, user, users int) []int {
	if len(devices) == 0 {
		return nil
	}
	each := max(len(devices)/users, 1)
	return devices[user*each%len(devices):][:each]
}
