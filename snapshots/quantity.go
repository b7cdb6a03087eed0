package snapshots

import (
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/nbody"
)

// A quantity is what a column or an array holds.
type quantity int

// The first seven are the columns of a table without a header.
const (
	mass quantity = iota
	posX
	posY
	posZ
	velX
	velY
	velZ
	identity
	epoch
	positions
	velocities
	quantityCount

	required = int(identity) // how many columns every table needs
)

// spellings lists the names of each quantity as textfile.ColumnName gives
// them. The first is the one that messages use.
func spellings() [quantityCount]string {
	return [...]string{
		mass:       "mass m masses mstar",
		posX:       "x posx xpos rx positionx x1 pos0",
		posY:       "y posy ypos ry positiony x2 pos1",
		posZ:       "z posz zpos rz positionz x3 pos2",
		velX:       "vx velx xvel velocityx xdot v1 vel0",
		velY:       "vy vely yvel velocityy ydot v2 vel1",
		velZ:       "vz velz zvel velocityz zdot v3 vel2",
		identity:   "id ids particleid particleids starid",
		epoch:      "time",
		positions:  "pos position positions coordinates",
		velocities: "vel velocity velocities",
	}
}

func (q quantity) String() string { return strings.Fields(spellings()[q])[0] }

// A vocabulary finds the quantity that a label names.
type vocabulary map[string]quantity

func newVocabulary() vocabulary {
	v := vocabulary{}
	for q, names := range spellings() {
		for name := range strings.FieldsSeq(names) {
			v[name] = quantity(q)
		}
	}
	return v
}

// longSpellings lists the names that count only where a header has no usual one.
func longSpellings() [required]string {
	return [...]string{
		mass: "stellarmass starmass particlemass bodymass",
		posX: "xposition xcoord xcoordinate coordx coordinatex coordinatesx positionsx position0 coordinates0",
		posY: "yposition ycoord ycoordinate coordy coordinatey coordinatesy positionsy position1 coordinates1",
		posZ: "zposition zcoord zcoordinate coordz coordinatez coordinatesz positionsz position2 coordinates2",
		velX: "xvelocity velocitiesx velocity0 velocities0 u uvel uvelocity",
		velY: "yvelocity velocitiesy velocity1 velocities1 v vvel vvelocity",
		velZ: "zvelocity velocitiesz velocity2 velocities2 w wvel wvelocity",
	}
}

// vocabularyFor adds the long names of the quantities that the labels leave unnamed.
// Velocities go together, since U and V alone are more likely magnitudes.
func vocabularyFor(labels []string) vocabulary {
	v := newVocabulary()
	var named [quantityCount]bool
	for _, label := range labels {
		if q, known := v.lookUp(label); known {
			named[q] = true
		}
	}
	if slices.Contains(named[velX:velZ+1], true) {
		named[velX], named[velY], named[velZ] = true, true, true
	}
	for q, names := range longSpellings() {
		for name := range strings.FieldsSeq(names) {
			if !named[q] {
				v[name] = quantity(q)
			}
		}
	}
	return v
}

func (v vocabulary) lookUp(label string) (quantity, bool) {
	q, _, known := v.read(label)
	return q, known
}

// read returns the quantity that a label names, and the text of its unit if it has one.
func (v vocabulary) read(label string) (q quantity, unitText string, known bool) {
	name := textfile.ColumnName(label)
	if q, known := v[name]; known {
		return q, textfile.ColumnUnit(label), true
	}
	// A unit may follow without brackets, as in x_pc, "x in pc" or xpc.
	for at, c := range label[:min(len(label), 40)] {
		if c != '_' && c != ' ' {
			continue
		}
		rest := strings.TrimPrefix(strings.TrimPrefix(label[at+1:], "in "), "in_")
		q, known := v[textfile.ColumnName(label[:at])]
		if !known || strings.EqualFold(rest, "g") { // M_G is a magnitude
			continue
		}
		if u, isUnit := unit.Parse(rest); isUnit && u.Dimension == q.dimension() {
			return q, rest, true
		}
	}
	for _, suffix := range [...]string{"msun", "msol", "kg", "kpc", "pc", "au", "kms", "km", "auday", "pcmyr", "myr"} {
		if stem, found := strings.CutSuffix(name, suffix); found {
			if q, known := v[stem]; known {
				return q, suffix, true
			}
		}
	}
	return 0, "", false
}

// unitIn returns the quantity's unit in a system.
func (q quantity) unitIn(system nbody.Units) unit.Unit {
	ofMass, ofLength, ofVelocity, ofTime := unit.Of(system)
	switch q {
	case mass:
		return ofMass
	case posX, posY, posZ, positions:
		return ofLength
	case velX, velY, velZ, velocities:
		return ofVelocity
	case epoch:
		return ofTime
	}
	return unit.Unit{}
}

func (q quantity) dimension() unit.Dimension { return q.unitIn(nbody.Units{}).Dimension }

// columnsOf returns the arrays of the seven required quantities.
func columnsOf(p *nbody.Particles) [required][]float64 {
	return [...][]float64{p.Mass, p.Pos[0], p.Pos[1], p.Pos[2], p.Vel[0], p.Vel[1], p.Vel[2]}
}
