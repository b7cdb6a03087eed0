"""Tables of named columns, and reading them from CSV."""

import csv
import io
from collections.abc import Iterator, KeysView, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _display
from ._errors import InputError

if TYPE_CHECKING:
    import astropy.table
    import pandas

# A column's type cannot be told from its values: a float may be written as 1, and a table be empty.
_TEXTS = frozenset({"event", "ids", "detail"})
_INTEGERS = frozenset({"n", "id", "id1", "id2", "hard", "body", "about", "type", "type1", "type2"})


class Table:
    """Columns of equal length, as in one of a run's CSV files.

    `table["time"]` is a column, `table[0]` a row as a dict, and `table[mask]` a table of
    some rows. Its length and its iteration go by rows, and `in` and `keys` by columns.
    """

    __module__ = "firn"

    def __init__(self, columns: Mapping[str, ArrayLike]) -> None:
        """Copy the columns."""
        self._columns: dict[str, NDArray[Any]] = {name: np.array(column, ndmin=1) for name, column in columns.items()}
        if len({len(column) for column in self._columns.values()}) > 1:
            raise InputError("the columns of a table must have one length")

    def keys(self) -> KeysView[str]:
        """Return the names of the columns, so that `dict(table)` works."""
        return self._columns.keys()

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a copy as a DataFrame."""
        import pandas

        return pandas.DataFrame(self._columns, copy=True)

    def to_astropy(self) -> "astropy.table.Table":
        """Return a copy as an astropy table, without units."""
        import astropy.table

        return astropy.table.Table(
            {name: column.astype(str) if column.dtype == object else column for name, column in self._columns.items()}
        )

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._columns:
                raise KeyError(f"the table has no column {key!r}; it has {', '.join(self._columns) or 'none yet'}")
            return self._columns[key]
        if isinstance(key, (int, np.integer)):
            row = range(len(self))[key]
            return {name: column.item(row) for name, column in self._columns.items()}
        return Table({name: column[key] for name, column in self._columns.items()})

    def __repr__(self) -> str:
        return f"<firn.Table: {len(self)} rows of {', '.join(self._columns)}>"

    def _repr_html_(self) -> str:
        return _display.rows(self._columns, len(self))


def from_engine(arrays: Mapping[str, NDArray[Any]]) -> Table:
    """Return a table with the types that it would have from its file."""
    return Table({name: a if a.dtype == object else a.astype(_type_of(name)) for name, a in arrays.items()})


def _type_of(name: str) -> type:
    return object if name in _TEXTS else np.int64 if name in _INTEGERS else np.float64


def from_csv(text: str, source: str) -> Table:
    """Parse one of Firn's tables. Errors call it `source`."""
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)  # a spreadsheet may have saved it again
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, row) for row in reader if any(cell.strip() for cell in row)]
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}") from error
    if not rows:
        return Table({})
    names = [name.strip() for name in rows[0][1]]
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError(f"{source}, line {rows[0][0]}: expected a header of distinct names, separated by commas")
    for line, row in rows:
        if len(row) != len(names):
            raise InputError(f"{source}, line {line}: the row has {len(row)} values, and the header {len(names)}")
    lines = [line for line, _ in rows[1:]]
    return Table({name: _column(name, [row[k] for _, row in rows[1:]], lines, source) for k, name in enumerate(names)})


def _column(name: str, cells: list[str], lines: Sequence[int], source: str) -> NDArray[Any]:
    kind = _type_of(name)
    if kind is np.float64:
        cells = [cell or "nan" for cell in cells]
    try:
        return np.array(cells, dtype=kind)
    except (ValueError, OverflowError):
        bad = [k for k, cell in enumerate(cells) if not _parses(cell, kind)]
    if all(cell[:1].isalpha() for cell in cells):  # words, in a column that this module does not know
        return np.array(cells, dtype=object)
    expected = "a whole number" if kind is np.int64 else "a number"
    raise InputError(f"{source}, line {lines[bad[0]]}: {name} is {cells[bad[0]]!r:.40}, which is not {expected}")


def _parses(cell: str, kind: type) -> bool:
    try:
        np.array([cell], dtype=kind)
    except (ValueError, OverflowError):
        return False
    return True
