"""The manual's tutorial and the examples."""

import re
import runpy
from pathlib import Path

import astropy.units as u
import matplotlib as mpl
import numpy as np
import pytest
from galpy.orbit import Orbit
from galpy.potential import MWPotential2014
from support import ROOT

import firn

GALPY_EXAMPLE = str(ROOT / "python/examples/galpy_kicks.py")


def test_the_tutorial() -> None:
    mpl.use("Agg")
    page = (ROOT / "docs/python.md").read_text().partition("## Without the package")[0]
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        exec(block, names)
    history = names["history"]
    assert Path("mass-loss.png").stat().st_size > 0
    born = names["born"].mass
    died = 3 + 1e4 * born**-2.5 <= history[-1]["time"]
    assert died.any()
    assert history[-1]["mass"] == pytest.approx(np.where(died, 0.4 + 0.1 * born, born).sum(), rel=1e-12)
    assert history[-1]["half_mass_radius"] > 1.1 * history[0]["half_mass_radius"]
    assert max(row["cluster_energy_error"] for row in history) < 1e-4


def test_kicks_converge_to_galpys_orbit_at_second_order() -> None:
    advance_in = runpy.run_path(GALPY_EXAMPLE)["advance_in"]
    orbit = Orbit([1, 30 / 220, 200 / 220, 0, 20 / 220, 0], ro=8, vo=220)
    end = (50 * u.Myr / (8 * u.kpc / (220 * u.km / u.s))).to_value("")
    orbit.integrate(np.linspace(0, end, 11), MWPotential2014, method="dop853")
    expected = 1000 * np.array([orbit.x(end), orbit.y(end), orbit.z(end)])
    errors = []
    for steps in (50, 100):
        sim = firn.Simulation({"units": {"system": "astro"}}, mass=[1], pos=[[8000, 0, 0]], vel=[[30, 200, 20]])
        advance_in(MWPotential2014, sim, 50, steps)
        errors.append(np.linalg.norm(sim.particles.pos[0] - expected))
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def test_the_galpy_example(capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(GALPY_EXAMPLE, run_name="__main__")
    assert float(capsys.readouterr().out.split()[-1]) < 1e-4
