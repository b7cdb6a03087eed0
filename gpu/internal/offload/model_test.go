package offload_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/gpu/internal/offload"
)

// recording is the calls of one longest step, and the host's processor seconds.
type recording struct {
	Stars, Span float64

	StartCalls, RegularCalls int
	CutOff                   int      // lists that had to be searched again
	Listed                   float64  // neighbours found
	Blocks                   [][2]int // with a regular force: its stars, and the tracks changed before

	Sums               map[string]sums // by kernel
	Bytes, BytesIfSent float64         // over the bus, and if every sum sent its bodies

	// Loops are by the binary logarithm of the number of cores that they could use.
	// Those that are overlapped run while the device sums the regular force.
	Loops, Overlapped [10]float64
	Serial            float64
	Kicks             float64 // that the device has taken over, without their carries
}

type sums struct{ Calls, Pairs, Bodies float64 }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The model's machine. These are assumptions, not measurements.
const (
	ofBound      = 0.9   // the part of its bound that a kernel reaches
	hostCores    = 16    // each as fast as the one that made the recording
	busBytes     = 20e9  // a second, to or from each device
	deviceBytes  = 1e12  // in a device's own memory
	hostBytes    = 40e9  // copied by all the host's cores
	networkBytes = 5e9   // through rank 0, with its copies on one core
	launchTime   = 5e-6  // for a kernel or a copy
	messageTime  = 20e-6 // for the collectives of a call
)

type machine struct {
	name           string
	device         cuda.Device
	devices, nodes float64
}

// cost is seconds for one time unit. Work that overlaps the pairs counts only where it outlasts them.
type cost struct{ pairs, transfers, loops, serial float64 }

func (c cost) total() float64 { return c.pairs + c.transfers + c.loops + c.serial }

// onCores returns the time of loops that have grown by a factor.
func onCores(loops [10]float64, growth float64) (seconds float64) {
	for bin, t := range loops {
		seconds += t * growth / min(hostCores, growth*math.Exp2(float64(bin)))
	}
	return seconds
}

// cost scales the recording to n stars. Every set grows in proportion, and every step
// shrinks with the spacing of the stars.
func (r *recording) cost(n float64, m machine) cost {
	growth := n / r.Stars
	loops := r.Loops
	if len(r.Blocks) == 0 {
		// FROST's long loops are searches for neighbours, each of which looks at every star.
		for bin := 4; bin < len(loops); bin++ {
			loops[bin] *= growth
		}
	}
	c := cost{loops: onCores(loops, growth), serial: r.Serial * growth}
	r.addBlocks(&c, n, m)
	r.addSums(&c, growth, m)
	steps := math.Cbrt(growth) / r.Span
	return cost{c.pairs * steps, c.transfers * steps, c.loops * steps, c.serial * steps}
}

func (r *recording) addBlocks(c *cost, n float64, m machine) {
	const trackBytes, predictionBytes, resultBytes, launches = 260, 288, 56 + 4*468, 8
	growth, all := n/r.Stars, 0.0
	for _, block := range r.Blocks {
		all += float64(block[0])
	}
	for _, block := range r.Blocks {
		stars, changed, part := growth*float64(block[0]), growth*float64(block[1]), float64(block[0])/all
		calls := math.Ceil(stars / (4096 * m.devices))
		pairs := stars * n / (m.devices * ofBound * offload.Bound("regular_mixed", m.device))
		device := (changed*trackBytes+stars*resultBytes/m.devices)/busBytes + n*predictionBytes/deviceBytes + calls*launches*launchTime
		host := (changed*trackBytes + 4*growth*part*r.Listed) / hostBytes
		if m.nodes > 1 {
			host += calls*messageTime + (220*changed+(68*stars+4*growth*part*r.Listed)*(m.nodes-1)/m.nodes)/networkBytes
		}
		c.pairs, c.transfers = c.pairs+pairs, c.transfers+device+host
		c.loops += max(0, part*onCores(r.Overlapped, growth)-pairs-device)
	}
}

func (r *recording) addSums(c *cost, growth float64, m machine) {
	const launches = 7
	for name, s := range r.Sums {
		c.pairs += s.Pairs * growth * growth / (m.devices * ofBound * offload.Bound(name, m.device))
		c.transfers += s.Calls * launches * launchTime * m.devices / m.nodes
		switch {
		case m.nodes > 1:
			c.transfers += s.Calls * messageTime
		case m.devices > 1:
			c.transfers += 24 * s.Bodies * growth / busBytes
		}
	}
	if m.nodes == 1 {
		c.transfers += r.Bytes * growth / busBytes
		return
	}
	c.transfers += r.BytesIfSent * growth * (1/networkBytes + 1/busBytes + 1/hostBytes)
	c.loops += r.Kicks * growth / hostCores
}

func TestTheManualHasTheScalingModel(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/parallel.md")
	must(t, err)
	a100 := cuda.Device{Major: 8, Multiprocessors: 108, Hertz: 1.41e9, SingleToDouble: 2}
	rtx4090 := cuda.Device{Major: 8, Minor: 9, Multiprocessors: 128, Hertz: 2.52e9, SingleToDouble: 64}
	for _, method := range []string{"hermite6-3pt-ac", "frost"} {
		text, err := os.ReadFile("testdata/" + method + ".json")
		must(t, err)
		var r recording
		must(t, json.Unmarshal(text, &r))
		for _, m := range []machine{{"1 RTX 4090", rtx4090, 1, 1}, {"1 A100", a100, 1, 1}, {"4 A100", a100, 4, 1}, {"16 A100, 4 nodes", a100, 16, 4}} {
			c := r.cost(1e6, m)
			row := fmt.Sprintf("| %s | %.0f | %.0f | %.0f | %.0f | %.0f | %.0f |", m.name, r.cost(1e5, m).total(), c.total(), c.pairs, c.transfers, c.loops, c.serial)
			if !strings.Contains(string(manual), row) {
				t.Errorf("docs/parallel.md lacks, for %s, the row\n%s", method, row)
			}
		}
	}
}
