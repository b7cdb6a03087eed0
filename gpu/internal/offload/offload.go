// Package offload is the CUDA back end. It shares the targets of each large sum
// among its devices, and leaves small sums, neighbour lists and all other host
// work to the back end that it wraps.
package offload

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/kernels"
)

// DefaultMinPairs is about what the CPU sums in the time of a launch and its two copies.
const DefaultMinPairs = 250_000

// batchPerDevice is the number of stars whose sum dwarfs the cost of a call.
const batchPerDevice = 4096

// oldestMajor is the compute capability that the PTX targets.
const oldestMajor = 6

// Options configures the back end.
type Options struct {
	Devices  []int // numbered as by List; empty for all that are usable
	MinPairs int64 // sums with fewer pairs stay on the host; 0 sends them all to the devices
}

// Backend implements backend.Backend. After a fault on a device, every later
// call that needs the devices returns the same error.
type Backend struct {
	backend.Backend // the host

	devices  []*device
	minPairs int64
	limits   limits
	staging  pinned // what is sent to every device
	resident []*sources
	expected *sources // whose batch the devices are working on
	sum      sumJob
	kept     kept
	warning  string
}

// Absent reports whether err means only that the machine has no GPU to offer.
func Absent(err error) bool {
	return errors.Is(err, cuda.ErrNoDriver) || errors.Is(err, cuda.ErrNoDevice) || errors.Is(err, cuda.ErrNotBuilt)
}

// List returns the driver's CUDA version and the visible devices.
func List() (cuda.Version, []cuda.Device, error) {
	driver, devices, err := connect()
	if err != nil {
		return 0, nil, err
	}
	return driver.Version(), devices, nil
}

func connect() (cuda.Driver, []cuda.Device, error) {
	var devices []cuda.Device
	driver, err := cuda.Open(cuda.Library)
	if err == nil {
		devices, err = driver.Devices()
	}
	if errors.Is(err, cuda.ErrNoDevice) {
		err = fmt.Errorf("%w%s", err, visibility())
	}
	return driver, devices, err
}

// visibility quotes the variable by which the driver hides and renumbers devices.
func visibility() string {
	if value, set := os.LookupEnv("CUDA_VISIBLE_DEVICES"); set {
		return fmt.Sprintf(" (CUDA_VISIBLE_DEVICES is %q)", value)
	}
	return ""
}

// New returns a back end on the chosen devices. If it succeeds, it owns host.
func New(host backend.Backend, options Options) (*Backend, error) {
	return newBackend(host, options, kernels.PTX())
}

func newBackend(host backend.Backend, options Options, ptx string) (*Backend, error) {
	driver, visible, err := connect()
	if err != nil {
		return nil, err
	}
	chosen, err := choose(visible, options.Devices)
	if err != nil {
		return nil, err
	}
	b := &Backend{Backend: host, minPairs: options.MinPairs, limits: defaultLimits()}
	for k, info := range chosen {
		context, err := driver.Attach(info.Ordinal, ptx)
		others := len(b.devices) + len(chosen) - 1 - k
		if err != nil && info.Mode == cuda.Exclusive && len(options.Devices) == 0 && others > 0 {
			b.warning = fmt.Sprintf("running without %s, which serves one process at a time: %v", label(info), err)
			continue
		}
		if err != nil {
			_ = b.Release() // the first error explains any other
			return nil, fmt.Errorf("%s cannot be started: %w", label(info), err)
		}
		b.devices = append(b.devices, newDevice(info, context))
	}
	return b, nil
}

func choose(visible []cuda.Device, ordinals []int) ([]cuda.Device, error) {
	var chosen []cuda.Device
	for k, ordinal := range ordinals {
		if ordinal < 0 || ordinal >= len(visible) {
			return nil, fmt.Errorf("there is no CUDA device %d: the highest number here is %d%s", ordinal, len(visible)-1, visibility())
		}
		if slices.Contains(ordinals[:k], ordinal) {
			return nil, fmt.Errorf("CUDA device %d is chosen twice", ordinal)
		}
		chosen = append(chosen, visible[ordinal])
	}
	if len(ordinals) == 0 {
		// An old card that only drives a display should not keep the others from working.
		chosen = slices.DeleteFunc(slices.Clone(visible), func(info cuda.Device) bool { return Usable(info) != nil })
		if len(chosen) == 0 {
			chosen = visible
		}
	}
	for _, info := range chosen {
		if err := Usable(info); err != nil {
			return nil, err
		}
	}
	return chosen, nil
}

// Usable returns why the kernels cannot run on a device, or nil.
func Usable(info cuda.Device) error {
	if info.Major < oldestMajor {
		return fmt.Errorf("%s is too old: its compute capability is %d.%d, and Firn needs %d.0 or later", label(info), info.Major, info.Minor, oldestMajor)
	}
	if info.Mode == cuda.Prohibited {
		return fmt.Errorf("%s is set to refuse all computing", label(info))
	}
	return nil
}

func label(info cuda.Device) string {
	return fmt.Sprintf("CUDA device %d (%s)", info.Ordinal, info.Name)
}

// Describe implements backend.Backend.
func (b *Backend) Describe() backend.Description {
	var names []string
	description := b.Backend.Describe()
	for _, d := range b.devices {
		names = append(names, fmt.Sprintf("device %d: %s", d.info.Ordinal, d.info.Name))
		description.SingleToDouble = max(description.SingleToDouble, d.info.SingleToDouble)
	}
	description.Name, description.Detail = "cuda", strings.Join(names, ", ")+"; host: "+description.Detail
	description.Batch, description.LeastPairs = batchPerDevice*len(b.devices), b.minPairs
	return description
}

// Warning implements backend.Accelerator.
func (b *Backend) Warning() string { return b.warning }

// Close implements backend.Backend.
func (b *Backend) Close() error { return cmp.Or(b.Release(), b.Backend.Close()) }

// Release gives up the devices and leaves the host open.
func (b *Backend) Release() error {
	_ = b.wait() // its results are not wanted
	for len(b.resident) > 0 {
		b.resident[0].release()
	}
	if len(b.devices) > 0 {
		b.devices[0].unpin(&b.staging)
	}
	var err error
	for _, d := range b.devices {
		err = cmp.Or(err, d.close())
	}
	b.devices = nil
	return err
}

// fault returns the first fault of any device.
func (b *Backend) fault() error {
	if len(b.devices) == 0 {
		return errors.New("the CUDA back end is closed")
	}
	for _, d := range b.devices {
		if d.err != nil {
			return d.err
		}
	}
	return nil
}

// wait drains every queue, even after a fault, so that no copy outlives the call.
func (b *Backend) wait() error {
	for _, d := range b.devices {
		d.wait()
	}
	return b.fault()
}

// settle drops the results of a batch that was expected but not called for.
func (b *Backend) settle() {
	if b.expected != nil {
		b.expected = nil
		_ = b.wait() // a fault lasts, and shows in the next call
	}
}

// stage returns pinned memory for an upload to all devices, once earlier copies are done with it.
func (b *Backend) stage(bytes int) ([]byte, error) {
	if err := b.wait(); err != nil {
		return nil, err
	}
	memory := b.devices[0].pin(&b.staging, bytes)
	return memory, b.fault()
}
