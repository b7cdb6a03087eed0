package engine

import (
	"fmt"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/run/config"
)

// MaxBodies is the limit on N.
const MaxBodies = 100_000_000

// ownBytesPerBody covers the copies of the bodies outside the integrator, and their analysis.
const ownBytesPerBody = 300

// checkSize refuses a run that is too large for the method or the machine.
func checkSize(cfg *config.Config, n int) error {
	m := cfg.Method
	if n > MaxBodies {
		return setting.Bad("ic", "has %d bodies; the limit is %d", n, MaxBodies)
	}
	if m.MaxBodies > 0 && n > m.MaxBodies {
		return setting.Bad("integrator.method", "%s takes at most %d bodies, not %d", m.Name, m.MaxBodies, n)
	}
	needed := float64(n) * ownBytesPerBody
	if m.BytesPerBody != nil {
		needed += float64(n) * float64(m.BytesPerBody(n))
	}
	if installed := installedMemory(); installed > 0 && needed > installed {
		return setting.Bad("ic", "has %d bodies, which need about %s of memory with method %s; only %s can be used here",
			n, gibibytes(needed), m.Name, gibibytes(installed))
	}
	return nil
}

func gibibytes(bytes float64) string { return fmt.Sprintf("%.1f GiB", bytes/(1<<30)) }
