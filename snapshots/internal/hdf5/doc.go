// Package hdf5 is a thin binding to libhdf5: groups, and datasets and
// attributes of numbers. It is empty without cgo and the build tag hdf5.
package hdf5
