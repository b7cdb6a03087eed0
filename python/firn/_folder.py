"""Reading a run's folder."""

import importlib.util
import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np

from . import _display, _particles, _table
from ._config import PathLike, absolute
from ._engine import command
from ._errors import InputError
from ._particles import Particles
from ._table import Table

_SNAPSHOT = re.compile(r"(\d{6,})\.(npz|txt|csv|hdf5)")


class Run:
    """The output in a run's folder.

    Each part is read when it is first used, and then stays as it is, so the columns of
    a run in progress fit together. `refresh` looks again.
    """

    __module__ = "firn"

    def __init__(self, path: PathLike) -> None:
        """Open a folder, as `firn.load` does."""
        self._path = Path(absolute(path))
        if not self._path.is_dir():
            raise InputError(f"{path} is not a folder" + ("; firn.read reads a particle file" if self._path.exists() else ""))
        if not any((self._path / name).exists() for name in ("snapshots", "checkpoints", "diagnostics.csv")):
            raise InputError(f"{path} holds no run")
        self._tables: dict[str, Table] = {}
        self._snapshots: _Snapshots | None = None

    def refresh(self) -> None:
        """Forget what has been read, to see what a run in progress has added."""
        self._tables, self._snapshots = {}, None

    @property
    def path(self) -> Path:
        """The folder."""
        return self._path

    @property
    def snapshots(self) -> Sequence[Particles]:
        """The snapshots in order. Each is read when it is indexed, and is not kept."""
        if self._snapshots is None:
            names = [path.name for path in (self._path / "snapshots").glob("*") if _SNAPSHOT.fullmatch(path.name)]
            self._snapshots = _Snapshots(
                [self._path / "snapshots" / name for name in sorted(names, key=lambda name: int(name.partition(".")[0]))]
            )
        return self._snapshots

    @property
    def diagnostics(self) -> Table:
        """The rows of diagnostics.csv."""
        return self.table("diagnostics")

    @property
    def events(self) -> Table:
        """The rows of events.csv."""
        return self.table("events")

    @property
    def binaries(self) -> Table:
        """The rows of binaries.csv: the bound pairs in each snapshot."""
        return self.table("binaries")

    @property
    def summary(self) -> dict[str, Any] | None:
        """The content of summary.json, or None while the run is under way."""
        path = self._path / "summary.json"
        try:
            return dict(json.loads(path.read_bytes()))
        except FileNotFoundError:
            return None
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"{path} cannot be read: {error}") from error

    def table(self, name: str) -> Table:
        """Return the rows of the file `name` + ".csv", such as "elements" or "transits"."""
        if name not in self._tables:
            self._tables[name] = self._read_table(self._path / f"{name}.csv")
        return self._tables[name]

    def _read_table(self, path: Path) -> Table:
        under_way = not (self._path / "summary.json").exists()
        try:
            data = path.read_bytes()
        except OSError as error:
            if under_way and isinstance(error, FileNotFoundError) and path.stem in ("diagnostics", "events", "binaries"):
                return Table({})
            others = ", ".join(sorted(table.stem for table in self._path.glob("*.csv")))
            raise InputError(f"{path} cannot be read: {error.strerror}; the run has the tables {others}") from error
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
        if under_way:
            text = text[: text.rfind("\n") + 1]  # the last row may be half written
        return _table.from_csv(text, str(path))

    def report(self, export: str | Sequence[str] = ()) -> Path:
        """Write report.html and return its path. `export` also writes each plot to figures/, as "svg" or "png"."""
        formats = [export] if isinstance(export, str) else export
        command("report", *(f"--export={name}" for name in formats), str(self._path))
        return self._path / "report.html"

    def __repr__(self) -> str:
        return f"<firn.Run: {self._path}, {(self.summary or {}).get('status', 'under way')}, {len(self.snapshots)} snapshots>"

    def _repr_html_(self) -> str:
        summary = self.summary or {"status": "under way"}
        facts = {
            key.replace("_", " ").capitalize(): summary[key]
            for key in ("status", "reason", "warning", "method", "time", "n", "energy_error")
            if key in summary
        }
        last = self.snapshots[-1] if self.snapshots else None
        picture = "" if last is None else _display.scatter(last.mass, last.pos, last.units)
        return _display.card("firn.Run", {"Folder": self._path, **facts, "Snapshots": len(self.snapshots)}, picture)


def load(path: PathLike) -> Run:
    """Open a run's folder, also that of a run in progress."""
    return Run(path)


class _Snapshots(Sequence[Particles]):
    def __init__(self, paths: list[Path]) -> None:
        self._paths = paths

    def __len__(self) -> int:
        return len(self._paths)

    @overload
    def __getitem__(self, index: int) -> Particles: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Particles]: ...
    def __getitem__(self, index: int | slice) -> Particles | Sequence[Particles]:
        if isinstance(index, slice):
            return _Snapshots(self._paths[index])
        path = self._paths[index]
        try:
            if path.suffix == ".npz":
                return _read_npz(path)
            if path.suffix == ".hdf5" and importlib.util.find_spec("h5py") is not None:
                return _read_hdf5(path)
        except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile):
            pass  # the engine takes more layouts, and says what is wrong with the others
        return _particles.read(path)

    def __repr__(self) -> str:
        return f"<{len(self)} snapshots>"


def _read_npz(path: Path) -> Particles:
    with path.open("rb") as file, np.load(file) as archive:
        arrays = {name: archive[name] for name in dict.fromkeys(["id", "mass", "pos", "vel", *archive.files])}
    time, units, g = arrays.pop("time").item(), arrays.pop("units").item(), arrays.pop("G").item()
    return _particles.assemble(arrays, time, units, g)


def _read_hdf5(path: Path) -> Particles:
    """Read a snapshot with h5py, since the engine in a wheel has no HDF5."""
    import h5py

    with h5py.File(path) as file:
        stars, own = file["PartType4"], file["Firn"]
        arrays = {
            "id": stars["ParticleIDs"][()].astype(np.int64),
            "mass": stars["Masses"][()],
            "pos": stars["Coordinates"][()],
            "vel": stars["Velocities"][()],
        }
        arrays |= {name: np.asarray(array[()]) for name, array in own.items()}
        units = own.attrs["units"]
        return _particles.assemble(arrays, own.attrs["time"], units.decode() if isinstance(units, bytes) else units, own.attrs["G"])
