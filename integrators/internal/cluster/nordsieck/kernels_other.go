//go:build !amd64 && !arm64

package nordsieck

func vectorKernel(Scheme, bool, string) stepKernel { return nil }
