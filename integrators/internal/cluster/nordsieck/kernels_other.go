//go:build !amd64

package nordsieck

func vectorKernel(Scheme, bool) stepKernel { return nil }
