// Package gpu is the back end for NVIDIA GPUs. It loads the driver at run time, so
// one binary serves machines with and without a GPU. A simulation chooses its devices
// by the table [hardware]; this package lists them.
package gpu

import (
	"github.com/firn-nbody/firn/gpu/internal/offload"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
)

// Device describes a GPU.
type Device struct {
	Number          int // as the key hardware.devices counts
	Name            string
	Major, Minor    int // the compute capability
	Multiprocessors int
	Memory          uint64 // in bytes
	Usable          bool   // false if it is too old
	CUDA            string // the newest version that its driver supports
}

// Devices returns the visible GPUs, or why there is none.
func Devices() ([]Device, error) {
	version, visible, err := offload.List()
	var devices []Device
	for _, d := range visible {
		devices = append(devices, Device{
			Number: d.Ordinal, Name: d.Name, Major: d.Major, Minor: d.Minor, Multiprocessors: d.Multiprocessors,
			Memory: d.Memory, Usable: offload.Usable(d) == nil, CUDA: version.String(),
		})
	}
	return devices, err
}

// Driver hands the back end to Firn's engine, as an opaque value.
func Driver() opaque.Value[backend.Driver] { return opaque.Wrap[backend.Driver](driver{}) }

type driver struct{}

func (driver) Open(host backend.Backend, devices []int, minPairs int64) (backend.Accelerator, error) {
	b, err := offload.New(host, offload.Options{Devices: devices, MinPairs: minPairs})
	if err != nil {
		return nil, err
	}
	return b, nil
}

func (driver) Absent(err error) bool { return offload.Absent(err) }

func (driver) DefaultMinPairs() int64 { return offload.DefaultMinPairs }
