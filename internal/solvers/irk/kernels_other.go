//go:build !amd64 && !arm64

package irk

func kernelsFor(string) kernels { return scalar{} }
