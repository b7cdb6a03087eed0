//go:build !amd64 && !arm64

package groups

func nearKernelsFor(string) *nearKernels { return nil }
