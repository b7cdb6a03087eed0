"""Firn, a direct-summation N-body simulator.

    >>> import firn
    >>> sim = firn.Simulation({"ic": {"n": 128}})
    >>> sim.advance(1.0)
    >>> sim.particles.pos.shape
    (128, 3)

`Simulation` evolves bodies in memory, `run` fills a run's folder as the command does,
and `load` reads such a folder. Settings are the keys of Firn's TOML files.
"""

from ._commands import evolve, initial_conditions, resume, run
from ._errors import ClosedError, EngineError, FirnError, FirnWarning, InputError, OrbitEnded, RunStopped
from ._folder import Run, load
from ._particles import Particles, read
from ._simulation import Simulation
from ._table import Table

__version__ = "0.1.0"

__all__ = [
    "ClosedError",
    "EngineError",
    "FirnError",
    "FirnWarning",
    "InputError",
    "OrbitEnded",
    "Particles",
    "Run",
    "RunStopped",
    "Simulation",
    "Table",
    "evolve",
    "initial_conditions",
    "load",
    "read",
    "resume",
    "run",
]
