//go:build cgo && linux

package cuda

// #cgo LDFLAGS: -ldl
// #include "binding.h"
import "C"

import (
	"cmp"
	"fmt"
	"unsafe"
)

type driver struct {
	api     *C.api
	version Version
}

// Open loads and initialises a driver library.
func Open(library string) (Driver, error) {
	d := &driver{api: new(C.api)}
	path := C.CString(library)
	defer C.free(unsafe.Pointer(path))
	var message [512]C.char
	var missing *C.char
	if C.load(d.api, path, &message[0], C.size_t(len(message)), &missing) == 0 {
		return nil, fmt.Errorf("%w (%s)", ErrNoDriver, C.GoString(&message[0]))
	}
	// An old driver lacks symbols too, but its version is the better explanation.
	var version C.int
	if d.api.cuDriverGetVersion != nil && C.driver_version(d.api, &version) == 0 && Version(version) < OldestDriver {
		return nil, fmt.Errorf("the NVIDIA driver is too old: it supports CUDA %v, and Firn needs %v or later", Version(version), OldestDriver)
	}
	if missing != nil {
		return nil, fmt.Errorf("the NVIDIA driver is too old or damaged: %s lacks %s", library, C.GoString(missing))
	}
	d.version = Version(version)
	switch status := C.initialise(d.api); status {
	case 0:
		return d, nil
	case C.CUDA_ERROR_NO_DEVICE:
		return nil, ErrNoDevice
	case C.CUDA_ERROR_STUB_LIBRARY:
		return nil, fmt.Errorf("%w (%s is the toolkit's stub)", ErrNoDriver, library)
	default:
		return nil, fmt.Errorf("the NVIDIA driver cannot start: %w", d.check("cuInit", status))
	}
}

func (d *driver) check(call string, status C.CUresult) error {
	if status == 0 {
		return nil
	}
	return &Error{Call: call, Code: int(status), Description: C.GoString(C.error_string(d.api, status))}
}

func (d *driver) Version() Version { return d.version }

func (d *driver) Devices() ([]Device, error) {
	var count C.int
	if err := d.check("cuDeviceGetCount", C.device_count(d.api, &count)); err != nil {
		return nil, err
	}
	if count == 0 {
		return nil, ErrNoDevice
	}
	devices := make([]Device, count)
	for i := range devices {
		var p C.properties
		if err := d.check("describing a device", C.describe(d.api, C.int(i), &p)); err != nil {
			return nil, err
		}
		devices[i] = Device{
			Ordinal: i, Name: C.GoString(&p.name[0]), Major: int(p.major), Minor: int(p.minor),
			Multiprocessors: int(p.multiprocessors), Memory: uint64(p.memory),
			Hertz: 1e3 * float64(p.kilohertz), SingleToDouble: int(p.single_to_double), Mode: Mode(p.mode),
		}
	}
	return devices, nil
}

type context struct {
	*driver
	session *C.session
	kernels map[string]C.CUfunction
}

func (d *driver) Attach(ordinal int, ptx string) (Context, error) {
	c := &context{driver: d, session: &C.session{api: *d.api}, kernels: map[string]C.CUfunction{}}
	if err := c.check("cuDevicePrimaryCtxRetain", C.retain(c.session, C.int(ordinal))); err != nil {
		return nil, err
	}
	err := c.compile(ptx)
	if err == nil {
		err = c.check("cuStreamCreate", C.create_stream(c.session))
	}
	if err != nil {
		_ = c.Close() // the first error explains any other
		return nil, err
	}
	return c, nil
}

func (c *context) compile(ptx string) error {
	text := C.CString(ptx)
	defer C.free(unsafe.Pointer(text))
	var log [2048]C.char
	err := c.check("cuModuleLoadDataEx", C.load_module(c.session, text, &log[0], C.size_t(len(log)-1)))
	if err != nil && log[0] != 0 {
		return fmt.Errorf("%w: %s", err, C.GoString(&log[0]))
	}
	return err
}

func (c *context) Close() error {
	var stream, module error
	if c.session.stream != nil {
		stream = c.check("cuStreamDestroy", C.destroy_stream(c.session))
	}
	if c.session.module != nil {
		module = c.check("cuModuleUnload", C.unload_module(c.session))
	}
	return cmp.Or(stream, module, c.check("cuDevicePrimaryCtxRelease", C.release(c.session)))
}

func (c *context) Allocate(bytes int) (Address, error) {
	var address C.CUdeviceptr
	status := C.allocate(c.session, &address, C.size_t(bytes))
	return Address(address), c.check("cuMemAlloc", status)
}

func (c *context) Free(address Address) error {
	return c.check("cuMemFree", C.deallocate(c.session, C.CUdeviceptr(address)))
}

func (c *context) Pin(bytes int) ([]byte, error) {
	var memory unsafe.Pointer
	if err := c.check("cuMemHostAlloc", C.pin(c.session, &memory, C.size_t(bytes))); err != nil {
		return nil, err
	}
	return unsafe.Slice((*byte)(memory), bytes), nil
}

func start(memory []byte) *C.char { return (*C.char)(unsafe.Pointer(unsafe.SliceData(memory))) }

func (c *context) Unpin(memory []byte) error {
	return c.check("cuMemFreeHost", C.unpin(c.session, start(memory)))
}

func (c *context) Upload(to Address, from []byte) error {
	return c.check("cuMemcpyHtoDAsync", C.upload(c.session, C.CUdeviceptr(to), start(from), C.size_t(len(from))))
}

func (c *context) Download(to []byte, from Address) error {
	return c.check("cuMemcpyDtoHAsync", C.download(c.session, start(to), C.CUdeviceptr(from), C.size_t(len(to))))
}

func (c *context) Launch(kernel string, gridX, gridY, threads int, arguments []byte) error {
	if c.kernels[kernel] == nil {
		if err := c.find(kernel); err != nil {
			return err
		}
	}
	status := C.launch(c.session, c.kernels[kernel], C.uint(gridX), C.uint(gridY), C.uint(threads), start(arguments), C.size_t(len(arguments)))
	if status != 0 {
		return c.check("cuLaunchKernel of "+kernel, status)
	}
	return nil
}

func (c *context) find(kernel string) error {
	name := C.CString(kernel)
	defer C.free(unsafe.Pointer(name))
	var function C.CUfunction
	if err := c.check("cuModuleGetFunction of "+kernel, C.find_kernel(c.session, &function, name)); err != nil {
		return err
	}
	c.kernels[kernel] = function
	return nil
}

func (c *context) Wait() error { return c.check("cuStreamSynchronize", C.synchronise(c.session)) }
