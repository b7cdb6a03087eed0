//go:build !amd64 && !arm64

package ahl21

func kernelsFor(string) kernels { return plainKernels() }
