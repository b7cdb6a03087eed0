//go:build !cgo || !linux

package cuda

// Open reports that this build has no binding.
func Open(string) (Driver, error) { return nil, ErrNotBuilt }
