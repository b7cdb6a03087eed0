"""Measure what driving a simulation from Python costs: python python/benchmark.py [trip|cluster]."""

import os
import statistics
import sys
import time
from pathlib import Path

import firn

CLUSTER = Path(__file__).parents[1] / "configs/bench/cluster-16k.toml"


def round_trip() -> None:
    """Time an advance of three bodies that then reads them."""
    sim = firn.Simulation({"ic": {"n": 3}})
    seconds = []
    for k in range(1, 3001):
        began = time.perf_counter()
        sim.advance(k / 1024)
        _ = sim.particles.pos
        seconds.append(time.perf_counter() - began)
    print(f"3 bodies, one advance and read: median {1e3 * statistics.median(seconds):.3f} ms, mean {1e3 * statistics.mean(seconds):.3f} ms")


def cluster(calls: int) -> tuple[float, float]:
    """Return the wall time of one time unit of 16384 stars, and the CPU time of both processes with their start."""
    cpu = sum(os.times()[:4])
    with firn.Simulation(CLUSTER, overrides={"hardware.threads": 1}) as sim:
        began = time.perf_counter()
        for k in range(1, calls + 1):
            sim.advance(k / calls)
            _ = sim.particles.pos
        wall = time.perf_counter() - began
    return wall, sum(os.times()[:4]) - cpu


if __name__ == "__main__":
    if "cluster" not in sys.argv:
        round_trip()
    if "trip" not in sys.argv:
        for name, one, hundred in zip(("wall", "CPU"), cluster(1), cluster(100), strict=True):
            print(f"16384 stars, {name} time: one call {one:.2f} s, a hundred {hundred:.2f} s, ratio {hundred / one:.2f}")
