"""Runs' folders, other packages' objects, and the displays."""

import pickle
import threading
from pathlib import Path
from xml.etree import ElementTree

import astropy.table
import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import rebound
from support import Command, assert_same_bits, assert_same_table, binary, cluster_file, small

import firn

ASTRO = {"units": {"system": "astro"}}


@pytest.mark.parametrize("extension", ["npz", "txt", "csv"])
def test_load_reads_each_format_lazily(extension: str) -> None:
    firn.run(cluster_file(), "run", overrides={"output.format": extension})
    Path(f"run/snapshots/000001.{extension}").write_bytes(b"PK\x03\x04 cut short")
    run, sim = firn.load("run"), firn.Simulation(cluster_file())
    sim.advance(1)
    assert len(run.snapshots) == 3
    assert [p.time for p in run.snapshots[::2]] == [0, 1]
    assert_same_bits(run.snapshots[-1], sim.particles)
    with pytest.raises(firn.InputError, match=f"000001.{extension}"):
        run.snapshots[1]
    assert run.diagnostics["time"].tolist() == [0, 0.25, 0.5, 0.75, 1]


def test_load_follows_a_run_in_progress() -> None:
    seen = []

    def look(_reached: float) -> None:
        run = firn.load("run")
        if len(run.diagnostics) > 1:
            seen.append((run, run.summary, len(run.diagnostics), run.snapshots[-1].time))
            Path("run/STOP").touch()

    with pytest.raises(firn.RunStopped):
        firn.run(small(time={"end": 1e5}, output={"snapshot_every": 1e3, "diagnostics_every": 0.5}), "run", progress=look)
    run, summary, rows, _ = seen[0]
    assert (summary, len(run.diagnostics)) == (None, rows)
    firn.resume("run", overrides={"time.end": run.summary["time"] + 1, "output.report": False})
    run.refresh()
    assert len(run.diagnostics) > rows


def test_tables_as_they_may_be_found() -> None:
    run = firn.run(cluster_file(), "run")
    whole, path = run.diagnostics, Path("run/diagnostics.csv")
    text = path.read_text()
    for encoding, separator in (("utf-8-sig", ", "), ("utf-16", "\t"), ("ascii", ";")):
        path.write_text(text.strip().replace(",", separator), encoding=encoding, newline="\r\n")
        assert_same_table(firn.load("run").diagnostics, whole)
    path.write_text(text.replace("\n0.5,", "\n#N/A,"))
    with pytest.raises(firn.InputError, match="line 4: time is '#N/A'"):
        firn.load("run").table("diagnostics")
    Path("run/summary.json").unlink()
    path.write_text(text[:-3])  # half a row, of a run under way
    assert_same_table(firn.load("run").diagnostics, whole[:-1])
    with pytest.raises(firn.InputError, match="has the tables binaries, diagnostics, events"):
        run.table("transits")


def test_initial_conditions_and_the_report_are_the_commands(command: Command) -> None:
    command("ic", str(cluster_file()), "--out", "ic.npz", "--set", "ic.seed=8")
    assert_same_bits(firn.initial_conditions(cluster_file(), {"ic.seed": 8}), firn.read("ic.npz"))
    run = firn.run(small(time={"end": 0.25}, output={"report": False}), "-run")
    assert "<html" in run.report(export="svg").read_text()
    assert list(run.path.glob("figures/*.svg"))
    with pytest.raises(firn.InputError, match="takes svg or png"):
        run.report("gif")
    with pytest.raises(firn.InputError, match="already holds a run"):
        firn.run(cluster_file(), "-run")
    assert firn.run(cluster_file(), "-run", force=True).summary["time"] == 1


def test_quantities_are_converted() -> None:
    # The Earth's year, in a cluster's units.
    sim = firn.Simulation(
        ASTRO, mass=[1 * u.Msun, 0 * u.kg], pos=[[0, 0, 0], [1, 0, 0]] * u.au, vel=[[0, 0, 0], [0, 29784.69, 0]] * u.m / u.s
    )
    sim.advance(365.2569 / 4 * u.day)
    table = sim.particles.to_astropy()
    np.testing.assert_allclose(table["pos"][1].to_value(u.au), [0, 1, 0], atol=1e-5)
    sim.update(1, mass=1 * u.Mjup, attributes={"collision_radius": 1 * u.kpc})
    assert sim.particles.mass[1] == pytest.approx(9.546e-4, rel=1e-4)
    assert sim.particles.to_astropy()["collision_radius"][1] == 1000 * u.pc
    columns = astropy.table.Table(table)
    assert_same_bits(
        firn.Particles(columns["mass"], columns["pos"], columns["vel"], units="astro"),
        firn.Particles(table["mass"].value, table["pos"].value, table["vel"].value),
    )
    with pytest.raises(firn.InputError, match="vel is in pc, which cannot be converted to km/s"):
        sim.update(0, vel=[1, 0, 0] * u.pc)
    with pytest.raises(firn.InputError, match="age is in Myr, which cannot be converted to a plain number"):
        sim.update(0, attributes={"age": 1 * u.Myr})
    with pytest.raises(firn.InputError, match="Hénon units have no scale"):
        binary().advance(1 * u.Myr)


