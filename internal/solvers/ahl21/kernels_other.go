//go:build !amd64

package ahl21

func kernelsFor(string) kernels { return plainKernels() }
