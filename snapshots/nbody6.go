package snapshots

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/nbody"
)

// A snapshot in NBODY6++'s conf.3 or NBODY6's OUT3 is two records of 4-byte words, written
// by output.F. The first has NTOT, MODEL, NRUN and NK. The second has NK parameters, and then
// an array after another. The last bodies are the centres of mass of the regularised pairs.
const (
	nbody6HeaderBytes = 16
	nbody6Words       = 8  // for a body: mass, position, velocity and name
	nbody6PlusWords   = 11 // with two densities after the mass, and a potential before the name
)

// Places among the parameters.
const (
	nbody6Time = iota
	nbody6Pairs
	nbody6Parsecs
	nbody6SolarMasses
	_
	nbody6Rotation // twice the frame's angular velocity
)

const rotatingWarning = "the run had a tidal field, in which NBODY6's velocities may be those of a rotating frame; they were not changed"

// nbody6Order returns nil unless the file begins with such a first record.
func nbody6Order(start []byte) binary.ByteOrder {
	for _, order := range byteOrders() {
		if len(start) >= 8 && order.Uint32(start) == nbody6HeaderBytes && int32(order.Uint32(start[4:])) > 0 &&
			(len(start) < 24 || order.Uint32(start[20:]) == nbody6HeaderBytes) {
			return order
		}
	}
	return nil
}

// readNbody6 reads the file's last snapshot.
func readNbody6(r *records, target nbody.Units) (*Snapshot, error) {
	var data *block
	var total, parameters, found int
	for ; !r.atEnd(); found++ {
		header, err := r.next(fmt.Sprintf("the header of NBODY6's snapshot %d", found+1))
		if err != nil {
			return nil, err
		}
		total = header.int32()
		header.skip(2)
		if parameters = header.int32(); header.size != nbody6HeaderBytes || parameters <= nbody6Rotation || parameters > 1000 {
			return nil, fmt.Errorf("the record at byte %d is not the header of an NBODY6 snapshot", header.start-markerBytes)
		}
		if err := cmp.Or(header.err, checkCount(total)); err != nil {
			return nil, err
		}
		if data, err = r.next(fmt.Sprintf("the %d bodies of NBODY6's snapshot %d", total, found+1)); err != nil {
			return nil, err
		}
	}
	s, err := readNbody6Bodies(data, total, parameters, target)
	if err == nil && found > 1 {
		s.warn("the file holds %d snapshots; the last was read", found)
	}
	return s, err
}

func readNbody6Bodies(data *block, total, parameters int, target nbody.Units) (*Snapshot, error) {
	fits := func(words int) bool { return data.size == 4*(int64(parameters)+int64(words)*int64(total)) }
	if !fits(nbody6Words) && !fits(nbody6PlusWords) {
		return nil, fmt.Errorf("the record at byte %d has %d bytes, which fits %d bodies in neither NBODY6's layout nor NBODY6++'s; "+
			"for a changed version of those, write m x y z vx vy vz as text", data.start-markerBytes, data.size, total)
	}
	unread := 0
	if fits(nbody6PlusWords) {
		unread = total
	}
	values, p := make([]float64, parameters), nbody.NewParticles(total)
	data.floats(values, 4)
	data.floats(p.Mass, 4)
	data.skip(2 * unread)
	data.vectors(p.Pos, 4)
	data.vectors(p.Vel, 4)
	data.skip(unread)
	for i := range p.ID {
		p.ID[i] = int64(data.int32())
	}
	pairs := values[nbody6Pairs]
	if data.err != nil {
		return nil, data.err
	}
	if !(pairs >= 0 && 3*pairs <= float64(total)) || pairs != math.Trunc(pairs) {
		return nil, fmt.Errorf("the header announces %v pairs among %d bodies", pairs, total)
	}
	s := &Snapshot{Time: values[nbody6Time]}
	if err := s.keepNbody6Stars(p, int(pairs)); err != nil {
		return nil, err
	}
	if values[nbody6Rotation] != 0 {
		s.warn(rotatingWarning)
	}
	return s, s.useHenonScale(values[nbody6SolarMasses], values[nbody6Parsecs], target)
}

// keepNbody6Stars leaves out the centres of mass, and the massless stand-ins for merged stars.
func (s *Snapshot) keepNbody6Stars(p *nbody.Particles, pairs int) error {
	stars, hierarchies := p.Len()-pairs, 0
	kept := make([]int, 0, stars)
	for i, m := range p.Mass {
		switch {
		case i < stars && m != 0:
			kept = append(kept, i)
		case i >= stars && p.ID[i] < 0:
			hierarchies++
		}
	}
	s.Particles = p.Select(kept)
	if pairs > 0 {
		s.warn("the centres of mass of %d regularised pairs were left out; single precision has rounded the orbits of their members", pairs)
	}
	if hierarchies > 0 {
		s.warn("%d of the pairs are hierarchies; NBODY6 misplaces the members of those with four or more", hierarchies)
	}
	if len(kept) < stars {
		s.warn("%d bodies without mass, which NBODY6 keeps in place of merged stars, were left out", stars-len(kept))
	}
	return checkCount(len(kept))
}

// useHenonScale marks the snapshot as in Hénon units, or converts it if the target is physical.
func (s *Snapshot) useHenonScale(solarMasses, parsecs float64, target nbody.Units) error {
	s.Units, _ = nbody.UnitsNamed("henon")
	if !(min(solarMasses, parsecs) > 0) || !isFinite(solarMasses, parsecs) || target.Metres == 0 {
		return nil
	}
	astro, _ := nbody.UnitsNamed("astro")
	speed := math.Sqrt(astro.G*solarMasses/parsecs) * astro.MetresPerSecond
	s.warn("the file's Hénon units, of %.7g Msun and %.7g pc, were converted to %s", solarMasses, parsecs, describeUnits(target))
	return s.convert(unit.Custom("", solarMasses*astro.Kilograms, parsecs*astro.Metres, speed), target)
}
