package engine

import (
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// Format version 1 had no operators and no attributes. These are its structs as it
// loaded them; the records have the same fields.

type version1Origin struct {
	Time      Instant
	Particles nbody.Particles
	Radii     []float64
}

type version1Books struct {
	ledger
	Escaped, Merged int64
	Checked         Instant
	StepFactor      float64
	Halt            string
	Work            []count
}

type version1Anchor struct {
	Origin version1Origin
	Books  version1Books
	interval
}

func (o *version1Origin) migrated() origin {
	start := origin{o.Time, Bodies{Particles: o.Particles}}
	if len(o.Radii) > 0 {
		start.Attributes = Attributes{{lawRadius, 1, o.Radii}}
	}
	return start
}

func (s *Simulation) loadVersion1(c *state.Codec) {
	var start version1Origin
	var books version1Books
	var anchor version1Anchor
	state.SyncAs[originRecord](c, "origin", &start)
	state.SyncAs[booksRecord](c, "books", &books)
	state.SyncAs[anchorRecord](c, "anchor", &anchor)
	if s.syncTimes(c); c.Err() != nil {
		return
	}
	// The IDs of the bodies that had gone were not kept, but they usually run on from the others.
	s.origin, s.nextID = start.migrated(), idAfter(start.Particles.ID)+books.Escaped+books.Merged
	control := operatorOf[*errorControl](s)
	control.interval, control.Start = anchor.interval, anchor.Origin.migrated()
	s.takeVersion1Books(&anchor.Books)
	control.saveCourse()
	s.takeVersion1Books(&books)
}

func (s *Simulation) takeVersion1Books(b *version1Books) {
	s.ledger, s.stepFactor, s.halt, s.earlier = b.ledger, b.StepFactor, b.Halt, b.Work
	if b.Removed != 0 {
		s.ledger.Accounts = []Account{{EarlierAccount, b.Removed}}
	}
	leaving := operatorOf[*escapers](s)
	leaving.Last, leaving.Count = b.Checked, b.Escaped
	operatorOf[*mergers](s).merged = b.Merged
	operatorOf[*errorControl](s).Last = b.Checked
}
