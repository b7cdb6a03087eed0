"""The commands `firn run`, `resume`, `ic` and `evolve`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _display, _particles, _table
from ._config import Config, PathLike, Settings, absolute
from ._display import Progress
from ._engine import command, request
from ._folder import Run
from ._particles import Particles
from ._table import Table


def run(
    config: Config,
    out: PathLike | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    force: bool = False,
    progress: Progress = False,
) -> Run:
    """Carry out a configuration in a folder, as `firn run` does. Ctrl-C leaves a checkpoint.

    Args:
        config: The tables of a TOML file as a dict, or the file's path.
        out: The folder, in the place of `output.dir`.
        overrides: Dotted keys and their values, as for `--set`.
        force: Replace a run that the folder holds.
        progress: True for a bar, or a function to call with the time reached.

    """
    fields = Settings(config, overrides).fields()
    if out is not None:
        fields["set"] += Settings({}, {"output.dir": absolute(out)}).assignments()
    with _display.reporting(progress, None) as on_progress:
        return Run(request("run", on_progress=on_progress, finish=True, force=bool(force), **fields).value)


def resume(path: PathLike, *, overrides: Mapping[str, Any] | None = None, progress: Progress = False) -> Run:
    """Go on with the run in a folder, as `firn resume` does. `{"time.end": 20}` extends it."""
    assignments = Settings({}, overrides).assignments()
    with _display.reporting(progress, None) as on_progress:
        return Run(request("resume", on_progress=on_progress, finish=True, path=absolute(path), set=assignments).value)


def initial_conditions(config: Config, overrides: Mapping[str, Any] | None = None) -> Particles:
    """Return the bodies that a configuration starts from, in the order of their IDs, as `firn ic` does."""
    particles = _particles.from_reply(request("ic", **Settings(config, overrides).fields()))
    ordered: Particles = particles[np.argsort(particles.id)]
    return ordered


def evolve(
    mass: ArrayLike,
    *,
    end: ArrayLike | None = None,
    metallicity: float | None = None,
    recipe: str | None = None,
    companion: ArrayLike | None = None,
    period: ArrayLike | None = None,
    eccentricity: float | None = None,
    kicks: bool = True,
    winds: bool = True,
    supernovae: str | None = None,
    envelope_alpha: float | None = None,
    envelope_lambda: float | None = None,
    seed: int | None = None,
) -> Table:
    """Return the life of one star or of a binary, as `firn evolve` does, with its defaults.

    Masses are in Msun, `end` is in Myr and `period` in days, unless they are astropy quantities.
    """
    numbers = {
        "mass": (mass, "Msun"),
        "end": (end, "Myr"),
        "metallicity": (metallicity, ""),
        "companion": (companion, "Msun"),
        "period": (period, "d"),
        "eccentricity": (eccentricity, ""),
        "envelope-alpha": (envelope_alpha, ""),
        "envelope-lambda": (envelope_lambda, ""),
    }
    flags = [f"--{name}={_arrays.number(name, value, unit, None)!r}" for name, (value, unit) in numbers.items() if value is not None]
    flags += [f"--{name}={value}" for name, value in (("recipe", recipe), ("supernovae", supernovae), ("seed", seed)) if value is not None]
    flags += [f"--no-{name}" for name, wanted in (("kicks", kicks), ("winds", winds)) if not wanted]
    return _table.from_csv(command("evolve", *flags), "the output of firn evolve")
