//go:build !amd64

package nordsieck

func vectorKernel(Scheme, bool, string) stepKernel { return nil }
