"""A cluster in a galaxy from galpy, coupled by kicks (Fujii et al. 2007).

Firn follows the stars' own gravity, and the galaxy kicks them between the steps. This
leapfrog is of second order in the step, which must be short beside the orbit in the
galaxy and the cluster's crossing time. Any force that Python can compute fits here.
"""

from typing import Any

import numpy as np
from galpy import potential
from numpy.typing import NDArray

import firn

# galpy's units of length and velocity, in pc and km/s, and 1 pc over 1 km/s in Myr.
LENGTH, VELOCITY = 8000.0, 220.0
MYR = 0.9777922216807892


def acceleration(galaxy: Any, pos: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the pull of an axisymmetric galaxy at positions in pc, in km/s per Myr."""
    x, y, z = pos.T / LENGTH
    radius = np.hypot(x, y)
    outwards = potential.evaluateRforces(galaxy, radius, z, use_physical=False)
    upwards = potential.evaluatezforces(galaxy, radius, z, use_physical=False)
    pull = np.column_stack([outwards * x / radius, outwards * y / radius, upwards])
    return np.asarray(pull * VELOCITY**2 / LENGTH / MYR)


def advance_in(galaxy: Any, sim: firn.Simulation, end: float, steps: int) -> None:
    """Advance a simulation in astro units to the time `end`."""

    def kick(duration: float) -> None:
        stars = sim.particles
        sim.update(stars.id, vel=stars.vel + duration * acceleration(galaxy, stars.pos))

    times, step = np.linspace(sim.time, end, steps + 1, retstep=True)
    kick(step / 2)
    for time in times[1:]:
        sim.advance(time)
        kick(step if time != end else step / 2)


def main() -> None:
    """Follow a small cluster for 50 Myr near the Sun's orbit."""
    cluster = {"n": 200, "mass": 100, "half_mass_radius": 2, "position": [8000, 0, 0], "velocity": [0, 200, 20]}
    with firn.Simulation({"units": {"system": "astro"}, "ic": cluster}) as sim:
        advance_in(potential.MWPotential2014, sim, end=50, steps=200)
        print("the cluster is at", np.median(sim.particles.pos, axis=0).round(), "pc")
        print(f"the error of Firn's own steps is {sim.diagnostics()['cluster_energy_error']:.1e}")


if __name__ == "__main__":
    main()
