package cpu

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// randomTracks are expanded about time zero, so that at zero they need no prediction.
func randomTracks(random *rand.Rand, massive, tracers, terms int) *backend.Tracks {
	tracks := &backend.Tracks{Terms: terms, Massive: massive, Series: make([]vec4, (massive+tracers)*terms)}
	for i := range tracks.Series {
		tracks.Series[i] = vec4{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	for i := range int32(massive) {
		tracks.Of(i)[backend.GMTerm][3] = (0.5 + random.Float64()) / float64(massive)
		tracks.Of(i)[backend.WeightTerm][3] = 1 + random.Float64()
	}
	return tracks
}

func load(t testing.TB, b *host, tracks *backend.Tracks, softening float64, precision backend.Precision) backend.Sources {
	t.Helper()
	s, err := b.Load(tracks, softening, precision)
	must(t, err)
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func everyStar(n int) []int32 {
	stars := make([]int32, n)
	for i := range stars {
		stars[i] = int32(i)
	}
	return stars
}

// exactSeries follows appendix A of Dittmann (2025) as printed.
func exactSeries(tracks *backend.Tracks, star int32, sources []int32, softening float64) [maxTerms]tally {
	totals := [maxTerms]tally{newTally(), newTally(), newTally(), newTally()}
	for _, source := range sources {
		if source == star {
			continue
		}
		derivative := func(k int, factorial float64) wideVector {
			return difference([3]float64(tracks.Of(source)[k][:]), [3]float64(tracks.Of(star)[k][:])).times(exact(factorial))
		}
		x, v, a, j := derivative(0, 1), derivative(1, 1), derivative(2, 2), derivative(3, 6)
		r2 := x.dot(x).add(exact(softening).by(softening))
		scale := exact(tracks.Of(source)[backend.GMTerm][3]).div(r2.mul(r2.sqrt()))
		alpha := x.dot(v).div(r2)
		beta := v.dot(v).add(x.dot(a)).div(r2).add(alpha.mul(alpha))
		gamma := v.dot(a).by(3).add(x.dot(j)).div(r2).add(alpha.mul(beta.by(3).sub(alpha.mul(alpha).by(4))))
		acc := x.times(scale)
		jerk := v.times(scale).plus(alpha.by(-3), acc)
		snap := a.times(scale).plus(alpha.by(-6), jerk).plus(beta.by(-3), acc)
		crackle := j.times(scale).plus(alpha.by(-9), snap).plus(beta.by(-9), jerk).plus(gamma.by(-3), acc)
		for k, term := range []wideVector{acc, jerk, snap.times(exact(0.5)), crackle.times(exact(1).div(exact(6)))} {
			totals[k].add(term)
		}
	}
	return totals
}

func TestForcesMatchExtendedPrecision(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for k, n := range []int{1, 2, 31, 33, 257, 1100} {
		tracks, softening := randomTracks(random, n, 2, 4+k), 0.01*float64(k%2)
		stars, list := []int32{int32(n - 1), int32(n + 1)}, everyStar(n)[n/3:]
		for s, star := range stars {
			all, listed := exactSeries(tracks, star, everyStar(n), softening), exactSeries(tracks, star, list, softening)
			for _, isa := range InstructionSets() {
				sources, out := load(t, open(t, isa, 1), tracks, softening, backend.Double), make([]vec4, 2*maxTerms)
				check := func(want [maxTerms]tally, terms int, what string) {
					for d := range terms {
						want[d].check(t, out[s*terms+d][:3], 1e-14, isa, what, "n", n, "term", d, "of", terms)
					}
				}
				for terms := 2; terms <= maxTerms; terms++ {
					must(t, sources.Forces(0, stars, terms, out))
					check(all, terms, "all")
					if terms != 3 {
						must(t, sources.Neighbours(0, stars, [][]int32{list, list}, terms, out))
						check(listed, terms, "listed")
					}
				}
			}
		}
	}
}

// straightTerm finds a Taylor coefficient of the pull along x + v·t by Cauchy's integral.
func straightTerm(gm float64, x, v xyz, order int) wideVector {
	const points = 64
	radius := 0.5 * math.Sqrt(x.dot(x)/v.dot(v))
	var term [3]float64
	for k := range points {
		t := cmplx.Rect(radius, 2*math.Pi*float64(k)/points)
		at := func(x, v float64) complex128 { return complex(x, 0) + complex(v, 0)*t }
		path := [3]complex128{at(x.x, v.x), at(x.y, v.y), at(x.z, v.z)}
		scale := cmplx.Pow(path[0]*path[0]+path[1]*path[1]+path[2]*path[2], -1.5) * cmplx.Pow(t, complex(-float64(order), 0))
		for axis := range term {
			term[axis] += gm * real(scale*path[axis]) / points
		}
	}
	return difference(term, [3]float64{})
}

func TestSixListedTermsEndWithThoseOfStraightLines(t *testing.T) {
	tracks, list := randomTracks(rand.New(rand.NewPCG(17, 18)), 20, 0, 8), everyStar(20)[1:]
	want := append(make([]tally, 0, mostListedTerms), new(exactSeries(tracks, 0, list, 0))[:]...)
	for order := maxTerms; order < mostListedTerms; order++ {
		want = append(want, newTally())
		for _, j := range list {
			own, other := &tracks.Of(0)[0], &tracks.Of(j)[0]
			want[order].add(straightTerm(other[3], relative(other, own, 0), relative(other, own, 1), order))
		}
	}
	for _, isa := range InstructionSets() {
		out := make([]vec4, mostListedTerms)
		must(t, load(t, open(t, isa, 1), tracks, 0, backend.Double).Neighbours(0, []int32{0}, [][]int32{list}, len(out), out))
		for d := range out {
			want[d].check(t, out[d][:3], 1e-13, isa, "term", d)
		}
	}
}

func TestPredictionFollowsTheWholeSeries(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for length := 4; length <= 14; length++ {
		tracks := randomTracks(random, 3, 0, length)
		track := tracks.Of(2)
		track[backend.TimeTerm][3] = 0.25
		for _, isa := range instructionSets() {
			for terms := 2; terms <= maxTerms; terms++ {
				out := make([]vec4, 2*terms)
				isa.predict[terms](&tracks.Series[0], length, &[]int32{0, 2}[0], 2, 0.75, &out[0])
				for d, got := range out[terms:] {
					want := newTally()
					for k, binomial := d, 1.0; k < length; k, binomial = k+1, binomial*float64(k+1)/float64(k+1-d) {
						want.add(difference([3]float64(track[k][:]), [3]float64{}).times(exact(binomial * math.Pow(0.5, float64(k-d)))))
					}
					want.check(t, got[:3], 1e-14, isa.name, "length", length, "term", d)
				}
				if out[terms][3] != track[backend.GMTerm][3] || out[terms+1][3] != track[backend.WeightTerm][3] {
					t.Fatalf("%s: the scalars were lost: %v", isa.name, out[terms:])
				}
			}
		}
	}
}

// split returns a star's neighbours and the other sources.
func split(tracks *backend.Tracks, star int32, reach backend.Reach) (near, far []int32) {
	own := tracks.Of(star)
	for j := range int32(tracks.Massive) {
		other := tracks.Of(j)
		x, v := vector(&other[0]).minus(vector(&own[0])), vector(&other[1]).minus(vector(&own[1]))
		if x.dot(x)+min(0, reach.Lookahead*x.dot(v)) >= reach.Radius2*other[backend.WeightTerm][3] {
			far = append(far, j)
		} else if j != star {
			near = append(near, j)
		}
	}
	return near, far
}

func TestRegularSplitsTheSources(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	reach := backend.Reach{Radius2: 0.5, Lookahead: 0.25}
	for _, n := range []int{1, 2, 33, 1100} {
		tracks := randomTracks(random, n, 1, 6)
		for i := range int32(n + 1) {
			tracks.Of(i)[0][0] += 8000 // single precision must not mind
		}
		for _, star := range []int32{int32(n - 1), int32(n)} {
			near, far := split(tracks, star, reach)
			want := exactSeries(tracks, star, far, 0)
			for _, isa := range InstructionSets() {
				for precision, tolerance := range map[backend.Precision]float64{backend.Double: 1e-14, backend.Mixed: 1e-6} {
					sources, out, lists := load(t, open(t, isa, 1), tracks, 0, precision), make([]vec4, 2), [][]int32{{7}}
					must(t, sources.Regular(0, []int32{star}, []backend.Reach{reach}, n, out, lists))
					if !slices.Equal(lists[0], near) {
						t.Fatalf("%s, %s, n = %d: got neighbours %v, want %v", isa, precision, n, lists[0], near)
					}
					want[0].check(t, out[0][:3], tolerance, isa, precision, n)
					want[1].check(t, out[1][:3], tolerance, isa, precision, n)
				}
			}
		}
	}
}

func TestLongListsAreCutOff(t *testing.T) {
	sources, lists := load(t, open(t, "", 1), randomTracks(rand.New(rand.NewPCG(17, 18)), 1500, 0, 6), 0, backend.Mixed), [][]int32{nil}
	must(t, sources.Regular(0, []int32{0}, []backend.Reach{{Radius2: 1e3}}, 10, make([]vec4, 2), lists))
	if !slices.Equal(lists[0], everyStar(12)[1:]) {
		t.Errorf("got %v", lists[0])
	}
}

func TestNoReachTakesInAVacantSlot(t *testing.T) {
	tracks := randomTracks(rand.New(rand.NewPCG(23, 24)), 3, 0, 6)
	tracks.Of(1)[backend.GMTerm][3], tracks.Of(1)[backend.WeightTerm][3] = 0, 0
	for _, isa := range InstructionSets() {
		for _, precision := range []backend.Precision{backend.Double, backend.Mixed} {
			out, lists := make([]vec4, 2), [][]int32{nil}
			must(t, load(t, open(t, isa, 1), tracks, 0, precision).Regular(0, []int32{0}, []backend.Reach{{Radius2: math.Inf(1)}}, 10, out, lists))
			if !slices.Equal(lists[0], []int32{2}) || out[0] != (vec4{}) {
				t.Errorf("%s, %s: got the neighbours %v and the force %v", isa, precision, lists[0], out[0])
			}
		}
	}
}

// blockStep returns every kind of result for some stars, in batches of a given size.
func blockStep(t *testing.T, sources backend.Sources, stars []int32, batch int) (out []vec4, lists [][]int32) {
	t.Helper()
	out, lists = make([]vec4, 7*len(stars)), make([][]int32, len(stars))
	reach := slices.Repeat([]backend.Reach{{Radius2: 0.1, Lookahead: 0.1}}, batch)
	for lo := 0; lo < len(stars); lo += batch {
		some, n := stars[lo:lo+batch], len(stars)
		must(t, sources.Forces(0.125, some, 3, out[3*lo:]))
		must(t, sources.Regular(0.125, some, reach, 500, out[3*n+2*lo:], lists[lo:]))
		sources.Changed(some)
		must(t, sources.Neighbours(0.125, some, lists[lo:], 2, out[5*n+2*lo:]))
	}
	return out, lists
}

func TestSourcesIgnoreThreadsAndBatches(t *testing.T) {
	tracks, stars := randomTracks(rand.New(rand.NewPCG(19, 20)), 2100, 10, 8), everyStar(2110)[1990:]
	for _, isa := range InstructionSets() {
		want, wantLists := blockStep(t, load(t, open(t, isa, 1), tracks, 0, backend.Mixed), stars, 2)
		got, gotLists := blockStep(t, load(t, open(t, isa, 3), tracks, 0, backend.Mixed), stars, len(stars))
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotLists, wantLists) {
			t.Errorf("%s: one batch on three threads differs from many on one", isa)
		}
	}
}

func TestEditedTracksAreSeen(t *testing.T) {
	tracks := randomTracks(rand.New(rand.NewPCG(21, 22)), 2, 0, 4)
	sources, before, after := load(t, open(t, "", 1), tracks, 0, backend.Double), make([]vec4, 2), make([]vec4, 2)
	must(t, sources.Forces(0, []int32{0}, 2, before))
	tracks.Of(1)[backend.GMTerm][3] *= 2
	sources.Changed([]int32{1})
	must(t, sources.Forces(0, []int32{0}, 2, after))
	if after[0][0] != 2*before[0][0] {
		t.Errorf("doubling the mass took the force from %v to %v", before[0], after[0])
	}
}
