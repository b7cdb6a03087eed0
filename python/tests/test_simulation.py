"""Orbits, edits and saved states."""

import copy
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import ROOT, Command, assert_same_bits, assert_same_table, binary, cluster_file, energy, small

import firn


@pytest.mark.parametrize("method", ["hermite6-3pt-ac", "frost"])
def test_python_and_the_command_give_the_same_bits(command: Command, method: str) -> None:
    command("run", str(cluster_file()), "--out", "run", "--set", f"integrator.method={method}")
    run = firn.load("run")
    assert {"escape", "merger"} <= set(run.events["event"])
    with firn.Simulation(cluster_file(), overrides={"integrator.method": method}) as sim:
        for snapshot in run.snapshots:
            if snapshot.time > 0:
                sim.advance(snapshot.time - 0.123)  # a look that the command did not take
                sim.diagnostics()
            sim.advance(snapshot.time)
            assert_same_bits(sim.particles, snapshot)
            assert_same_table(sim.binaries(), run.binaries[run.binaries["time"] == sim.time])
            np.testing.assert_equal(sim.diagnostics(), run.diagnostics[run.diagnostics["time"] == sim.time][0])
        assert_same_table(sim.events(), run.events)


def test_a_dict_without_an_end_gives_the_bits_of_the_command(command: Command) -> None:
    Path("c.toml").write_text('units.system = "astro"\nic = {n = 70, mass = 50, half_mass_radius = 0.3}\nescapers = {}\ntime.end = 0.7')
    command("run", "c.toml", "--out", "run", "--threads", "1", "--set", "output.report=false")
    sim = firn.Simulation(
        {"units": {"system": "astro"}, "ic": {"n": np.int32(70), "mass": 50, "half_mass_radius": np.float64(0.3)}, "escapers": {}}
    )
    sim.advance(0.7)
    assert_same_bits(sim.particles, firn.load("run").snapshots[-1])


def test_repeated_intervals_leave_the_events_of_the_command() -> None:
    config = small(
        ic={"n": 24, "virial_ratio": 0.9},
        integrator={"method": "hermite4", "eta": 0.6},
        escapers={"radius": 1.5, "every": 0.125},
        error_control={"tolerance": 1e-7, "retries": 8, "every": 1.0},
        time={"end": 2.5},
        output={"report": False, "energy_warning": 1},
    )
    run, sim = firn.run(config, "run"), firn.Simulation(config)
    for t in np.linspace(0, 2.5, 11):
        sim.advance(t)
        sim = copy.copy(sim)
    assert {"repeat", "escape"} <= set(run.events["event"])
    assert_same_table(sim.events(), run.events)
    assert_same_bits(sim.particles, run.snapshots[-1])


def test_error_control_checks_a_simulation_that_is_edited_often() -> None:
    sim = firn.Simulation(
        small(integrator={"method": "hermite4", "eta": 0.8}, error_control={"tolerance": 1e-9, "retries": 8, "every": 1.0})
    )
    for t in np.arange(1, 8) / 16:
        sim.update(0, mass=0.99 * sim.particles.mass[0])
        sim.advance(t)
    assert "repeat" in sim.events()["event"]
    assert sim.diagnostics()["energy_error"] < 7 * 5e-9


@pytest.mark.parametrize("direction", [1, -1])
def test_a_binary_follows_its_circle(direction: int) -> None:
    sim = binary({"time": {"end": direction}}, id=[7, 3])
    sim.advance(direction * 2.0)
    assert sim.particles.id.tolist() == [3, 7]
    np.testing.assert_allclose(sim.particles.pos[0], 0.5 * np.array([np.cos(2), direction * np.sin(2), 0]), atol=1e-6)


def test_sudden_mass_loss_gives_the_orbit_of_blaauw() -> None:
    sim = binary()
    sim.advance(1.0)
    sim.update(1, mass=0.3)
    sim.advance(5.0)
    (pair,) = sim.binaries()
    assert (pair["id1"], pair["id2"]) == (0, 1)
    assert pair["e"] == pytest.approx(0.2 / 0.8, abs=1e-6)
    assert pair["a"] == pytest.approx(0.8 / 0.6, abs=1e-6)


