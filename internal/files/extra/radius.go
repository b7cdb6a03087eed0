package extra

// The arrays that can hold the bodies' collision radii.
const (
	CollisionRadius = "collision_radius"
	Radius          = "radius"
	Luminosity      = "luminosity"
)

// IsLength reports whether an array is in the snapshot's unit of length. Beside a
// luminosity, a plain radius is a star's, in solar radii.
func IsLength(name string, hasLuminosity bool) bool {
	return name == CollisionRadius || name == Radius && !hasLuminosity
}
