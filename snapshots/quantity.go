package snapshots

import (
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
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

func (v vocabulary) lookUp(label string) (quantity, bool) {
	name := textfile.ColumnName(label)
	if q, known := v[name]; known {
		return q, true
	}
	// A unit may follow without brackets, as in x_pc.
	for _, unit := range [...]string{"msun", "msol", "kg", "kpc", "pc", "au", "kms", "km", "auday", "pcmyr", "myr"} {
		if stem, found := strings.CutSuffix(name, unit); found {
			if q, known := v[stem]; known {
				return q, true
			}
		}
	}
	return 0, false
}

// columnsOf returns the arrays of the seven required quantities.
func columnsOf(p *nbody.Particles) [required][]float64 {
	return [...][]float64{p.Mass, p.Pos[0], p.Pos[1], p.Pos[2], p.Vel[0], p.Vel[1], p.Vel[2]}
}