@pytest.mark.parametrize("method", ["hermite6-3pt-ac", "frost", "irkgl16"])
def test_edits_keep_the_energy_accounts(method: str) -> None:
    sim = firn.Simulation(small(ic={"n": 70}, integrator={"method": method}, gravity={"softening": 0}))
    rng = np.random.default_rng(1)
    edits: list[Callable[[firn.Particles], object]] = [
        lambda p: sim.update(p.id, mass=0.9 * p.mass),
        lambda p: sim.update(p.id[[5, 2]], pos=p.pos[[5, 2]] + 0.2, vel=rng.normal(size=(2, 3))),
        lambda _: sim.add(mass=[0.1, 0], pos=rng.normal(size=(2, 3)), vel=np.zeros((2, 3))),
        lambda p: sim.remove(p.id[::9]),
    ]
    taken = 0.0
    for edit in edits:
        sim.advance(sim.time + 0.01)
        before = sim.particles
        edit(before)
        taken += energy(before) - energy(sim.particles)
    sim.advance(0.05)
    row = sim.diagnostics()
    assert abs(taken) > 0.01
    assert row["energy_removed"] == pytest.approx(taken, rel=1e-9)
    assert row["energy_error"] < 1e-6


def test_rows_go_with_their_ids_and_ids_are_not_used_again() -> None:
    sim = firn.Simulation(small())
    sim.update([9, 4], mass=[0.25, 0], vel=[[1, 2, 3], [4, 5, 6]], attributes={"age": [10, 20], "spin": [[1, 0, 0], [0, 1, 0]]})
    sim.remove(31)
    assert sim.add(mass=0.01, pos=[3, 0, 0], vel=[0, 0, 0], attributes={"age": 30}).tolist() == [32]
    sim.remove([])
    assert len(sim.add(mass=[], pos=[], vel=[])) == 0
    p = sim.particles
    assert p.id.tolist() == [*range(31), 32]
    assert (p.mass[4], p.mass[9], p.vel[4].tolist(), p.spin[4].tolist()) == (0, 0.25, [4, 5, 6], [0, 1, 0])
    sim.advance(0.1)
    aged = sim.particles[np.isfinite(sim.particles.age)]
    assert dict(zip(aged.id, aged["age"], strict=True)) == {4: 20, 9: 10, 32: 30}


def test_own_radii_decide_collisions() -> None:
    bodies = {"mass": [1, 2], "pos": [[0, 0, 0], [1, 0, 0]], "vel": np.zeros((2, 3))}
    sim = firn.Simulation({"collisions": {}}, **bodies, attributes={"collision_radius": [0.2, 0.3]})
    sim.advance(1)
    (merger,) = sim.events()
    assert (merger["event"], merger["ids"], sim.particles.mass.tolist()) == ("merger", "1 0", [3])
    assert merger["time"] == pytest.approx((0.5 + np.pi / 4) / np.sqrt(6), rel=1e-5)  # free fall to half the distance
    with pytest.raises(firn.InputError, match=r"collisions\.radius is required"):
        firn.Simulation({"collisions": {}}, **bodies)


def test_the_arrays_are_not_shared() -> None:
    mass, pos = np.ones(2), np.array([[0.0, 0, 0], [1, 0, 0]])
    sim = firn.Simulation({}, mass=mass, pos=pos, vel=np.zeros((3, 2), np.float32).T)
    mass[0] = 5
    p = sim.particles
    with pytest.raises(ValueError, match="read-only"):
        p.mass[0] = 2
    with pytest.raises(AttributeError):
        p.mass = mass  # type: ignore[misc]
    with pytest.raises(AttributeError):
        sim.time = 1  # type: ignore[misc]
    sim.advance(0.1)
    assert (p.mass.tolist(), p.pos.tolist(), p.time) == ([1, 1], pos.tolist(), 0)


@pytest.mark.parametrize("method", ["hermite6-3pt-ac", "frost"])
def test_a_restored_simulation_has_the_bits_of_an_unbroken_one(method: str) -> None:
    sim = firn.Simulation(cluster_file(), overrides={"integrator.method": method})
    sim.advance(0.6)
    sim.update(sim.particles.id[20], mass=0.02, attributes={"mark": 1})
    sim.save("state.firn")
    twins = [firn.Simulation.restore("state.firn", {"hardware.threads": 2}), pickle.loads(pickle.dumps(sim))]
    for one in (sim, *twins):
        assert one.time == 0.6
        one.advance(1.25)
    for twin in twins:
        assert_same_bits(twin.particles, sim.particles)
        assert_same_table(twin.events(), sim.events())
        np.testing.assert_equal(twin.diagnostics(), sim.diagnostics())


