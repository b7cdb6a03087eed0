package orbit_test

import (
	"strings"
	"testing"
)

func TestBadTablesAreRefusedByKey(t *testing.T) {
	const drag = earth + "[orbit.drag]; area_to_mass = 1; "
	for _, c := range []struct{ tables, want string }{
		{"[orbit]; centre = 7", "orbit.centre names the ID 7, which no body has"},
		{"[orbit]; centre = 1", "orbit.centre names the ID 1, which has no mass"},
		{"[orbit]; bodies = [0]; centre = 0", "orbit.bodies lists the centre"},
		{"[orbit]; bodies = [1, 1]", "twice"},
		{"[orbit]; bodies = []", "orbit.bodies is empty"},
		{"[orbit]; sun = 0", "orbit.sun has no effect"},
		{"[orbit]; [gravity]; softening = 1", "gravity.softening"},
		{"[orbit.planet]; flattening = 0.1", "orbit.planet needs a radius"},
		{"[orbit.planet]; radius = 8000", "puts ID 1 at the start 1000 beneath the surface of ID 0"},
		{earth + "flattening = 298.257", "orbit.planet.flattening must be between"},
		{"[[ic.bodies]]; mass = 4902; a = 4e5; [orbit]; centre = 2; " + earth, "orbit.planet.preset describes a body with GM = 398600"},
		{"[[orbit.spheres]]; id = 0; radius = 1", "names the centre"},
		{`[orbit.harmonics]; model = "earth"`, "needs the table [orbit.planet]"},
		{earth + "[orbit.harmonics]", "orbit.harmonics.model"},
		{earth + `[orbit.harmonics]; model = "earth"; degree = 70`, "the model ends at degree 4"},
		{earth + `[orbit.harmonics]; model = "earth"; seed = 3`, "orbit.harmonics.seed does not apply"},
		{earth + `[orbit.harmonics]; model = "random"; degree = 100000`, "orbit.harmonics.degree must be between"},
		{earth + `[orbit.harmonics]; path = "absent.gfc"`, "orbit.harmonics.path cannot be read"},
		{earth + `[orbit.harmonics]; path = "options.go"`, "options.go:"},
		{`[orbit.planet]; radius = 6378; [orbit.harmonics]; model = "random"; degree = 4`, "orbit.planet needs day"},
		{drag + "density = 1e-12", "orbit.drag needs density and scale_height"},
		{drag + "density = -1; scale_height = 50", "orbit.drag.density must be between"},
		{drag + "table = [[100, 1e-7], [200, 1e-6]]", "orbit.drag.table is at fault in row 2"},
		{drag + "table = [[100, 1e-7], [200, 1e-9]]; height = 3", "orbit.drag.height cannot be given with table"},
		{"[[ic.bodies]]; mass = 4902; a = 4e5; [orbit]; bodies = [1, 2]; " + drag, "ID 2 has more than"},
		{earth + "[orbit.radiation]; area_to_mass = 1", "orbit needs sun"},
		{sun + "[orbit.radiation]; area_to_mass = 1", "nothing casts a shadow"},
		{"[orbit.events]; distances = [-1]", "orbit.events.distances"},
		{"[orbit.events]; approaches = [0]; pole = [0, 0, 0]", "orbit.events.pole must be a direction"},
		{"[orbit.output]; track_every = 60", "needs the table [orbit.planet]"},
		{"[orbit.output]; elements_every = 1e-6", "above the limit"},
		{"[orbit.target]; time = 100", "exactly one of position and b_plane"},
		{"[orbit.target]; time = -1; position = [1, 2, 3]", "orbit.target.time must lie after the start"},
		{"[orbit.target]; time = 1; position = [0, 0, 0]", "singular"},
		{"[orbit.target]; time = 1; b_plane = [1, 2]", "needs about"},
	} {
		if _, err := open(t, aboutEarth("a = 7000", c.tables), "adams"); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.tables, err, c.want)
		}
	}
}

func TestBadKeysOfTheMethodsAreRefused(t *testing.T) {
	for name, assignments := range map[string][]string{
		"picard-chebyshev": {"tolerance=1e-17", "max_degree=5", "start=tepid", "form=third"},
		"adams":            {"tolerance=0", "order=15", "corrections=-1", "form=third"},
		"encke":            {"tolerance=1", "order=3", "rectify=0", "variable=beta", "reference=1"},
	} {
		for _, assignment := range assignments {
			key, _, _ := strings.Cut("integrator."+assignment, "=")
			if _, err := open(t, aboutEarth("a = 7000", ""), name, "integrator."+assignment); err == nil || !strings.Contains(err.Error(), key) {
				t.Errorf("%s with %s: got %v", name, assignment, err)
			}
		}
	}
}
