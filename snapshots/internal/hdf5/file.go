//go:build hdf5 && cgo

package hdf5

/*
#cgo pkg-config: hdf5
#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>

enum { causeSize = 200 };

static herr_t keepInnermost(unsigned depth, const H5E_error2_t *entry, void *cause) {
	if (depth == 0 && entry->desc) snprintf(cause, causeSize, "%s", entry->desc);
	return 0;
}

static void describeError(char *cause) { H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keepInnermost, cause); }

// The library's constants are macros with side effects, which cgo cannot name.
static hid_t openToRead(const char *path) {
	hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0)
	// Locking fails on some parallel file systems, and a snapshot is whole once it has its name.
	H5Pset_file_locking(access, 0, 1);
#endif
	hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
	hid_t errors = H5Eget_current_stack(); // which the next call would clear
	H5Pclose(access);
	H5Eset_current_stack(errors);
	return file;
}

static hid_t createInMemory(void) {
	hid_t creation = H5Pcreate(H5P_FILE_CREATE), access = H5Pcreate(H5P_FILE_ACCESS);
	H5Pset_obj_track_times(creation, 0);
	H5Pset_fapl_core(access, 1 << 20, 0);
	// The library first tries to open the name, so give it one that cannot exist.
	hid_t file = H5Fcreate("/dev/null/image", H5F_ACC_TRUNC, creation, access);
	H5Pclose(creation);
	H5Pclose(access);
	return file;
}
*/
import "C"

import (
	"fmt"
	"io"
	"runtime"
	"sync"
	"unsafe"
)

// library serialises all calls, since libhdf5 is often built without thread safety.
var library sync.Mutex

// A File is an open file. It remembers its first error, after which its
// methods do nothing and return zero values.
type File struct {
	id  C.hid_t
	err error
}

// Read opens the file at path for the duration of visit. An error of the
// library takes precedence over that of visit.
func Read(path string, visit func(*File) error) error {
	name, free := cString(path)
	defer free()
	return with(func() C.hid_t { return C.openToRead(name) }, visit)
}

// Write builds a file in memory and copies it to w, so that the library never
// meets a full disk. It stores no timestamps: the same calls give the same bytes.
func Write(w io.Writer, fill func(*File)) error {
	var image []byte
	err := with(func() C.hid_t { return C.createInMemory() }, func(f *File) error {
		fill(f)
		if !f.check(int64(C.H5Fflush(f.id, C.H5F_SCOPE_GLOBAL)), "the file") {
			return nil
		}
		if size := C.H5Fget_file_image(f.id, nil, 0); f.check(int64(size), "the file") {
			image = make([]byte, size)
			f.check(int64(C.H5Fget_file_image(f.id, pointer(image), C.size_t(size))), "the file")
		}
		return nil
	})
	if err == nil {
		_, err = w.Write(image)
	}
	return err
}

func with(open func() C.hid_t, visit func(*File) error) error {
	library.Lock()
	defer library.Unlock()
	runtime.LockOSThread() // the error stack and its printing belong to a thread
	defer runtime.UnlockOSThread()
	C.H5open()
	C.H5Eset_auto2(C.H5E_DEFAULT, nil, nil)
	f := &File{id: open()}
	if !f.check(int64(f.id), "the file") {
		return f.err
	}
	defer C.H5Fclose(f.id)
	if err := visit(f); f.err == nil {
		return err
	}
	return f.err
}

// check records the library's reason for a negative status, and reports whether all is well.
func (f *File) check(status int64, subject string) bool {
	if status < 0 && f.err == nil {
		var cause [C.causeSize]C.char
		C.describeError(&cause[0])
		f.err = fmt.Errorf("HDF5 failed on %s: %s", subject, C.GoString(&cause[0]))
	}
	return f.err == nil
}

func (f *File) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

// release closes an identifier of any kind.
func release(id C.hid_t) {
	if id >= 0 {
		C.H5Idec_ref(id)
	}
}

func cString(text string) (*C.char, func()) {
	copied := C.CString(text)
	return copied, func() { C.free(unsafe.Pointer(copied)) }
}

func pointer[T any](values []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(values)) }
