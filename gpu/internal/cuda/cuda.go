// Package cuda binds the few calls of NVIDIA's driver API that Firn needs. It
// opens libcuda.so.1 at run time, so neither building nor running needs the
// CUDA toolkit, and the same binary starts on a machine without a driver.
package cuda

import (
	"errors"
	"fmt"
)

// Library is the name under which the NVIDIA driver installs its library.
const Library = "libcuda.so.1"

// Reasons why a machine has no GPU to offer, as opposed to a faulty one.
var (
	ErrNoDriver = errors.New("no NVIDIA driver was found")
	ErrNoDevice = errors.New("no CUDA device was found")
	ErrNotBuilt = errors.New("this build of Firn cannot use CUDA: build it on Linux with a C compiler and CGO_ENABLED=1")
)

// Version is a CUDA version as the driver reports it: 1000·major + 10·minor.
type Version int

// OldestDriver is the first to have every symbol that the binding uses.
const OldestDriver Version = 11000

func (v Version) String() string { return fmt.Sprintf("%d.%d", v/1000, v%1000/10) }

// Device describes a GPU.
type Device struct {
	Ordinal         int // among those that CUDA_VISIBLE_DEVICES leaves visible
	Name            string
	Major, Minor    int // compute capability
	Multiprocessors int
	Memory          uint64  // bytes
	Hertz           float64 // the typical clock
	SingleToDouble  int     // the speed of single precision over that of double
	Mode            Mode
}

// Mode says who may compute on a device.
type Mode int

// The compute modes beside the default, which admits all.
const (
	Prohibited Mode = 2
	Exclusive  Mode = 3 // one process at a time
)

// Address is a place in a device's memory. The host cannot dereference it.
type Address uint64

// Driver is the loaded and initialised library.
type Driver interface {
	Version() Version
	Devices() ([]Device, error)

	// Attach retains a device's primary context and compiles ptx for it.
	Attach(ordinal int, ptx string) (Context, error)
}

// Context is one device with one module and one stream. Any goroutine may use
// it, one at a time: each call makes the context current on its own thread.
type Context interface {
	Allocate(bytes int) (Address, error)
	Free(Address) error

	// Pin allocates page-locked host memory, outside Go's heap, that every
	// context can copy from and to.
	Pin(bytes int) ([]byte, error)
	Unpin([]byte) error

	// Upload, Download and Launch only queue their work. The host memory must be
	// pinned, and left alone until Wait returns. Launch copies its arguments,
	// which hold no Go pointers.
	Upload(to Address, from []byte) error
	Download(to []byte, from Address) error
	Launch(kernel string, gridX, gridY, threads int, arguments []byte) error

	// Wait returns when the queue is empty, and reports any fault of its kernels.
	Wait() error

	Close() error
}

// Error is a failed driver call.
type Error struct {
	Call        string
	Code        int // the CUresult
	Description string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s: %s (CUDA error %d)", e.Call, e.Description, e.Code)
}
