//go:build !linux

package mpi

func allowedCores() []int32 { return firstCores() }
