//go:build hdf5 && cgo

package hdf5

/*
#include <hdf5.h>
*/
import "C"

import (
	"math"
	"slices"
	"unsafe"
)

const (
	maxNames          = 10_000
	maxNameBytes      = 256
	maxAttributeCount = 1 << 12
)

// Names lists the members of a group in alphabetical order.
func (f *File) Names(path string) (names []string) {
	group, free := cString(path)
	defer free()
	var info C.H5G_info_t
	if f.err != nil || !f.check(int64(C.H5Gget_info_by_name(f.id, group, &info, C.H5P_DEFAULT)), path) {
		return nil
	}
	if info.nlinks > maxNames {
		f.fail("%s has more members than the limit of %d", path, maxNames)
		return nil
	}
	for i := range info.nlinks {
		var name [maxNameBytes]C.char
		status := C.H5Lget_name_by_idx(f.id, group, C.H5_INDEX_NAME, C.H5_ITER_INC, i, &name[0], maxNameBytes, C.H5P_DEFAULT)
		if !f.check(int64(status), path) {
			return nil
		}
		names = append(names, C.GoString(&name[0]))
	}
	return names
}

// withDataset opens a dataset for the duration of visit.
func (f *File) withDataset(path string, visit func(dataset, datatype, space C.hid_t)) {
	if f.err != nil {
		return
	}
	name, free := cString(path)
	defer free()
	dataset := C.H5Dopen2(f.id, name, C.H5P_DEFAULT)
	defer release(dataset)
	if !f.check(int64(dataset), path) {
		return
	}
	datatype, space := C.H5Dget_type(dataset), C.H5Dget_space(dataset)
	defer release(datatype)
	defer release(space)
	if f.check(int64(min(datatype, space)), path) {
		visit(dataset, datatype, space)
	}
}

// Shape returns the lengths of a dataset's dimensions.
func (f *File) Shape(path string) (shape []int) {
	f.withDataset(path, func(_, _, space C.hid_t) {
		var lengths [C.H5S_MAX_RANK]C.hsize_t
		if rank := C.H5Sget_simple_extent_dims(space, &lengths[0], nil); f.check(int64(rank), path) {
			for _, length := range lengths[:rank] {
				shape = append(shape, int(min(length, math.MaxInt)))
			}
		}
	})
	return shape
}

// ReadFloats fills values from a dataset of as many numbers of any type.
func (f *File) ReadFloats(path string, values []float64) {
	f.withDataset(path, func(dataset, datatype, space C.hid_t) {
		if !isNumeric(datatype) {
			f.fail("%s does not hold numbers", path)
		}
		f.readAll(path, dataset, space, C.H5T_NATIVE_DOUBLE_g, pointer(values), len(values))
	})
}

// ReadInts fills values from a dataset of as many integers.
func (f *File) ReadInts(path string, values []int64) {
	f.withDataset(path, func(dataset, datatype, space C.hid_t) {
		if C.H5Tget_class(datatype) != C.H5T_INTEGER {
			f.fail("%s does not hold integers", path)
		}
		if C.H5Tget_sign(datatype) != C.H5T_SGN_NONE {
			f.readAll(path, dataset, space, C.H5T_NATIVE_INT64_g, pointer(values), len(values))
			return
		}
		// Asked for signed values, the library would clip large ones silently.
		f.readAll(path, dataset, space, C.H5T_NATIVE_UINT64_g, pointer(values), len(values))
		if slices.ContainsFunc(values, func(value int64) bool { return value < 0 }) {
			f.fail("%s holds an integer above 2^63-1", path)
		}
	})
}

func (f *File) readAll(path string, dataset, space, as C.hid_t, into unsafe.Pointer, count int) {
	if stored := int(C.H5Sget_simple_extent_npoints(space)); stored != count {
		f.fail("%s holds %d values; expected %d", path, stored, count)
	}
	if f.err == nil && count > 0 {
		f.check(int64(C.H5Dread(dataset, as, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, into)), path)
	}
}

func isNumeric(datatype C.hid_t) bool {
	class := C.H5Tget_class(datatype)
	return class == C.H5T_FLOAT || class == C.H5T_INTEGER
}

// withAttribute calls visit if the object and its attribute exist.
func (f *File) withAttribute(path, attribute string, visit func(id, datatype C.hid_t, count int)) {
	object, freeObject := cString(path)
	defer freeObject()
	name, freeName := cString(attribute)
	defer freeName()
	if f.err != nil || C.H5Lexists(f.id, object, C.H5P_DEFAULT) <= 0 {
		return
	}
	if exists := C.H5Aexists_by_name(f.id, object, name, C.H5P_DEFAULT); !f.check(int64(exists), attribute) || exists == 0 {
		return
	}
	id := C.H5Aopen_by_name(f.id, object, name, C.H5P_DEFAULT, C.H5P_DEFAULT)
	defer release(id)
	if !f.check(int64(id), attribute) {
		return
	}
	datatype, space := C.H5Aget_type(id), C.H5Aget_space(id)
	defer release(datatype)
	defer release(space)
	count := int(C.H5Sget_simple_extent_npoints(space))
	if count < 1 || count > maxAttributeCount {
		f.fail("the attribute %s of %s has %d values", attribute, path, count)
		return
	}
	visit(id, datatype, count)
}

// FloatAttribute returns the numbers in an attribute, or nil if it is absent.
func (f *File) FloatAttribute(path, attribute string) (values []float64) {
	f.withAttribute(path, attribute, func(id, datatype C.hid_t, count int) {
		if !isNumeric(datatype) {
			f.fail("the attribute %s of %s does not hold numbers", attribute, path)
			return
		}
		values = make([]float64, count)
		f.check(int64(C.H5Aread(id, C.H5T_NATIVE_DOUBLE_g, pointer(values))), attribute)
	})
	return values
}

// TextAttribute returns the string in an attribute, or "" if it is absent.
func (f *File) TextAttribute(path, attribute string) (text string) {
	f.withAttribute(path, attribute, func(id, datatype C.hid_t, count int) {
		size := C.H5Tget_size(datatype)
		switch {
		case C.H5Tget_class(datatype) != C.H5T_STRING || count != 1 || size > maxAttributeCount:
			f.fail("the attribute %s of %s is not one short string", attribute, path)
		case C.H5Tis_variable_str(datatype) > 0: // as h5py writes a str
			var allocated *C.char
			if f.check(int64(C.H5Aread(id, datatype, unsafe.Pointer(&allocated))), attribute) {
				text = C.GoString(allocated)
				C.H5free_memory(unsafe.Pointer(allocated))
			}
		default:
			padded := make([]C.char, size+1)
			f.check(int64(C.H5Aread(id, datatype, pointer(padded))), attribute)
			text = C.GoString(&padded[0])
		}
	})
	return text
}