def test_quantities_in_settings_take_the_unit_of_their_key() -> None:
    Path("c.toml").write_text('units.system = "solar"\nic.bodies = [{mass = 1}, {mass = 0.5, a = 2, inclination = 90}]')
    bodies = [{"mass": 1 * u.Msun}, {"mass": 0.5, "a": 2 * u.au, "inclination": np.pi / 2 * u.rad}]
    assert_same_bits(firn.initial_conditions({"units": {"system": "solar"}, "ic": {"bodies": bodies}}), firn.initial_conditions("c.toml"))
    wide = firn.initial_conditions("c.toml", {"ic.bodies[1].a": 1 * u.pc})
    assert np.linalg.norm(wide.pos[1] - wide.pos[0]) == pytest.approx(648000 / np.pi)
    with pytest.raises(firn.InputError, match=r"ic\.n is in pc"):
        firn.Simulation(ASTRO | {"ic": {"n": 3 * u.pc}})


def test_other_packages_units_are_not_dropped() -> None:
    class WithUnits(np.ndarray):
        units = "kpc"  # as in unyt and pint

    with pytest.raises(firn.InputError, match="not astropy's"):
        binary(ASTRO | {"output": {"energy_warning": 1}}).update(0, pos=np.ones(3).view(WithUnits))


def test_pandas_and_astropy_tables() -> None:
    sim = firn.Simulation(cluster_file())
    assert list(sim.events().to_pandas().columns) == sim.events().to_astropy().colnames == ["time", "event", "ids", "detail"]
    sim.advance(1)
    sim.update(sim.particles.id[0], attributes={"spin": [[1, 2, 3]], "x": 7})
    p = sim.particles
    frame = p.to_pandas()
    assert list(frame.columns) == ["id", "mass", "x", "y", "z", "vx", "vy", "vz", "spin_0", "spin_1", "spin_2", "attribute_x"]
    again = firn.Particles(
        frame["mass"], frame[["x", "y", "z"]], frame[["vx", "vy", "vz"]], id=frame["id"], attributes=p.attributes, time=1
    )
    assert_same_bits(again, p)
    assert_same_bits(pickle.loads(pickle.dumps(p)), p)
    run = firn.run(cluster_file(), "run")
    pd.testing.assert_frame_equal(run.binaries.to_pandas(), pd.read_csv("run/binaries.csv"), check_dtype=False, rtol=1e-12, atol=0)
    assert list(run.events.to_astropy()["event"]) == [row["event"] for row in run.events]


def test_bodies_from_rebound_follow_its_orbit() -> None:
    other = rebound.Simulation()
    other.units = ("yr", "AU", "Msun")
    other.add(m=1, r=0.005)
    other.add(m=1e-3, a=1, e=0.3, inc=0.2)
    other.add(m=1e-2, a=3)  # a test particle, whose mass must not pull
    other.N_active, other.testparticle_hidewarnings = 2, 1
    other.integrate(0.5)
    sim = firn.Simulation({"integrator": {"method": "taylor"}}, firn.Particles.from_rebound(other))
    assert (sim.time, sim.G, sim.particles.collision_radius[0]) == (0.5, other.G, 0.005)
    other.integrate(3)
    sim.advance(3)
    np.testing.assert_allclose(sim.particles.pos, [body.xyz for body in other.particles], atol=1e-11)
    other.add_variation()
    assert len(firn.Particles.from_rebound(other)) == 3


def test_the_progress_bar(capsys: pytest.CaptureFixture[str]) -> None:
    sim = firn.Simulation(small())
    threading.Timer(1, sim.close).start()
    with pytest.raises(firn.ClosedError):
        sim.advance(1e7, progress=True)
    assert capsys.readouterr().err.startswith("  0% |                    | t = ")


def test_notebook_displays_are_well_formed_and_keep_text_as_text() -> None:
    run = firn.run(cluster_file(), "<b>&")
    sim = firn.Simulation(cluster_file())
    table = firn.Table({"<i>": ["<script>"] * 20})
    shown = {name: ElementTree.fromstring(thing._repr_html_()) for name, thing in {"run": run, "sim": sim, "table": table}.items()}
    assert "<b>&" in "".join(shown["run"].itertext())
    assert "<i><script>" in "".join(shown["table"].itertext())
    assert "Energy error" in "".join(shown["sim"].itertext())
    assert len(shown["sim"].findall(".//circle")) >= 0.9 * len(sim.particles)
    for bodies in (sim.particles[:0], sim.particles[0]):
        ElementTree.fromstring(bodies._repr_html_())
