//go:build hdf5 && cgo

package hdf5

/*
#include <hdf5.h>

static hid_t untimed(int group) {
	hid_t list = H5Pcreate(group ? H5P_GROUP_CREATE : H5P_DATASET_CREATE);
	H5Pset_obj_track_times(list, 0);
	return list;
}
*/
import "C"

import "unsafe"

// A Value is the content of a dataset or an attribute.
type Value struct {
	shape    []int
	data     unsafe.Pointer
	datatype func() C.hid_t // called once the library is locked
}

// Numbers holds values in C order, in a shape that the caller has matched to
// their count. Without a shape it is a single number.
func Numbers[T float64 | int32 | uint32 | int64 | uint64](values []T, shape ...int) Value {
	return Value{shape, pointer(values), func() C.hid_t {
		switch any(values).(type) {
		case []int32:
			return C.H5Tcopy(C.H5T_NATIVE_INT32_g)
		case []uint32:
			return C.H5Tcopy(C.H5T_NATIVE_UINT32_g)
		case []int64:
			return C.H5Tcopy(C.H5T_NATIVE_INT64_g)
		case []uint64:
			return C.H5Tcopy(C.H5T_NATIVE_UINT64_g)
		}
		return C.H5Tcopy(C.H5T_NATIVE_DOUBLE_g)
	}}
}

// Float is a single float64.
func Float(value float64) Value { return Numbers([]float64{value}) }

// Text is a string of fixed length: one of variable length crashes yt.
func Text(text string) Value {
	return Value{nil, pointer([]byte(text + "\x00")), func() C.hid_t {
		datatype := C.H5Tcopy(C.H5T_C_S1_g)
		C.H5Tset_size(datatype, C.size_t(len(text)+1))
		return datatype
	}}
}

func (v Value) space() C.hid_t {
	if len(v.shape) == 0 {
		return C.H5Screate(C.H5S_SCALAR)
	}
	lengths := make([]C.hsize_t, len(v.shape))
	for i, length := range v.shape {
		lengths[i] = C.hsize_t(length)
	}
	return C.H5Screate_simple(C.int(len(lengths)), &lengths[0], nil)
}

// AddGroup creates a group.
func (f *File) AddGroup(path string) {
	name, free := cString(path)
	defer free()
	properties := C.untimed(1)
	defer release(properties)
	group := C.H5Gcreate2(f.id, name, C.H5P_DEFAULT, properties, C.H5P_DEFAULT)
	defer release(group)
	f.check(int64(group), path)
}

// AddDataset creates a contiguous dataset.
func (f *File) AddDataset(path string, value Value) {
	name, free := cString(path)
	defer free()
	datatype, space, properties := value.datatype(), value.space(), C.untimed(0)
	defer release(datatype)
	defer release(space)
	defer release(properties)
	dataset := C.H5Dcreate2(f.id, name, datatype, space, C.H5P_DEFAULT, properties, C.H5P_DEFAULT)
	defer release(dataset)
	if f.check(int64(dataset), path) {
		f.check(int64(C.H5Dwrite(dataset, datatype, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, value.data)), path)
	}
}

// AddAttribute attaches an attribute to the group or dataset at path.
func (f *File) AddAttribute(path, attribute string, value Value) {
	object, freeObject := cString(path)
	defer freeObject()
	name, freeName := cString(attribute)
	defer freeName()
	datatype, space := value.datatype(), value.space()
	defer release(datatype)
	defer release(space)
	// Some versions of the library cannot write an attribute whose owner is closed.
	owner := C.H5Oopen(f.id, object, C.H5P_DEFAULT)
	defer release(owner)
	id := C.H5Acreate2(owner, name, datatype, space, C.H5P_DEFAULT, C.H5P_DEFAULT)
	defer release(id)
	if f.check(int64(id), attribute) {
		f.check(int64(C.H5Awrite(id, datatype, value.data)), attribute)
	}
}
