package stellar

import "math"

// heliumLuminosity is that of a zero-age helium star (HPT 77).
func heliumLuminosity(mass float64) float64 {
	return 15262 * pow(mass, 10.25) / (0.0469 + square(cube(mass))*polynomial(mass*math.Sqrt(mass), 31.18, 29.54, 1))
}

// heliumRadius is HPT 78.
func heliumRadius(mass float64) float64 {
	return 0.2391 * pow(mass, 4.6) / (0.0065 + cube(mass)*(0.162+mass))
}

// heliumLifetime is HPT 79.
func heliumLifetime(mass float64) float64 {
	return polynomial(mass*mass, 0.4129, 0, 18.81, 1.853) / pow(mass, 6.5)
}

// heliumDwarf is the helium main sequence (HPT 80-83).
func heliumDwarf(mass, tau float64) (luminosity, radius float64) {
	luminosity = heliumLuminosity(mass) * polynomial(tau, 1, 0.45, max(0, 0.85-0.08*mass))
	radius = heliumRadius(mass) * (1 + max(0, 0.4-0.22*math.Log10(mass))*(tau-square(cube(tau))))
	return luminosity, radius
}

// heliumGiantRadii returns the radii in the gap and on the Hayashi line, of which
// a helium giant has the smaller (HPT 85-88).
func heliumGiantRadii(mass, luminosity, turnoff float64) (gap, hayashi float64) {
	power := pow(mass, 2.5)
	scale := 0.002 * power / (2 + power*power)
	swelling := math.Exp(min(luminosity*scale, 300)) - math.Exp(min(turnoff*scale, 299))
	return heliumRadius(mass)*pow(luminosity/turnoff, 0.2) + 0.02*max(0, swelling), 0.08 * pow(luminosity, 0.75)
}

// heliumGiantCourse returns a helium giant's law, its first luminosity, and the
// fuel at the start and the end of the stage.
func heliumGiantCourse(mass float64) (law shellLaw, turnoff, first, last float64) {
	law = heliumLaw(mass)
	turnoff, _ = heliumDwarf(mass, 1)
	return law, turnoff, law.firstFuel(law.core(turnoff)), law.fuel(collapsingCore(mass))
}

func shapeHeliumGiant(s *Star) {
	law, turnoff, first, last := heliumGiantCourse(s.Track)
	s.Core = law.burn(s, first, last, heliumShell)
	s.Type = HeliumGap
	s.Radius, s.hayashi = heliumGiantRadii(s.fitMass(), s.Luminosity, turnoff)
	if s.Radius >= s.hayashi {
		s.Type, s.Radius = HeliumGiant, s.hayashi
	}
}

// heliumGiantProgress returns how far a helium giant has come when it has some core.
func heliumGiantProgress(mass, core float64) float64 {
	law, _, first, last := heliumGiantCourse(mass)
	if first <= last {
		return 1
	}
	return clamp((first-law.fuel(core))/(first-last), 0, 1)
}
