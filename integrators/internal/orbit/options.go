package orbit

import (
	"io"
	"os"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Options is the table [orbit].
type Options struct {
	Centre *int64  `toml:"centre" default:"the one that dominates the first followed body" doc:"The ID of the central body."`
	Bodies []int64 `toml:"bodies" default:"the lightest class of them" doc:"The IDs of the followed bodies."`
	Sun    *int64  `toml:"sun" doc:"The ID of the Sun, for radiation pressure and shadows."`
	Matrix *string `toml:"matrix" choices:"orbit,all" doc:"Write a state transition matrix: 6×6 for each followed body (orbit) or 6N×6N (all)."`

	Planet    *Planet    `toml:"planet" doc:"The figure and rotation of the central body."`
	Spheres   []Sphere   `toml:"spheres" doc:"The size of another body, for impacts and shadows."`
	Harmonics *Harmonics `toml:"harmonics" doc:"The gravity field of the central body."`
	Drag      *Drag      `toml:"drag" doc:"Drag on the followed bodies in the central body's atmosphere."`
	Radiation *Radiation `toml:"radiation" doc:"Solar radiation pressure on the followed bodies."`
	Events    *Events    `toml:"events" doc:"What to log in events.csv, beside impacts."`
	Output    *Output    `toml:"output" doc:"Tables of the followed bodies."`
	Target    *Target    `toml:"target" doc:"Adjust one body's initial velocity to reach a goal."`
}

// Planet is the table [orbit.planet].
type Planet struct {
	Preset     *string  `toml:"preset" choices:"earth" doc:"Take the radius, flattening and day from WGS 84, unless they are given."`
	Radius     *float64 `toml:"radius" unit:"length" doc:"At the equator."`
	Flattening *float64 `toml:"flattening" default:"0" doc:"The polar radius is smaller by this fraction."`
	Day        *float64 `toml:"day" unit:"time" default:"0" doc:"The sidereal period of rotation about z: negative if retrograde, 0 for none."`
	Angle      float64  `toml:"angle" unit:"degrees" doc:"From the x axis to the prime meridian at time 0."`
}

// Sphere is one table [[orbit.spheres]].
type Sphere struct {
	ID     int64   `toml:"id" required:"true" doc:"The body."`
	Radius float64 `toml:"radius" unit:"length" required:"true" doc:"Its radius."`
}

// Harmonics is the table [orbit.harmonics].
type Harmonics struct {
	Model  string  `toml:"model" choices:"earth,file,random" default:"file if there is a path" doc:"The Earth's J2 to J4, an ICGEM file, or a seeded stand-in for a full field."`
	Path   *string `toml:"path" path:"file" doc:"The .gfc file."`
	Degree *int    `toml:"degree" default:"the model's own" doc:"The highest degree."`
	Order  *int    `toml:"order" default:"the degree" doc:"The highest order."`
	Seed   *int64  `toml:"seed" default:"1" doc:"For the random model."`
}

// Drag is the table [orbit.drag].
type Drag struct {
	AreaToMass  float64      `toml:"area_to_mass" unit:"m²/kg" required:"true" doc:"The cross-section over the mass."`
	Coefficient *float64     `toml:"coefficient" default:"2.2" doc:"The drag coefficient."`
	Density     *float64     `toml:"density" unit:"kg/m³" doc:"Of an exponential atmosphere, at height."`
	Height      *float64     `toml:"height" unit:"km" default:"0" doc:"Where it has that density."`
	ScaleHeight *float64     `toml:"scale_height" unit:"km" doc:"Over which it thins by a factor e."`
	Table       [][2]float64 `toml:"table" doc:"Instead, rows of height in km and density in kg/m³."`
	Path        *string      `toml:"path" path:"file" doc:"Instead, a file with those two columns."`
}

// Radiation is the table [orbit.radiation].
type Radiation struct {
	AreaToMass  float64  `toml:"area_to_mass" unit:"m²/kg" required:"true" doc:"The cross-section over the mass."`
	Coefficient *float64 `toml:"coefficient" default:"1" doc:"1 for a black body, and 2 for a mirror that faces the Sun."`
	Irradiance  *float64 `toml:"irradiance" unit:"W/m²" default:"1361" doc:"At 1 au."`
}

// Events is the table [orbit.events].
type Events struct {
	Apsides    bool        `toml:"apsides" doc:"Periapsis and apoapsis about the centre."`
	Nodes      bool        `toml:"nodes" doc:"Crossings of the centre's equator."`
	Shadow     bool        `toml:"shadow" doc:"Entries to and exits from penumbra and umbra."`
	Distances  []float64   `toml:"distances" unit:"length" doc:"Crossings of these distances from the centre."`
	Approaches []int64     `toml:"approaches" doc:"Closest approaches to these IDs, with their B-planes in bplane.csv."`
	Pole       *[3]float64 `toml:"pole" default:"z" doc:"The normal of the plane that holds the B-plane's T axis."`
}

// Output is the table [orbit.output].
type Output struct {
	ElementsEvery *float64 `toml:"elements_every" unit:"time" doc:"The interval of elements.csv, the osculating elements."`
	About         *int64   `toml:"about" default:"the centre" doc:"The ID that the elements refer to."`
	TrackEvery    *float64 `toml:"track_every" unit:"time" doc:"The interval of track.csv, the ground track."`
}

// Target is the table [orbit.target].
type Target struct {
	Body      *int64      `toml:"body" default:"the only followed one" doc:"The ID of the light body to aim."`
	Time      float64     `toml:"time" unit:"time" required:"true" doc:"The time of arrival, or of closest approach."`
	About     *int64      `toml:"about" default:"the centre" doc:"The ID that the goal refers to."`
	Position  *[3]float64 `toml:"position" unit:"length" doc:"The goal, as a position."`
	BPlane    *[2]float64 `toml:"b_plane" unit:"length" doc:"The goal, as B·T and B·R."`
	Guess     *string     `toml:"guess" choices:"lambert,boundary,given" default:"lambert" doc:"Start from the two-body solution, from that refined by Picard-Chebyshev iteration, or from the body's own velocity."`
	Tolerance *float64    `toml:"tolerance" unit:"length" default:"1e-8 of the size of the transfer" doc:"The miss allowed."`
}

func readFile[T any](key, path string, read func(io.Reader, string) (T, error)) (result T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return result, setting.Bad(key, "cannot be read: %v", err)
	}
	defer file.Close()
	return read(file, path)
}
