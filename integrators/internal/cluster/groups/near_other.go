//go:build !amd64

package groups

func nearKernelsFor(string) *nearKernels { return nil }
