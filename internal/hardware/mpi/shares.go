package mpi

import "math"

// span is the items from lo to hi-1.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// evenShare returns a rank's part of n items.
func evenShare(n, rank, ranks int) span { return span{n * rank / ranks, n * (rank + 1) / ranks} }

// triangleShare returns a rank's rows among n, where each row is paired with all later ones.
func triangleShare(n, rank, ranks int) span {
	edge := func(rank int) int { return n - int(float64(n)*math.Sqrt(float64(ranks-rank)/float64(ranks))) }
	return span{edge(rank), edge(rank + 1)}
}

// shape is the size of a set, and the number of its first bodies that have mass.
type shape struct{ bodies, massive int64 }

// weightedShare returns a rank's part of a set that is paired with another. A
// tracer counts for less, because it meets only the other's massive bodies.
func weightedShare(set, other shape, rank, ranks int) span {
	heavy := set.massive * other.bodies
	total := heavy + (set.bodies-set.massive)*other.massive
	edge := func(rank int) int {
		switch pairs := total * int64(rank) / int64(ranks); {
		case rank == 0:
			return 0
		case pairs == total:
			return int(set.bodies)
		case pairs <= heavy:
			return int(pairs / other.bodies)
		default:
			return int(set.massive + (pairs-heavy)/other.massive)
		}
	}
	return span{edge(rank), edge(rank + 1)}
}
