package run

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/run/engine"
)

const (
	barSteps   = 10000
	barRefresh = 100 * time.Millisecond

	// Into a file, progress goes as lines, ever more rarely.
	firstLine, rarestLines = 2 * time.Second, 10 * time.Minute
)

// console shows a run's opening lines, progress and warnings.
type console struct {
	log, warnings io.Writer

	bar          *progressbar.ProgressBar // nil unless the log is a terminal
	opened, next time.Time
	from, to     float64 // this process's part of the run
}

func newConsole(options Options) *console {
	return &console{log: cmp.Or(options.Log, io.Discard), warnings: cmp.Or(options.Warnings, io.Discard)}
}

func (c *console) note(format string, args ...any) { c.print(c.log, format, args) }

func (c *console) warn(format string, args ...any) { c.print(c.warnings, "warning: "+format, args) }

func (c *console) print(w io.Writer, format string, args []any) {
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	fmt.Fprintf(w, format+"\n", args...)
}

func (c *console) open(sim *engine.Simulation, hardware backend.Description, resumed bool) {
	cfg := sim.Config
	c.opened, c.from, c.to = time.Now(), sim.Reached().User, cfg.Time.End
	c.next = c.opened.Add(firstLine)
	manner := ""
	if resumed {
		manner = ", resumed"
	} else if c.to < c.from {
		manner = ", BACKWARDS in time"
	}
	c.note("method %s, N = %d, t = %.9g to %.9g%s", cfg.Method.Name, sim.Len(), c.from, c.to, manner)
	c.note("back end %s (%s), threads %d", hardware.Name, hardware.Detail, hardware.Threads)
	c.note("units %s, G = %v, softening %v", cfg.Units.System, sim.Units.G, cfg.Gravity.Softening)
	if file, ok := c.log.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		c.next = c.opened.Add(barRefresh)
		c.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(file), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	}
}

func (c *console) progress(sim *engine.Simulation, energyError float64) {
	now := time.Now()
	if c.opened.IsZero() || now.Before(c.next) {
		return
	}
	t, elapsed := sim.Reached().User, now.Sub(c.opened)
	status := fmt.Sprintf("t = %-9.5g", t)
	if !math.IsNaN(energyError) {
		status += fmt.Sprintf(" error %.1e", energyError)
	}
	if starter, ok := sim.Integrator().(method.Starter); ok {
		if part, starting := starter.Starting(); starting {
			status += fmt.Sprintf(" first forces %.0f%%", math.Floor(100*part))
		}
	}
	done := (t - c.from) / (c.to - c.from)
	if !(done > 0) {
		done = 0
	} else if left := elapsed.Seconds() * (1 - done) / done; left < 1e9 {
		status += fmt.Sprintf(", %v left", time.Duration(left+0.5)*time.Second)
	}
	if c.bar == nil {
		c.next = now.Add(min(max(firstLine, elapsed/4), rarestLines))
		c.note("%3.0f%%  %s", math.Floor(100*done), status)
		return
	}
	c.next = now.Add(barRefresh)
	c.bar.Describe(fmt.Sprintf("%-44s", status))
	_ = c.bar.Set(min(int(done*barSteps), barSteps-1)) // a full bar would not draw again
}

func (c *console) close() {
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}
