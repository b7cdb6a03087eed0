package backend

// ChangedStars remembers which tracks a distant copy of them lacks.
type ChangedStars struct {
	stars  []int32
	listed []bool // by star
}

// AllChanged returns the list for a new copy of n tracks.
func AllChanged(n int) ChangedStars {
	c := ChangedStars{make([]int32, n), make([]bool, n)}
	for star := range c.stars {
		c.stars[star], c.listed[star] = int32(star), true
	}
	return c
}

// Add lists the stars that are not listed yet.
func (c *ChangedStars) Add(stars []int32) {
	for _, star := range stars {
		if !c.listed[star] {
			c.listed[star], c.stars = true, append(c.stars, star)
		}
	}
}

// Len returns the number of stars listed.
func (c *ChangedStars) Len() int { return len(c.stars) }

// Take removes up to count stars, and returns them until the next Add.
func (c *ChangedStars) Take(count int) []int32 {
	rest := max(len(c.stars)-count, 0)
	taken := c.stars[rest:]
	for _, star := range taken {
		c.listed[star] = false
	}
	c.stars = c.stars[:rest]
	return taken
}
