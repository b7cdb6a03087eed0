package binaries

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kepler"
)

// untilContact runs with an output every so often, and returns the contact and
// the separation there over the sum of the radii.
func untilContact(t *testing.T, h host, setup method.Setup, radius, every float64) (*method.Contact, float64) {
	t.Helper()
	setup.Radii = slices.Repeat([]float64{radius}, setup.Particles.Len())
	run, p := h.start(t, setup), setup.Particles.Clone()
	for at := 0.0; at <= setup.Span; {
		ready, err := run.Advance(t.Context(), at)
		if contact, ok := errors.AsType[*method.Contact](err); ok {
			if err := run.StateAt(contact.Time, p); err != nil || contact.Time > at || contact.Time < at-every {
				t.Fatalf("contact at t = %g on the way to %g; %v", contact.Time, at, err)
			}
			return contact, vec.Norm(vec.Sub(p.Pos.At(contact.Bodies[0]), p.Pos.At(contact.Bodies[1]))) / (2 * radius)
		}
		if err != nil {
			t.Fatal(err)
		}
		if ready {
			run, at = run.Resumed(), at+every
		}
	}
	return nil, 0
}

func TestAFallEndsInContactOnTime(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		// The larger bodies touch in the host, and the smaller in a group.
		for _, radius := range []float64{0.1, 1e-5} {
			setup := testsupport.Setup(testsupport.Bodies([7]float64{0.5}, [7]float64{0.5, 2}), 1, 4)
			contact, gap := untilContact(t, h, setup, radius, 0.7)
			if contact == nil {
				t.Fatal("no contact")
			}
			anomaly := math.Acos(2*radius - 1)
			atMost(t, "error of the time", contact.Time-(anomaly+math.Sin(anomaly)), 1e-7)
			atMost(t, "error of the separation", gap-1, 1e-5)
		}
	})
}

func TestFastAndSoftenedBodiesTouchOnlyIfTheyMeet(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		for _, c := range []struct{ mass, offset, softening float64 }{
			{1e-12, 0.019, 0}, {1e-12, 0.021, 0}, {0, 0.019, 0.5}, {0, 0.021, 0.5},
		} {
			setup := testsupport.Setup(testsupport.Bodies([7]float64{1e-9}, [7]float64{c.mass, -3, c.offset, 0, 1}), 1, 6)
			setup.Softening = c.softening
			contact, gap := untilContact(t, h.with("eta = 0.2"), setup, 0.01, 0.5)
			if (contact != nil) != (c.offset < 0.02) || contact != nil && math.Abs(gap-1) > 1e-4 {
				t.Errorf("%+v: contact %v at %g of the radii", c, contact, gap)
			}
		}
	})
}

func TestMembersOfAPerturbedGroupTouch(t *testing.T) {
	eachClusterHost(t, func(t *testing.T, h host) {
		setup := plummer(t, 64, 0.5)
		// Kozai cycles drive the inner pair together.
		divide(t, setup.Particles, 0, kepler.Elements{SemiMajorAxis: 1e-4, Eccentricity: 0.1, Inclination: 1.6})
		orbitAbout(t, setup.Particles, []int{0, 64}, 0.02, kepler.Elements{SemiMajorAxis: 8e-4})
		contact, gap := untilContact(t, h, setup, 5e-6, 0.03)
		if contact == nil || contact.Bodies != [2]int{0, 64} {
			t.Fatalf("got %v", contact)
		}
		atMost(t, "error of the separation", gap-1, 1e-3)
	})
}

// Every host must find the same first collision in a cluster as a search of closely spaced snapshots.
func TestTheFirstContactInAClusterIsFound(t *testing.T) {
	const radius, every = 0.004, 1.0 / 1024
	setup := plummer(t, 128, 2)
	run := hosts()["direct"].start(t, setup)
	var want method.Contact
	for at := 0.0; want.Time == 0 && at < 2; at += every {
		p := run.At(at)
		for j := range p.Mass {
			for i := range j {
				if vec.Norm(vec.Sub(p.Pos.At(i), p.Pos.At(j))) < 2*radius {
					want = method.Contact{Time: at, Bodies: [2]int{i, j}}
				}
			}
		}
	}
	eachHost(t, func(t *testing.T, h host) {
		contact, gap := untilContact(t, h, setup, radius, 0.25)
		if contact == nil || contact.Bodies != want.Bodies || math.Abs(contact.Time-want.Time) > every {
			t.Fatalf("got %+v, want %+v", contact, want)
		}
		atMost(t, "error of the separation", gap-1, 1e-2)
	})
}
