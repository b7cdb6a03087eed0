//go:build !amd64

package irk

func kernelsFor(string) kernels { return scalar{} }
