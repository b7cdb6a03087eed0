"""The child process: interrupts, failures, forks, threads and exits."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import ROOT, assert_same_bits, binary, engine_of, running, small

import firn

FOREVER = 1e7


def interrupt(_reached: float) -> None:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(10)


def wait_until_gone(pid: int) -> None:
    deadline = time.monotonic() + 30
    while running(pid):
        assert time.monotonic() < deadline, "the engine is still running"
        time.sleep(0.01)


def test_ctrl_c_in_a_terminal_leaves_a_usable_simulation() -> None:
    script = f"""
import firn
config = {small()}
sim, twin = firn.Simulation(config), firn.Simulation(config)
try:
    print(flush=True)
    sim.advance({FOREVER})
except KeyboardInterrupt:
    goal = sim.time + 0.5
for one in (sim, twin):
    one.advance(goal)
assert sim.particles.pos.tobytes() == twin.particles.pos.tobytes()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, start_new_session=True) as python:
        python.stdout.readline()
        time.sleep(0.2)
        os.killpg(python.pid, signal.SIGINT)  # as a terminal and Jupyter do
        assert python.wait(60) == 0


def test_ctrl_c_at_any_moment_keeps_the_messages_in_step() -> None:
    n = 5000  # a message is then larger than a pipe
    pos = np.random.default_rng(1).normal(size=(n, 3))
    sim = firn.Simulation({"output": {"energy_warning": 1}}, mass=np.arange(n) == 0, pos=pos, vel=np.zeros((n, 3)))
    for k in range(40):
        timer = threading.Timer(0.002 + 0.0003 * k, os.kill, (os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            while True:
                sim.update(sim.particles.id, attributes={"mark": k})
        timer.join()
        assert np.array_equal(sim.particles.pos, pos)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_any_exception_in_an_advance_stops_it() -> None:
    sim = firn.Simulation(small())
    with pytest.raises(firn.InputError, match="while it is advancing"):
        sim.advance(FOREVER, progress=lambda _: sim.particles)
    assert 0 < sim.time == sim.particles.time < FOREVER


def test_ctrl_c_leaves_a_run_with_a_checkpoint() -> None:
    output = {"snapshot_every": FOREVER, "diagnostics_every": FOREVER, "report": False}
    with pytest.raises(KeyboardInterrupt):
        firn.run(small(time={"end": FOREVER}, output=output), "run", progress=interrupt)
    summary = firn.load("run").summary
    assert summary["status"] == "stopped"
    assert firn.resume("run", overrides={"time.end": summary["time"] + 1}).summary["status"] == "finished"
    with pytest.raises(firn.RunStopped, match="wall-time limit"):
        firn.resume("run", overrides={"time.end": FOREVER, "time.wall_limit": 0.05})


def test_a_failed_integration_is_an_exception() -> None:
    sim = firn.Simulation({"integrator": {"method": "taylor"}}, mass=[1, 1], pos=[[0, 0, 0], [1, 0, 0]], vel=np.zeros((2, 3)))
    for _ in range(2):
        with pytest.raises(firn.EngineError, match=r"t = 0\.785"):
            sim.advance(2)


def test_an_impact_ends_the_orbit() -> None:
    sim = firn.Simulation(ROOT / "python/tests/impact.toml")
    with pytest.raises(firn.OrbitEnded):
        sim.advance(1e4)
    assert np.linalg.norm(np.diff(sim.particles.pos, axis=0)) == pytest.approx(6378)


def test_a_dead_engine_is_an_exception() -> None:
    sim = firn.Simulation(small())
    with pytest.raises(firn.EngineError, match="killed by signal 9"):
        sim.advance(FOREVER, progress=lambda _: os.kill(engine_of(sim), signal.SIGKILL))
    with pytest.raises(firn.EngineError, match="killed by signal 9"):
        sim.diagnostics()
    assert "killed" in repr(sim)


def test_a_missing_engine_is_an_exception(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("FIRN_BINARY", "/no/such/firn")
    with pytest.raises(firn.EngineError, match="cannot start /no/such/firn"):
        binary()


def test_a_closed_simulation_raises_and_has_no_process() -> None:
    with binary() as sim:
        assert running(engine_of(sim))
    assert not running(engine_of(sim))
    sim.close()
    for use in (lambda: sim.advance(1), lambda: sim.particles, lambda: sim.time, lambda: sim.remove(0), lambda: sim.save("s")):
        with pytest.raises(firn.ClosedError, match="closed"):
            use()
    assert "closed" in sim._repr_html_()
    pid = engine_of(binary())
    gc.collect()
    assert not running(pid)


@pytest.mark.parametrize("ending", ["pass", "os.kill(os.getpid(), 9)"])
def test_nothing_outlives_python(ending: str) -> None:
    # A forked worker outlives its parent here, and must not keep the engine alive.
    script = f"""
import firn, os, sys, threading
sim = firn.Simulation({small()})
print(sim._engine._process.pid, flush=True)
if os.fork() == 0:
    sys.stdin.read()
    sys.exit()
busy = threading.Event()
threading.Thread(target=sim.advance, args=({FOREVER}, lambda t: busy.set()), daemon=True).start()
busy.wait()
{ending}
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as python:
        pid = int(python.stdout.readline())
        python.wait(60)
        wait_until_gone(pid)


def final_bodies(start: int | firn.Simulation) -> firn.Particles:
    sim = firn.Simulation(small(), overrides={"ic.seed": start}) if isinstance(start, int) else start
    sim.advance(0.25)
    return sim.particles


@pytest.mark.parametrize("how", ["fork", "spawn"])
def test_multiprocessing(how: str) -> None:
    sim = firn.Simulation(small())
    sim.advance(0.1)
    starts = [2, 3, sim]
    with multiprocessing.get_context(how).Pool(2) as pool:
        results = pool.map(final_bodies, starts)
    assert sim.time == 0.1
    for start, result in zip(starts, results, strict=True):
        assert_same_bits(final_bodies(start), result)


def test_a_forked_process_cannot_disturb_its_parents_simulation() -> None:
    sim = binary()

    def meddle() -> None:
        with pytest.raises(firn.ClosedError, match="forked"):
            sim.advance(1)
        sim.close()

    worker = multiprocessing.get_context("fork").Process(target=meddle)
    worker.start()
    worker.join()
    assert (worker.exitcode, sim.time) == (0, 0)


def test_threads_share_a_simulation_and_one_can_close_it() -> None:
    sim, busy = firn.Simulation(small()), threading.Event()
    with ThreadPoolExecutor(4) as pool:
        added = pool.map(lambda k: sim.add(mass=0, pos=[9, k, 0], vel=[0, 0, 0])[0], range(20))
        assert sorted(added) == list(range(32, 52))
        advancing = pool.submit(sim.advance, FOREVER, lambda _: busy.set())
        busy.wait()
        sim.close()
        assert isinstance(advancing.exception(), firn.ClosedError)


def test_each_rank_of_an_mpi_job_has_its_own_simulation(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "4")
    monkeypatch.setenv("OMPI_COMM_WORLD_RANK", "2")
    assert len(binary().particles) == 2
