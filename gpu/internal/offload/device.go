package offload

import (
	"fmt"
	"unsafe"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
)

// device is one GPU and its scratch memory. It remembers its first fault and
// then ignores all work, so a run of calls needs only one check, after wait.
type device struct {
	info    cuda.Device
	context cuda.Context
	err     error
	queued  bool

	arguments           []byte
	bodies, narrowed    buffer // of a sum
	columns             columnsArgs
	input, own, entries buffer // of a batch of stars
	kept                buffer
	partial, results    buffer
	request, reply      pinned
	lo, hi              int // its share of the targets
}

// buffer is device memory that grows on demand.
type buffer struct {
	address cuda.Address
	size    int
}

// pinned is page-locked host memory that grows on demand.
type pinned []byte

func newDevice(info cuda.Device, context cuda.Context) *device {
	return &device{info: info, context: context, arguments: make([]byte, 256)}
}

func (d *device) note(err error) {
	if err != nil && d.err == nil {
		d.err = fmt.Errorf("%s failed: %w", label(d.info), err)
	}
}

// grown leaves room for slow growth, since allocating stalls the device.
func grown(current, needed int) int { return max(needed, current+current/2, 4096) }

// reserve makes b hold at least bytes, losing its contents if it must grow.
func (d *device) reserve(b *buffer, bytes int) cuda.Address {
	if d.err == nil && bytes > b.size {
		size := grown(b.size, bytes)
		d.wait() // queued work may use it
		d.free(b)
		address, err := d.context.Allocate(size)
		if err != nil {
			d.note(fmt.Errorf("cannot allocate %d bytes of device memory: %w", size, err))
			return 0
		}
		*b = buffer{address, size}
	}
	return b.address
}

func (d *device) free(b *buffer) {
	if b.size > 0 {
		d.note(d.context.Free(b.address))
		*b = buffer{}
	}
}

// pin is reserve for host memory. It returns nil after a fault.
func (d *device) pin(p *pinned, bytes int) []byte {
	if d.err == nil && bytes > len(*p) {
		size := grown(len(*p), bytes)
		d.unpin(p)
		memory, err := d.context.Pin(size)
		if err != nil {
			d.note(fmt.Errorf("cannot allocate %d bytes of page-locked memory: %w", size, err))
		}
		*p = memory
	}
	if d.err != nil {
		return nil
	}
	return (*p)[:bytes]
}

func (d *device) unpin(p *pinned) {
	if *p != nil {
		d.note(d.context.Unpin(*p))
		*p = nil
	}
}

// upload queues a copy of pinned memory into b, and returns its address there.
func (d *device) upload(b *buffer, from []byte) cuda.Address {
	address := d.reserve(b, len(from))
	d.copyIn(address, from)
	return address
}

func (d *device) copyIn(to cuda.Address, pinned []byte) {
	if d.err == nil && len(pinned) > 0 {
		d.queued = true
		d.note(d.context.Upload(to, pinned))
	}
}

// download queues a copy into d.reply.
func (d *device) download(from cuda.Address, bytes int) {
	d.copyOut(d.pin(&d.reply, bytes), from)
}

func (d *device) copyOut(pinned []byte, from cuda.Address) {
	if d.err == nil && len(pinned) > 0 {
		d.queued = true
		d.note(d.context.Download(pinned, from))
	}
}

// launch queues a kernel with one thread per item in each of some rows of blocks.
func launch[Args any](d *device, kernel string, items, rows int, args Args) {
	if d.err == nil {
		packed := d.arguments[:unsafe.Sizeof(args)]
		view[Args](packed)[0] = args
		d.queued = true
		d.note(d.context.Launch(kernel, ceilDiv(items, tile), rows, tile, packed))
	}
}

func (d *device) wait() {
	if d.queued {
		d.note(d.context.Wait())
		d.queued = false
	}
}

// close does not repeat a fault that has been reported.
func (d *device) close() error {
	sound := d.err == nil
	for _, b := range []*buffer{&d.bodies, &d.narrowed, &d.kept, &d.input, &d.own, &d.entries, &d.partial, &d.results} {
		d.free(b)
	}
	d.unpin(&d.request)
	d.unpin(&d.reply)
	d.note(d.context.Close())
	if sound {
		return d.err
	}
	return nil
}

// view reinterprets aligned memory as values that hold no pointers.
func view[T any](memory []byte) []T {
	var value T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), len(memory)/int(unsafe.Sizeof(value)))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