def test_restoring_takes_a_folder_and_new_settings() -> None:
    firn.run(small(time={"end": 0.5}, output={"report": False}), "run")
    sim, unbroken = firn.Simulation.restore("run"), firn.Simulation(small())
    for one in (sim, unbroken):
        one.advance(1)
    assert_same_bits(sim.particles, unbroken.particles)
    sim.save("state.firn")
    changed = firn.Simulation.restore("state.firn", {"integrator.method": "frost"})
    changed.advance(1.1)
    assert {"time": 1, "event": "settings", "ids": "", "detail": "method=frost"} in list(changed.events())
    with pytest.raises(firn.InputError, match=r"ic\.n cannot change"):
        firn.Simulation.restore("state.firn", {"ic.n": 3})


def test_bodies_keep_their_time_and_units() -> None:
    sim = firn.Simulation(small(units={"system": "astro"}, ic={"n": 32, "mass": 20, "half_mass_radius": 1}))
    sim.advance(2)
    sim.particles.write("bodies.txt")
    for again in (firn.Simulation({}, sim.particles), firn.Simulation({"ic": {"path": Path("bodies.txt")}})):
        assert (again.time, again.units, again.G) == (2, "astro", sim.G)
        assert_same_bits(again.particles, sim.particles)
        again.advance(2.5)
    with pytest.raises(firn.InputError, match="the bodies are in astro units"):
        firn.Simulation({"units": {"system": "solar"}}, sim.particles)


def test_a_method_has_its_own_tables() -> None:
    config, overrides = ROOT / "configs/transits.toml", {"output.report": False, "hardware.threads": 1}
    run, sim = firn.run(config, "run", overrides=overrides), firn.Simulation(config, overrides=overrides)
    sim.advance(run.summary["time"])
    assert len(run.table("transits")) > 0
    assert_same_table(sim.table("transits"), run.table("transits"))
    assert_same_bits(sim.particles, run.snapshots[-1])


def test_wrong_units_and_large_errors_warn() -> None:
    p = firn.initial_conditions(small())
    with pytest.warns(firn.FirnWarning, match="virial ratio"):
        firn.Simulation({"units": {"system": "astro"}}, mass=p.mass, pos=p.pos, vel=p.vel)
    sim = firn.Simulation(small(ic={"n": 80}, integrator={"method": "leapfrog", "step": 0.25}))
    with pytest.warns(firn.FirnWarning, match="LARGE ENERGY ERROR") as caught:
        sim.advance(50)
    assert caught[0].filename == __file__


BAD_CALLS: dict[str, Callable[[firn.Simulation], Any]] = {
    r"pos must have the shape \(2, 3\), not \(3, 2\)": lambda s: s.update([0, 1], pos=np.ones((3, 2))),
    r"vel must have the shape \(3, 3\), not \(3,\)": lambda s: s.update([0, 1, 2], vel=[1, 2, 3]),
    r"mass must have the shape \(2,\), not \(1,\)": lambda s: s.update([0, 1], mass=[1]),
    r"vel\[1, 2\] is nan": lambda s: s.update([0, 1], mass=1, vel=[[0, 0, 0], [0, 0, np.nan]]),
    r"mass\[0\] is inf": lambda s: s.add(mass=np.inf, pos=[9, 0, 0], vel=[0, 0, 0]),
    r"mass\[1\] is -1": lambda s: s.update([0, 1], mass=[1, -1]),
    "mass must hold real numbers, not '1'": lambda s: s.update(0, mass="1"),
    r"mass must hold real numbers, not 1j": lambda s: s.update(0, mass=1j),
    "mass has masked values": lambda s: s.update([0, 1], mass=np.ma.masked_equal([1, 2], 2)),
    "pos is not an array of numbers": lambda s: s.update([0, 1], pos=[[1, 2, 3], [1, 2]]),
    "no body has the ID 99": lambda s: s.update([0, 99], mass=[1, 1]),
    "no body has the ID -1": lambda s: s.remove([0, -1]),
    "ID 3 twice": lambda s: s.remove([3, 3]),
    "not a mask": lambda s: s.remove(s.particles.mass > 0),
    r"whole numbers of 64 bits, not 1\.5": lambda s: s.remove(1.5),
    "would leave no bodies": lambda s: s.remove(s.particles.id),
    "are both at": lambda s: s.add(mass=1, pos=s.particles.pos[0], vel=[0, 0, 0]),
    "at least one of": lambda s: s.update(0),
    "letters, digits and underscores": lambda s: s.update(0, mass=1, attributes={".radius": 1}),
    "cannot have the name 'mass'": lambda s: s.update(0, attributes={"mass": 1}),
    "would round": lambda s: s.update(0, attributes={"gaia": 2**60 + 1}),
    "time must be finite": lambda s: s.advance(np.nan),
    "must be one number": lambda s: s.advance([1, 2]),
    r"from t = 0\.1 to 0\.05": lambda s: s.advance(0.05),
    "has no table": lambda s: s.table("transits"),
    "no such file or directory": lambda s: s.save("missing/state.firn"),
}


