package snapshots

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/nbody"
)

// Gadget-2's formats 1 and 2 (io.c) are Fortran records: a header, positions, velocities,
// IDs, and the masses of the types that share none. Format 2 has a label before each.
const (
	particleTypes     = 6
	gadgetHeaderBytes = 256
	gadgetLabelBytes  = 8

	comovingWarning = "the file has a redshift; comoving values were not converted, and its time is the scale factor"
)

// gadgetOrder returns nil unless the file begins with Gadget's header or its label.
func gadgetOrder(start []byte) (_ binary.ByteOrder, labelled bool) {
	const end = markerBytes + gadgetHeaderBytes
	for _, order := range byteOrders() {
		switch {
		case len(start) < 8:
		case order.Uint32(start) == gadgetLabelBytes && string(start[4:8]) == "HEAD":
			return order, true
		case order.Uint32(start) == gadgetHeaderBytes && (len(start) < end+markerBytes || order.Uint32(start[end:]) == gadgetHeaderBytes):
			return order, false
		}
	}
	return nil, false
}

type gadgetHeader struct {
	counts         [particleTypes]int
	masses         [particleTypes]float64
	time, redshift float64
	total, unequal int // the particles, and those with a mass of their own
}

func readGadgetHeader(b *block) (*gadgetHeader, error) {
	if b.size != gadgetHeaderBytes {
		return nil, fmt.Errorf("the Gadget header has %d bytes, not %d; have Gadget-4 write HDF5, with SnapFormat 3", b.size, gadgetHeaderBytes)
	}
	h := &gadgetHeader{}
	for kind := range h.counts {
		h.counts[kind] = int(b.bits(4))
		h.total += h.counts[kind]
	}
	b.floats(h.masses[:], 8)
	h.time, h.redshift = b.float(8), b.float(8)
	b.skip(2 + particleTypes + 1) // flags, and the counts of all files
	if files := b.int32(); files > 1 {
		return nil, fmt.Errorf("this is one of the %d files of a Gadget snapshot; join them first", files)
	}
	for kind, count := range h.counts {
		if h.masses[kind] == 0 {
			h.unequal += count
		}
	}
	return h, cmp.Or(b.err, checkCount(h.total))
}

// gadgetBlock returns the next block of format 1, or the next with the label in format 2.
func gadgetBlock(r *records, labelled bool, label, content string) (*block, error) {
	for labelled {
		tag, err := r.next("the label of " + content)
		if err != nil {
			return nil, err
		}
		var name [4]byte
		if _, err := r.file.ReadAt(name[:], tag.start); err != nil || string(name[:]) == label {
			break
		}
		if _, err := r.next(fmt.Sprintf("the block %q", name[:])); err != nil {
			return nil, err
		}
	}
	return r.next(content)
}

func readGadgetBinary(r *records, labelled bool, target nbody.Units) (*Snapshot, error) {
	first, err := gadgetBlock(r, labelled, "HEAD", "Gadget's header")
	if err != nil {
		return nil, err
	}
	h, err := readGadgetHeader(first)
	if err != nil {
		return nil, err
	}
	// Every block is measured before anything is allocated.
	parts := []struct {
		label, content string
		values, width  int
		*block
	}{
		{label: "POS ", content: "Gadget's positions", values: 3 * h.total},
		{label: "VEL ", content: "Gadget's velocities", values: 3 * h.total},
		{label: "ID  ", content: "Gadget's IDs", values: h.total},
		{label: "MASS", content: "Gadget's masses", values: h.unequal},
	}
	for k := range parts {
		part := &parts[k]
		if part.block = new(block); part.values == 0 {
			continue
		}
		if part.block, err = gadgetBlock(r, labelled, part.label, part.content); err != nil {
			return nil, err
		}
		part.width = int(part.size / int64(part.values))
		if part.width != 4 && part.width != 8 || part.size%int64(part.values) != 0 {
			return nil, fmt.Errorf("%s, at byte %d, fill %d bytes; expected %d values of 4 or 8", part.content, part.start, part.size, part.values)
		}
	}
	for !r.atEnd() {
		if _, err := r.next("a further block of Gadget's"); err != nil {
			return nil, err
		}
	}
	p, pos, vel, ids, masses := nbody.NewParticles(h.total), parts[0], parts[1], parts[2], parts[3]
	pos.vectors(p.Pos, pos.width)
	vel.vectors(p.Vel, vel.width)
	i := 0
	for kind, count := range h.counts {
		for range count {
			if p.ID[i], p.Mass[i] = int64(ids.bits(ids.width)), h.masses[kind]; p.Mass[i] == 0 {
				p.Mass[i] = masses.float(masses.width)
			}
			i++
		}
	}
	s := &Snapshot{Particles: p, Time: h.time}
	h.advise(s, target)
	return s, cmp.Or(pos.err, vel.err, ids.err, masses.err)
}

func (h *gadgetHeader) advise(s *Snapshot, target nbody.Units) {
	if ids := s.Particles.ID; len(ids) > 1 && slices.Min(ids) == slices.Max(ids) {
		s.numberFromZero(fmt.Sprint("every ID is ", ids[0]))
	}
	if h.counts[0] > 0 {
		s.warn("%d particles of gas were read as point masses", h.counts[0])
	}
	if h.redshift > 0 {
		s.warn(comovingWarning)
	}
	if target.Name == "" || target.Name == "astro" {
		s.warn("Gadget's binary files record no units; if they are its usual 1e10 Msun, kpc and km/s, firn convert IN OUT --from gadget --to astro converts them")
	}
}
