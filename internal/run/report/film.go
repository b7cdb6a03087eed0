package report

import (
	"cmp"
	"slices"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// These bound the size of the page and the time to make it, at any N.
const (
	maxShown     = 3000       // bodies in a frame
	maxFrames    = 1000       // in the animation
	maxPositions = 400_000    // in all frames; each takes 16 bytes of the page
	maxRead      = 20_000_000 // bodies read from all snapshots
	fewBodies    = 32         // up to so many masses, the page draws orbits instead of a cluster's structure
)

// film is an even sample of the snapshots.
type film struct {
	bodies, massive int                   // in the first snapshot
	cast            *nbody.Particles      // the bodies that are shown, as they start
	frames          []*snapshots.Snapshot // each cut down to the cast
	stills          []*snapshots.Snapshot // whole: the first, a middle one and the last
	bound           []boundState          // by frame that marks any star as bound

	// Where the stars evolve.
	light []map[int64]starlight // of each still
	looks []byte                // of the frames; see appendLooks
}

// few reports whether every body, tracers included, can be followed by name.
func (f *film) few() bool { return f.bodies <= fewBodies }

// cluster reports whether the masses are many, which it assumes without a snapshot.
func (f *film) cluster() bool { return f.massive > fewBodies || len(f.frames) == 0 }

// readFilm leaves every snapshot with its tracers last.
func (r *run) readFilm() {
	paths := runfolder.SnapshotFiles(r.dir)
	var first *snapshots.Snapshot
	var light map[int64]starlight
	for ; len(paths) > 0 && first == nil; paths = paths[1:] {
		first, light = r.readSnapshot(paths[0])
	}
	if first == nil {
		return
	}
	f := &r.film
	f.bodies, f.cast = first.Particles.Len(), chooseCast(first.Particles)
	if f.massive = slices.Index(first.Particles.Mass, 0); f.massive < 0 {
		f.massive = f.bodies
	}
	shown := map[int64]bool{}
	for _, id := range f.cast.ID {
		shown[id] = true
	}
	f.frames, f.stills = []*snapshots.Snapshot{{Time: first.Time, Particles: f.cast}}, []*snapshots.Snapshot{first}
	if light != nil {
		f.light, f.looks = append(f.light, light), appendLooks(nil, f.cast.ID, light)
	}

	f.noteBound(first)
	count := min(len(paths), maxFrames, maxPositions/f.cast.Len(), max(2, maxRead/f.bodies))
	for k := 1; k <= count; k++ {
		s, light := r.readSnapshot(paths[k*len(paths)/count-1])
		if s == nil {
			continue
		}
		f.noteBound(s)
		p := s.Particles
		f.frames = append(f.frames, &snapshots.Snapshot{Time: s.Time, Particles: where(p, func(i int) bool { return shown[p.ID[i]] })})
		if f.looks != nil {
			f.looks = appendLooks(f.looks, f.cast.ID, light)
		}
		if k == count/2 || k == count {
			f.stills, f.light = append(f.stills, s), append(f.light, light)
		}
	}
}

func (r *run) readSnapshot(path string) (*snapshots.Snapshot, map[int64]starlight) {
	s, err := snapshots.Read(path)
	if err != nil {
		r.warn(err)
		return nil, nil
	}
	order := particles.TracersLast(s.Particles)
	sorted := &snapshots.Snapshot{Time: s.Time, Particles: s.Particles.Select(order)}
	if bound := isBound(s); bound != nil {
		flags := make([]float64, len(order))
		for place, i := range order {
			if bound(i) {
				flags[place] = 1
			}
		}
		sorted.Extra = []snapshots.Array{{Name: "bound", Data: flags}}
	}
	return sorted, starlightOf(s)
}

// chooseCast takes the heaviest bodies, and an even sample of all.
func chooseCast(p *nbody.Particles) *nbody.Particles {
	const heaviest = fewBodies
	n := p.Len()
	if n <= maxShown {
		return p
	}
	masses := slices.SortedFunc(slices.Values(p.Mass), func(a, b float64) int { return cmp.Compare(b, a) })
	return where(p, func(i int) bool {
		return p.Mass[i] > masses[heaviest] || int64(i)*(maxShown-heaviest)%int64(n) < maxShown-heaviest
	})
}

func where(p *nbody.Particles, wanted func(i int) bool) *nbody.Particles {
	return p.Select(particles.Where(p, wanted))
}

func (f *film) withoutTracers() film {
	masses := film{bodies: f.massive, massive: f.massive}
	for _, frame := range f.frames {
		p := frame.Particles
		masses.frames = append(masses.frames, &snapshots.Snapshot{Time: frame.Time, Particles: p.Select(particles.WithMass(p))})
	}
	masses.cast = masses.frames[0].Particles
	return masses
}
