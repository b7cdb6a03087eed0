package engine

import "golang.org/x/sys/unix"

// installedMemory returns the machine's memory in bytes, or 0 if that is unknown.
func installedMemory() float64 {
	bytes, _ := unix.SysctlUint64("hw.memsize")
	return float64(bytes)
}
