"""A simulation in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _display, _particles, _table
from ._arrays import Ints
from ._config import Config, PathLike, Settings, absolute
from ._display import Progress
from ._engine import Arrays, Engine
from ._errors import FirnError, InputError
from ._particles import Particles
from ._table import Table

# Above this, a notebook's display leaves out what needs a sum over all pairs.
_MOST_BODIES_TO_MEASURE = 32768


class Simulation:
    """A system under way, in the units of its configuration.

    Its orbit has the same bits as the command's, whenever it is looked at. A call that
    raises `InputError` has changed nothing. The work is done by a child process, which
    ends on `close`, at the end of a `with` block, or with this object. Pickling or
    copying gives an independent simulation that goes on with the same bits.
    """

    __module__ = "firn"
    __slots__ = ("__weakref__", "_engine", "_facts")

    _engine: Engine
    _facts: dict[str, Any]

    def __init__(
        self,
        config: Config | None = None,
        particles: Particles | None = None,
        *,
        mass: ArrayLike | None = None,
        pos: ArrayLike | None = None,
        vel: ArrayLike | None = None,
        id: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        """Start a simulation.

        Args:
            config: The tables of a TOML file as a dict, or the file's path. `time.end`
                is optional, and sets only the direction of time.
            particles: Bodies in the place of `[ic]`. Their time and their units apply
                where the configuration has none.
            mass: With `pos` and `vel`, the bodies as arrays, of shape (N,).
            pos: The positions, of shape (N, 3).
            vel: The velocities, of shape (N, 3).
            id: The IDs, which otherwise count from 0.
            attributes: Further arrays by name, which follow the IDs.
            overrides: Dotted keys and their values, as for `--set`.

        """
        settings = Settings({} if config is None else config, overrides)
        given = [mass, pos, vel, id, attributes]
        if any(value is not None for value in given):
            if particles is not None or mass is None or pos is None or vel is None:
                raise InputError("give the bodies either as particles, or as all of mass, pos and vel")
            system = settings.system() if _arrays.has_units([mass, pos, vel]) or attributes else ""
            particles = Particles(mass, pos, vel, id=id, attributes=attributes, units=system or None)
        if particles is None:
            self._start("open", None, settings.fields())
        elif isinstance(particles, Particles):
            arrays, fields = _particles.for_request(particles)
            self._start("open", arrays, fields | settings.fields())
        else:
            raise InputError(f"particles must be a firn.Particles, not {type(particles).__name__}; see also Particles.from_rebound")

    def _start(self, op: str, arrays: Arrays | None, fields: dict[str, Any]) -> None:
        self._engine = Engine()
        try:
            self._facts = self._engine.call(op, arrays, finish=False, **fields).value
        except BaseException:
            self._engine.close()
            raise

    @classmethod
    def restore(cls, path: PathLike, overrides: Mapping[str, Any] | None = None) -> "Simulation":
        """Return the simulation in a file from `save`, or in the newest checkpoint of a run's folder.

        `overrides` may change the keys that `firn resume --set` may.
        """
        simulation = cls.__new__(cls)
        simulation._start("restore", None, {"path": absolute(path), "set": Settings({}, overrides).assignments()})
        return simulation

    def save(self, path: PathLike) -> None:
        """Write the whole state to a file, which is replaced atomically."""
        self._engine.call("save", path=absolute(path))

    @property
    def time(self) -> float:
        """The present time."""
        return float(self._engine.ask("status").value["time"])

    @property
    def units(self) -> str:
        """The unit system: "henon", "astro", "solar" or "km"."""
        return str(self._facts["units"])

    @property
    def G(self) -> float:
        """The gravitational constant, in length × velocity² / mass."""
        return float(self._facts["G"])

    @property
    def particles(self) -> Particles:
        """The bodies at the present time, in the order of their IDs. Later steps and edits leave them as they are."""
        return _particles.from_reply(self._engine.ask("particles"))

    def advance(self, time: ArrayLike, progress: Progress = False) -> None:
        """Integrate to exactly this time, which is not a duration.

        Ctrl-C stops at some time on the way, from where the simulation can go on.
        `progress=True` shows a bar; a function instead is called with the time reached.

        Raises:
            EngineError: The integration has failed, and cannot go on.
            OrbitEnded: The orbit has ended earlier, as on an impact.

        """
        goal = _arrays.number("time", time, "time", self.units)
        with _display.reporting(progress, self.time if progress else None) as on_progress:
            self._engine.call("advance", on_progress=on_progress, time=goal)

    def update(
        self,
        ids: ArrayLike,
        *,
        mass: ArrayLike | None = None,
        pos: ArrayLike | None = None,
        vel: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """Give the bodies with these IDs new values, with a row for each ID.

        The energy that an edit brings or takes goes into `energy_removed`, and does not
        count as error. A new attribute is NaN for the other bodies.
        """
        arrays: dict[str, NDArray[Any]] = {"id": _arrays.ids("ids", ids)}
        n = len(arrays["id"])
        if mass is not None:
            arrays["mass"] = _arrays.masses(mass, n, self.units)
        for name, vectors in (("pos", pos), ("vel", vel)):
            if vectors is not None:
                arrays[name] = _arrays.vectors(name, vectors, n, self.units)
        arrays |= _arrays.attributes(attributes, n, self.units)
        if len(arrays) == 1:
            raise InputError("update needs at least one of mass, pos, vel and attributes")
        self._engine.call("update", arrays)

    def add(self, *, mass: ArrayLike, pos: ArrayLike, vel: ArrayLike, attributes: Mapping[str, ArrayLike] | None = None) -> Ints:
        """Add one body or several, and return their IDs, which no body has had before."""
        arrays, _ = _particles.for_request(Particles(mass, pos, vel, attributes=attributes, units=self.units))
        return self._engine.call("add", arrays).arrays["id"].copy()

    def remove(self, ids: ArrayLike) -> None:
        """Remove the bodies with these IDs."""
        self._engine.call("remove", {"id": _arrays.ids("ids", ids)})

    def diagnostics(self) -> dict[str, float]:
        """Return the row that diagnostics.csv would get now, by column. It costs a sum over all pairs."""
        return dict(self.table("diagnostics")[0])

    def binaries(self) -> Table:
        """Return the bound pairs at the present time, with the columns of binaries.csv."""
        return self.table("binaries")

    def events(self) -> Table:
        """Return all events since the start, with the columns of events.csv."""
        return self.table("events")

    def table(self, name: str) -> Table:
        """Return another table that a run's folder would hold, such as "elements" or "transits"."""
        return _table.from_engine(self._engine.call("table", name=str(name)).arrays)

    def close(self) -> None:
        """End the engine's process, and release its threads and devices."""
        self._engine.close()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> bytes:
        return self._engine.call("save").arrays["saved"].tobytes()

    def __setstate__(self, saved: bytes) -> None:
        self._start("restore", {"saved": np.frombuffer(saved, np.uint8)}, {})

    def __repr__(self) -> str:
        try:
            status = self._engine.call("status").value
        except FirnError as error:
            return f"<firn.Simulation: {error}>"
        return f"<firn.Simulation: {status['n']} bodies at t = {_display.time(status['time'], self.units)}, method {self._facts['method']}>"

    def _repr_html_(self) -> str:
        facts = {"Method": self._facts["method"], "Hardware": self._facts["hardware"], "Units": self.units}
        try:
            p = self.particles
            facts = {"Time": _display.time(p.time, self.units), "Bodies": len(p), "Mass": float(p.mass.sum())} | facts
            if len(p) <= _MOST_BODIES_TO_MEASURE:
                row = self.diagnostics()
                facts |= {"Energy": row["energy"], "Energy error": f"{row['energy_error']:.1e}", "Binaries": len(self.binaries())}
            facts["Events"] = len(self.events())
        except FirnError as error:
            return _display.card("firn.Simulation", facts | {"State": error})
        return _display.card("firn.Simulation", facts, _display.scatter(p.mass, p.pos, self.units))