@pytest.mark.parametrize("message", BAD_CALLS)
def test_a_bad_call_changes_nothing(message: str) -> None:
    sim, twin = firn.Simulation(small()), firn.Simulation(small())
    sim.advance(0.1)
    with pytest.raises(firn.InputError, match=message):
        BAD_CALLS[message](sim)
    for one in (sim, twin):
        one.advance(0.2)
        one.add(mass=0, pos=[5, 0, 0], vel=[0, 0, 0])
    assert_same_bits(sim.particles, twin.particles)
    np.testing.assert_equal(sim.diagnostics(), twin.diagnostics())


BAD_STARTS: dict[str, Callable[[], Any]] = {
    r"^ic\.n ": lambda: firn.Simulation({"ic": {"n": -1}}),
    r"gravity\.softening.*nan": lambda: firn.Simulation(small(gravity={"softening": np.nan})),
    r"^ic is required": lambda: firn.Simulation({}),
    "must be strings": lambda: firn.Simulation({1: 2}),  # type: ignore[dict-item]
    "has a dot": lambda: firn.Simulation({"ic.n": 2}),
    r"ic\.n cannot be <object": lambda: firn.Simulation({"ic": {"n": object()}}),
    "dict of tables or a path": lambda: firn.Simulation(3),  # type: ignore[arg-type]
    "no such file": lambda: firn.Simulation("missing.toml"),
    "all of mass, pos and vel": lambda: firn.Simulation({}, mass=[1], pos=[[0, 0, 0]]),
    r"cannot have \[ic\]": lambda: binary(small()),
    "two bodies have the ID 4": lambda: binary(id=[4, 4]),
    "there are no bodies": lambda: firn.Simulation({}, mass=[], pos=[], vel=[]),
    "damaged, or not a checkpoint": lambda: firn.Simulation.restore(cluster_file()),
    "is a directory": lambda: firn.Simulation.restore("."),
    "needs a folder": lambda: firn.run(small(time={"end": 1})),
    "holds no run": lambda: firn.load("."),
}


@pytest.mark.parametrize("message", BAD_STARTS)
def test_a_bad_start_is_refused(message: str) -> None:
    with pytest.raises(firn.InputError, match="(?i)" + message):
        BAD_STARTS[message]()


def test_an_unknown_key_has_the_message_of_the_command(command: Command) -> None:
    path = Path("c.toml").absolute()
    path.write_text("time.end = 1\n[ic]\nmodle = 'king'\n")
    printed = command("run", str(path), status=2).stderr.strip()
    with pytest.raises(ValueError, match="modle") as from_file:
        firn.Simulation(path)
    with pytest.raises(firn.InputError) as from_dict:
        firn.Simulation({"ic": {"modle": "king"}})
    assert printed == f"firn: {from_file.value}" == f"firn: {path}, line 3: {from_dict.value}"


def test_text_in_a_dict_stays_text() -> None:
    name = "a \"b\" \\ \x7f\n= '星' 🌟.txt"
    firn.initial_conditions(small()).write(name)
    assert len(firn.Simulation({"ic": {"path": name}}).particles) == 32
