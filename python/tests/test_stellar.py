"""Stellar evolution from Python, and edits beside it."""

import copy
import io
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from support import Command, assert_same_bits, assert_same_table

import firn

STELLAR: dict[str, Any] = {"units": {"system": "astro"}, "stellar": {"kicks": False}, "hardware": {"threads": 1}}


def wide_triple() -> firn.Simulation:
    return firn.Simulation(STELLAR, mass=[30, 25, 1], pos=[[0, 0, 0], [5, 0, 0], [0, 9, 0]], vel=[[0, 0, 0], [0, 0.3, 0], [0.2, 0, 0]])


def test_evolve_is_the_command(command: Command) -> None:
    for table, flags in [
        (firn.evolve(5 * u.Msun, metallicity=0.002, end=15 * u.Gyr, winds=False), "--mass 5 --metallicity 0.002 --end 15000 --no-winds"),
        (
            firn.evolve(5, companion=2, period=300, eccentricity=0.1, kicks=False, end=500, recipe="original", envelope_alpha=1),
            "--mass 5 --companion 2 --period 300 --eccentricity 0.1 --no-kicks --end 500 --recipe original --envelope-alpha 1",
        ),
    ]:
        printed = pd.read_csv(io.StringIO(command("evolve", *flags.split()).stdout))
        assert list(table.keys()) == list(printed.columns)
        for name in printed.columns.drop("event", errors="ignore"):
            np.testing.assert_allclose(table[name], printed[name], rtol=1e-13)
    assert "common_envelope" in table["event"]
    with pytest.raises(firn.InputError, match=r"^--mass must be"):
        firn.evolve(-1)


def test_a_stellar_run_has_the_bits_of_the_command() -> None:
    stars = {"n": 24, "half_mass_radius": 2, "masses": {"function": "kroupa", "min": 5}}
    config = STELLAR | {"ic": stars, "stellar": {}, "time": {"end": 20}, "output": {"report": False}}
    run, sim = firn.run(config, "run"), firn.Simulation(config)
    for time in (3.3, 11, 20):
        sim.advance(time)
        sim = copy.copy(sim)
    assert "supernova" in run.events["event"]
    assert_same_bits(sim.particles, run.snapshots[-1])
    assert_same_table(sim.events(), run.events)
    np.testing.assert_equal(sim.diagnostics(), run.diagnostics[-1])
    assert sim.particles.to_astropy()["luminosity"].unit == u.Lsun


def test_an_added_star_is_born_then() -> None:
    sim = wide_triple()
    sim.advance(4)
    (new,) = sim.add(mass=20, pos=[0, 0, 12], vel=[0.1, 0, 0])
    sim.update(0, vel=sim.particles.vel[0] + 0.01, attributes={"mark": 1})
    sim.remove(1)
    sim.advance(20)
    life = firn.evolve(20, kicks=False)
    remnant = life[life["type"] >= 13][0]
    (death,) = (event["time"] for event in sim.events() if (event["event"], event["ids"]) == ("supernova", str(new)))
    assert death - 4 == pytest.approx(remnant["age_myr"], abs=0.1)
    assert sim.particles.mass[-1] == pytest.approx(remnant["mass"], rel=0.01)
    assert sim.diagnostics()["energy_error"] < 1e-6


def test_the_mass_and_the_state_of_a_star_belong_to_its_evolution() -> None:
    sim, twin = wide_triple(), wide_triple()
    for one in (sim, twin):
        one.advance(1)
    with pytest.raises(firn.InputError, match="mass of the star with ID 2 belongs to its evolution"):
        sim.update(2, mass=20)
    for name in ("type", "progress", "metallicity"):
        with pytest.raises(firn.InputError, match=f"the {name} of the body with ID 2 cannot be edited"):
            sim.update(2, attributes={name: 1})
    with pytest.raises(firn.InputError, match="stars evolve only from"):
        sim.add(mass=1e-3, pos=[9, 9, 9], vel=[0, 0, 0])
    with pytest.raises(firn.InputError, match="cannot have the attribute stellar_lag"):
        sim.add(mass=1, pos=[9, 9, 9], vel=[0, 0, 0], attributes=sim.particles[2].attributes)
    assert_same_bits(sim.particles, twin.particles)

    sim.update(1, mass=40, attributes={"type": -1})
    sim.advance(12)
    before = sim.particles
    assert (before.type.tolist()[:2], before.mass[1]) == ([14, -1], 40)
    sim.update(0, mass=2 * before.mass[0])
    sim.advance(13)
    assert sim.particles.mass[0] == 2 * before.mass[0]
    assert sim.particles.radius[0] == pytest.approx(2 * before.radius[0])
    assert sim.diagnostics()["energy_error"] < 1e-6


def test_evolved_stars_go_on_in_a_new_simulation() -> None:
    sim = wide_triple()
    sim.advance(5)
    again = firn.Simulation(STELLAR, sim.particles)
    for one in (sim, again):
        one.advance(12)
    np.testing.assert_allclose(again.particles.mass, sim.particles.mass, rtol=0.01)
    np.testing.assert_allclose(again.events()["time"], sim.events()["time"], atol=0.1)
