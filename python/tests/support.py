"""Systems and comparisons for the tests."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import firn

ROOT = Path(__file__).parents[2]
Command = Callable[..., "subprocess.CompletedProcess[str]"]

# A mass spectrum, binaries and tracers, with escapers and mergers within the first time unit.
CLUSTER = """
escapers = {radius = 2.0, every = 0.25}
collisions = {radius = 0.002}
hardware = {threads = 1}
output = {snapshot_every = 0.5, diagnostics_every = 0.25, report = false}
time = {end = 1.0}

[ic]
n = 96
seed = 3
tracers = 2
virial_ratio = 0.9
masses = {function = "kroupa", max = 5}
binaries = {count = 6, semi_major_axis = [1e-3, 1e-2]}
"""


def cluster_file() -> Path:
    path = Path("cluster.toml")
    path.write_text(CLUSTER)
    return path


def small(**tables: Any) -> dict[str, Any]:
    return {"ic": {"n": 32}, "hardware": {"threads": 1}} | tables


def binary(config: dict[str, Any] | None = None, **more: Any) -> firn.Simulation:
    """Return two half masses on a circle of separation 1, with the period 2π."""
    return firn.Simulation(config, mass=[0.5, 0.5], pos=[[-0.5, 0, 0], [0.5, 0, 0]], vel=[[0, -0.5, 0], [0, 0.5, 0]], **more)


def assert_same_bits(a: firn.Particles, b: firn.Particles) -> None:
    assert a.time == b.time
    # Only files hold "bound", which takes a sum over all pairs.
    attributes = a.attributes.keys() - {"bound"}
    assert attributes == b.attributes.keys() - {"bound"}
    for name in ("id", "mass", "pos", "vel", *attributes):
        assert (a[name].shape, a[name].tobytes()) == (b[name].shape, b[name].tobytes()), name


def assert_same_table(a: firn.Table, b: firn.Table) -> None:
    assert list(a.keys()) == list(b.keys())
    for name, column in dict(a).items():
        np.testing.assert_array_equal(column, b[name], err_msg=name, strict=True)


def energy(p: firn.Particles) -> float:
    i, j = np.triu_indices(len(p), 1)
    potential = -p.G * np.sum(p.mass[i] * p.mass[j] / np.linalg.norm(p.pos[i] - p.pos[j], axis=1))
    return float(potential + 0.5 * np.sum(p.mass * np.sum(p.vel**2, axis=1)))


def engine_of(sim: firn.Simulation) -> int:
    return sim._engine._process.pid


def running(pid: int) -> bool:
    """Tell whether a process runs. An orphan that nothing has reaped does not."""
    try:
        os.kill(pid, 0)
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z" if Path("/proc").is_dir() else True
    except (ProcessLookupError, FileNotFoundError):
        return False
