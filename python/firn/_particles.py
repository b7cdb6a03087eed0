"""Bodies at one instant, and their files."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _display
from ._arrays import Floats, Ints
from ._config import PathLike, absolute
from ._engine import Arrays, Reply, request
from ._errors import InputError, warn

if TYPE_CHECKING:
    import astropy.table
    import pandas

_OWN = ("id", "mass", "pos", "vel")


class Particles:
    """Bodies at one instant, as read-only NumPy arrays.

    An attribute such as `luminosity` is `p.luminosity` or `p["luminosity"]`, and a mask,
    a slice or rows give some of the bodies: `p[p.mass > 1]`. To change a simulation, copy
    an array and pass it to `Simulation.update`.
    """

    __module__ = "firn"
    __slots__ = ("_arrays", "_g", "_time", "_units")

    _arrays: dict[str, NDArray[Any]]
    _time: float
    _units: str | None
    _g: float | None

    def __init__(
        self,
        mass: ArrayLike,
        pos: ArrayLike,
        vel: ArrayLike,
        *,
        id: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        time: ArrayLike = 0.0,
        units: str | None = None,
        G: float | None = None,
    ) -> None:
        """Copy the arrays. IDs count from 0 unless given, and astropy quantities are converted to `units`."""
        if units not in (None, "henon", *_arrays.SYSTEMS):
            raise InputError(f"units must be henon, astro, solar or km, not {units!r:.60}")
        positions = _arrays.vectors("pos", pos, None, units)
        n = len(positions)
        ids = np.arange(n, dtype=np.int64) if id is None else _arrays.ids("id", id)
        if len(ids) != n:
            raise InputError(f"id must have the shape ({n},), not {ids.shape}")
        if len(np.unique(ids)) != n:
            raise InputError(f"two bodies have the ID {np.sort(ids)[1:][np.diff(np.sort(ids)) == 0][0]}")
        if G is not None and not _arrays.number("G", G, "", None) > 0:
            raise InputError(f"G must be positive, not {G}")
        arrays: Arrays = {"id": ids, "mass": _arrays.masses(mass, n, units), "pos": positions, "vel": _arrays.vectors("vel", vel, n, units)}
        self.__setstate__(
            ({**arrays, **_arrays.attributes(attributes, n, units)}, _arrays.number("time", time, "time", units), units, G and float(G))
        )

    @staticmethod
    def from_rebound(simulation: Any) -> "Particles":
        """Return the bodies of a REBOUND simulation, with its time and its G.

        The numbers stay as they are, in "henon" units with that G. IDs are REBOUND's
        indices, its test particles become tracers, and radii become `collision_radius`.
        """
        bodies = [
            simulation.particles[i] for i in range(simulation.N - (getattr(simulation, "N_var", 0) if hasattr(simulation, "N_real") else 0))
        ]
        mass, radius = np.array([body.m for body in bodies]), np.array([body.r for body in bodies])
        if 0 <= simulation.N_active < len(bodies):
            if simulation.testparticle_type == 1 and mass[simulation.N_active :].any():
                warn("REBOUND's test particles of type 1 keep their masses, and so also attract each other")
            else:
                mass[simulation.N_active :] = 0
        if simulation.softening > 0:
            warn(f"REBOUND's softening of {simulation.softening} is not carried over; set gravity.softening")
        return Particles(
            mass,
            [body.xyz for body in bodies],
            [body.vxyz for body in bodies],
            attributes={"collision_radius": radius} if radius.any() else None,
            time=simulation.t,
            units="henon",
            G=simulation.G,
        )

    @property
    def id(self) -> Ints:
        """The IDs, of shape (N,). Follow a body by its ID: escapers and mergers remove rows."""
        return self._arrays["id"]

    @property
    def mass(self) -> Floats:
        """The masses, of shape (N,). A body of zero mass is a tracer."""
        return self._arrays["mass"]

    @property
    def pos(self) -> Floats:
        """The positions, of shape (N, 3)."""
        return self._arrays["pos"]

    @property
    def vel(self) -> Floats:
        """The velocities, of shape (N, 3)."""
        return self._arrays["vel"]

    @property
    def attributes(self) -> Mapping[str, Floats]:
        """The further arrays with a value or a short row for each body, by name."""
        return MappingProxyType({name: a for name, a in self._arrays.items() if name not in _OWN and self._goes_by_body(a)})

    @property
    def time(self) -> float:
        """The time of the bodies."""
        return self._time

    @property
    def units(self) -> str | None:
        """The name of the unit system, if it is known."""
        return self._units

    @property
    def G(self) -> float | None:
        """The gravitational constant, if it is known."""
        return self._g

    def write(self, path: PathLike) -> None:
        """Write a file in the format of its extension, as `firn convert` does."""
        arrays, fields = for_request(self)
        request("write", arrays, path=absolute(path), finish=True, **fields)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the columns id, mass, x, y, z, vx, vy, vz and the attributes."""
        import pandas

        columns: dict[str, NDArray[Any]] = {"id": self.id, "mass": self.mass}
        columns.update(zip(("x", "y", "z", "vx", "vy", "vz"), (*self.pos.T, *self.vel.T), strict=True))
        for name, array in self.attributes.items():
            for label, column in [(name, array)] if array.ndim == 1 else [(f"{name}_{k}", c) for k, c in enumerate(array.T)]:
                columns[f"attribute_{label}" if label in columns else label] = column
        frame = pandas.DataFrame(columns, copy=True)
        frame.attrs.update(time=self.time, units=self.units)
        return frame

    def to_astropy(self) -> "astropy.table.QTable":
        """Return the columns id, mass, pos, vel and the attributes, with their units where those have a scale."""
        import astropy.table

        attributes = self.attributes
        scales = _arrays.SYSTEMS.get(self.units or "", {})
        units = {"mass": "mass", "pos": "length", "vel": "velocity"} | {
            name: _arrays.attribute_unit(name, attributes) for name in attributes
        }
        units = {name: scales.get(unit, unit) for name, unit in units.items() if unit and scales}
        columns = {name: self._arrays[name] for name in (*_OWN, *attributes)}
        return astropy.table.QTable(columns, units=units, meta={"time": self.time, "units": self.units})

    def _goes_by_body(self, array: NDArray[Any]) -> bool:
        return array.shape[:1] == self.id.shape and (array.ndim == 1 or (array.ndim == 2 and array.shape[1] <= _arrays.MAX_WIDTH))

    def __len__(self) -> int:
        return len(self.id)

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._arrays:
                raise KeyError(f"the bodies have no array {key!r}; they have {', '.join(self._arrays)}")
            return self._arrays[key]
        rows = np.atleast_1d(np.arange(len(self))[key])
        return assemble({name: a[rows] for name, a in self._arrays.items() if self._goes_by_body(a)}, self.time, self.units, self.G)

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._arrays:
            raise AttributeError(f"the bodies have no array {name!r}; they have {', '.join(self._arrays)}")
        return self._arrays[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._arrays})

    def __getstate__(self) -> tuple[Arrays, float, str | None, float | None]:
        return self._arrays, self._time, self._units, self._g

    def __setstate__(self, state: tuple[Arrays, float, str | None, float | None]) -> None:
        arrays, self._time, self._units, self._g = state
        self._arrays = dict(arrays)
        for array in arrays.values():
            array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<firn.Particles: {len(self)} bodies at t = {self.time:.9g}, with {', '.join(self._arrays)}>"

    def _repr_html_(self) -> str:
        facts = {"Bodies": len(self), "Time": _display.time(self.time, self.units), "Arrays": ", ".join(self._arrays)}
        return _display.card("firn.Particles", facts, _display.scatter(self.mass, self.pos, self.units))


def read(path: PathLike) -> Particles:
    """Read a particle file in any format that `firn convert` takes, in the file's order."""
    return from_reply(request("read", path=absolute(path)))


def assemble(arrays: Arrays, time: float, units: str | None, g: float | None) -> Particles:
    """Return bodies from arrays that need neither checking nor copying."""
    particles = Particles.__new__(Particles)
    particles.__setstate__((arrays, float(time), units or None, float(g) if g else None))
    return particles


def from_reply(reply: Reply) -> Particles:
    """Return the bodies that the engine has sent."""
    return assemble(reply.arrays, reply.value["time"], reply.value["units"], reply.value["G"])


def for_request(particles: Particles) -> tuple[Arrays, dict[str, Any]]:
    """Return the arrays and the fields of a request that carries bodies."""
    arrays = {name: particles[name] for name in (*_OWN, *particles.attributes)}
    return arrays, {"time": particles.time, "units": particles.units or "", "G": particles.G or 0}
