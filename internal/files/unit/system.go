package unit

import (
	"fmt"
	"strings"

	"github.com/firn-nbody/firn/nbody"
)

// Systems that files use but runs do not.
const (
	Petar  = "petar"  // Msun, pc, pc/Myr and Myr, as in PeTar and some versions of McLuster
	Gadget = "gadget" // Gadget's default: 1e10 Msun, kpc and km/s
)

func system(name string) nbody.Units {
	units, _ := nbody.UnitsNamed(name)
	return units
}

// IsOwn reports whether a run can use the system.
func IsOwn(units nbody.Units) bool { return system(units.Name).Name != "" }

// System returns one of Firn's systems, Petar, Gadget, or the one in a list such as
// "Msun,kpc,km/s". The unit of time is length over velocity, unless the list has one.
func System(name string) (nbody.Units, error) {
	list := name
	switch {
	case name == Petar:
		list = "Msun,pc,pc/Myr,Myr"
	case name == Gadget:
		list = "1e10 Msun,kpc,km/s"
	case !strings.Contains(name, ","):
		units, err := nbody.UnitsNamed(name)
		if err != nil {
			err = fmt.Errorf("%w, %s, %s, or list the units, as in Msun,kpc,km/s", err, Petar, Gadget)
		}
		return units, err
	}
	var sizes [4]float64
	var labels [4]string
	for label := range strings.SplitSeq(list, ",") {
		u, _ := Parse(label)
		k, known := map[Dimension]int{{Mass: 1}: 0, {Length: 1}: 1, {Length: 1, Time: -1}: 2, {Time: 1}: 3}[u.Dimension]
		if !known {
			return nbody.Units{}, fmt.Errorf("%.40q is not a unit of mass, length, velocity or time", label)
		}
		if sizes[k] != 0 {
			return nbody.Units{}, fmt.Errorf("%.40q and %.40q measure the same thing", labels[k], label)
		}
		sizes[k], labels[k] = u.Size, strings.TrimSpace(label)
	}
	if min(sizes[0], sizes[1], sizes[2]) == 0 {
		return nbody.Units{}, fmt.Errorf("%.80q must list a mass, a length and a velocity, as in Msun,kpc,km/s", name)
	}
	units := Custom(name, sizes[0], sizes[1], sizes[2])
	units.Mass, units.Length, units.Velocity = labels[0], labels[1], labels[2]
	if sizes[3] > 0 {
		units.Seconds, units.Time = sizes[3], labels[3]
	}
	return units, nil
}

// Custom returns the system with units of these sizes.
func Custom(name string, kilograms, metres, metresPerSecond float64) nbody.Units {
	km := system("km")
	gravity := km.G * km.Metres * km.MetresPerSecond * km.MetresPerSecond
	label := func(size float64, unit string) string { return fmt.Sprintf("%.4g %s", size, unit) }
	seconds := metres / metresPerSecond
	return nbody.Units{
		Name: name, G: gravity * kilograms / (metres * metresPerSecond * metresPerSecond),
		Mass: label(kilograms, "kg"), Length: label(metres, "m"), Velocity: label(metresPerSecond, "m/s"), Time: label(seconds, "s"),
		Kilograms: kilograms, Metres: metres, MetresPerSecond: metresPerSecond, Seconds: seconds,
	}
}

// Nearest returns the one of Firn's systems that suits a unit of length.
func Nearest(metres float64) nbody.Units {
	switch {
	case metres > 1e13:
		return system("astro")
	case metres > 1e8:
		return system("solar")
	}
	return system("km")
}
