package mpi_test

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/hardware/mpi"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// The model's machine. These are assumptions, not measurements.
const (
	pairsPerSecond = 1e11 // on one GPU
	bytesPerSecond = 5e9  // through rank 0, copies included
	hop            = 5e-6 // for each level of a collective's tree
	message        = 1e-6 // for each rank in a call
	launch         = 20e-6
	bodyTime       = 5e-9  // rank 0's own work for each body of a sum
	starStepTime   = 30e-9 // and for a star's step in the neighbour scheme, on all its cores
	predictTime    = 3e-10 // for each source, on every GPU

	pairsPerRank, pairsPerBody = 250_000, 1024 // the limits for GPUs
	searchBatch                = 1024
)

// trace notes the sizes of an integrator's calls.
type trace struct {
	backend.Backend
	sums   []sumCall
	blocks []block
	steps  float64 // of stars
}

type sumCall struct {
	kernel        backend.Kernel
	common, dealt float64
}

// block is the calls to Regular at one time.
type block struct{ t, stars, listed, changed float64 }

func (r *trace) Sum(kernel backend.Kernel, a, b *backend.Set, params backend.Params) error {
	call := sumCall{kernel, float64(a.Len()), 0}
	if b != nil {
		call.common, call.dealt = float64(min(a.Len(), b.Len())), float64(max(a.Len(), b.Len()))
	}
	r.sums = append(r.sums, call)
	return r.Backend.Sum(kernel, a, b, params)
}

type tracedSources struct {
	backend.Sources
	*trace
	dirty map[int32]bool
}

func (r *trace) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	loaded, err := r.Backend.Load(tracks, softening, precision)
	return tracedSources{loaded, r, map[int32]bool{}}, err
}

func (s tracedSources) Close() error { return s.Sources.Close() }

func (s tracedSources) Changed(stars []int32) {
	for _, star := range stars {
		s.dirty[star] = true
	}
	s.steps += float64(len(stars))
	s.Sources.Changed(stars)
}

func (s tracedSources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []backend.Vec4, lists [][]int32) error {
	err := s.Sources.Regular(t, stars, reach, limit, out, lists)
	if len(s.blocks) == 0 || s.blocks[len(s.blocks)-1].t != t {
		s.blocks = append(s.blocks, block{t: t})
	}
	b := &s.blocks[len(s.blocks)-1]
	b.stars, b.changed = b.stars+float64(len(stars)), b.changed+float64(len(s.dirty))
	for _, list := range lists[:len(stars)] {
		b.listed += float64(len(list))
	}
	clear(s.dirty)
	return err
}

// record traces a benchmark case from t = 0.125 to 0.25.
func record(t *testing.T, name string) (calls *trace, n float64) {
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Load("../../../configs/bench/"+name+".toml", "time.end=0.25", "hardware.backend=cpu", "hardware.threads=1", "integrator.max_step=0.125")
	check(err)
	host, err := engine.OpenBackend(cfg)
	check(err)
	calls = &trace{Backend: host}
	initial, err := engine.InitialConditions(cfg, engine.Environment{Backend: host})
	check(err)
	sim, err := engine.New(cfg, initial, engine.Environment{Backend: calls})
	check(err)
	check(sim.AdvanceTo(t.Context(), sim.Clock.At(0.125)))
	*calls = trace{Backend: host}
	check(sim.AdvanceTo(t.Context(), sim.Clock.At(0.25)))
	return calls, float64(sim.Len())
}

// cost is the modelled time of a trace, and what it sends.
type cost struct{ pairs, transfer, latency, serial, collectives, bytes float64 }

func (c *cost) seconds() float64 { return c.pairs + c.transfer + c.latency + c.serial }

// call adds one sum, which is shared if the back end's limits allow.
func (c *cost) call(pairs, bodies, ranks, collectives, bytes float64) {
	if ranks == 1 || pairs < max(pairsPerRank*ranks, pairsPerBody*bodies) {
		c.serial += pairs/pairsPerSecond + min(launch, pairs*launch/pairsPerRank)
		return
	}
	c.pairs += pairs / (ranks * pairsPerSecond)
	c.transfer += bytes / bytesPerSecond
	c.latency += launch + collectives*hop*math.Log2(ranks) + message*ranks
	c.collectives, c.bytes = c.collectives+collectives, c.bytes+bytes
}

// cost scales every set of the trace, of n stars, to a larger cluster.
func (r *trace) cost(n, larger, ranks float64) (c cost) {
	scale := larger / n
	for _, call := range r.sums {
		common, dealt := call.common*scale, call.dealt*scale
		pairs := common * common
		if dealt > 0 {
			pairs = 2 * common * dealt
		}
		collectives, bytes := mpi.TrafficOf(call.kernel, common, dealt, ranks)
		c.call(pairs, common+dealt, ranks, collectives, bytes)
		c.serial += bodyTime * (common + dealt)
	}
	for _, b := range r.blocks {
		const changeBytes, starBytes, resultBytes = 4 + 8*(3*8+3), 20, 68
		batches := math.Ceil(b.stars * scale / searchBatch)
		bytes := scale * (changeBytes*b.changed + starBytes*b.stars + (resultBytes*b.stars+4*b.listed)*(ranks-1)/ranks)
		for range int(batches) {
			c.call(b.stars*scale*larger/batches, 0, ranks, 4, bytes/batches)
		}
		c.serial += predictTime * larger
	}
	c.serial += starStepTime * r.steps * scale
	return c
}

// TestScalingModel prints the tables of docs/parallel.md.
func TestScalingModel(t *testing.T) {
	if os.Getenv("FIRN_LONG") == "" {
		t.Skip("set FIRN_LONG=1 to run it")
	}
	for _, name := range []string{"frost-16k", "cluster-16k"} {
		calls, n := record(t, name)
		fmt.Printf("%s: %d sums, %d blocks with regular forces, %.0f steps of stars\n", name, len(calls.sums), len(calls.blocks), calls.steps)
		for _, larger := range []float64{1e6, 1e7} {
			alone := calls.cost(n, larger, 1)
			for _, ranks := range []float64{4, 40, 100, 400} {
				c := calls.cost(n, larger, ranks)
				speedUp, percent := alone.seconds()/c.seconds(), 100/c.seconds()
				fmt.Printf("| %.0e | %.0f | %.0f | %.3g | %.3g | %.0f | %.0f | %.0f | %.0f |\n",
					larger, ranks, c.collectives, c.bytes/1e9, speedUp, c.pairs*percent, c.transfer*percent, c.latency*percent, c.serial*percent)
				if !(speedUp > 1 && speedUp <= ranks) {
					t.Errorf("the speed-up on %v ranks is %v", ranks, speedUp)
				}
			}
		}
	}
}
