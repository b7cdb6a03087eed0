"""Turning a dict of settings into the TOML that the engine reads."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arrays
from ._engine import request
from ._errors import InputError

PathLike = str | os.PathLike[str]
Config = Mapping[str, Any] | PathLike

_MAX_NESTING = 16

# How astropy spells the fixed units in the keys' descriptions.
_FIXED_UNITS = {"degrees": "deg", "wall-clock s": "s", "days": "d", "W/m²": "W/m2", "kg/m³": "kg/m3", "m²/kg": "m2/kg"}


def absolute(path: PathLike) -> str:
    """Return a path that the engine finds, whatever folder it was started in."""
    if not isinstance(path, (str, os.PathLike)) or os.fspath(path) == "":
        raise InputError(f"expected a path, not {path!r:.60}")
    return os.path.join(os.getcwd(), os.path.expanduser(path))


class Settings:
    """A configuration with overrides, which are dotted keys as for `--set`."""

    def __init__(self, config: Config, overrides: Mapping[str, Any] | None) -> None:
        if not isinstance(config, (Mapping, str, os.PathLike)):
            raise InputError(f"the configuration must be a dict of tables or a path, not {type(config).__name__}")
        if overrides is not None and not isinstance(overrides, Mapping):
            raise InputError(f'overrides must be a dict such as {{"ic.n": 64}}, not {type(overrides).__name__}')
        self._config = config
        self._overrides = dict(overrides or {})
        self._key_units: dict[str, str] | None = None
        self._system: str | None = None

    def fields(self) -> dict[str, Any]:
        """Return the fields of a request that carry the settings."""
        return self._document() | {"set": self.assignments()}

    def assignments(self) -> list[str]:
        """Return the overrides as the command takes them."""
        return [f"{key}={self._value(key, value, 1)}" for key, value in self._overrides.items() if value is not None]

    def system(self) -> str:
        """Return `units.system`, or "" if it is not given."""
        if self._system is None:
            given = self._overrides.get("units.system")
            if given is None and isinstance(self._config, Mapping):
                table = self._config.get("units")
                given = table.get("system") if isinstance(table, Mapping) else None
            elif given is None:
                given = request("system", **self._document()).value
            self._system = given if isinstance(given, str) else ""
        return self._system

    def _document(self) -> dict[str, Any]:
        if isinstance(self._config, Mapping):
            return {"config": "\n".join(self._pairs("", self._config, 1))}
        return {"path": absolute(self._config)}

    def _pairs(self, path: str, table: Mapping[Any, Any], depth: int) -> list[str]:
        """Return the lines of a table. None stands for a key that is not given."""
        pairs = []
        for key, value in table.items():
            if not isinstance(key, str):
                raise InputError(f"the keys of {path or 'the configuration'} must be strings, not {key!r:.60}")
            if "." in key:
                raise InputError(f"the key {key!r:.60} has a dot; nest the tables, or give it in overrides")
            if value is not None:
                pairs.append(f"{_quote(key)} = {self._value(f'{path}.{key}'.lstrip('.'), value, depth)}")
        return pairs

    def _value(self, key: str, value: Any, depth: int) -> str:
        if depth > _MAX_NESTING:
            raise InputError(f"{key} nests deeper than the limit of {_MAX_NESTING}")
        if isinstance(value, Mapping):
            return "{" + ", ".join(self._pairs(key, value, depth + 1)) + "}"
        if isinstance(value, (list, tuple, range)):
            return "[" + ", ".join(self._value(key, item, depth + 1) for item in value) + "]"
        if _arrays.has_units(value):
            value = _arrays.plain(key, value, self._unit_of(key), self.system())
        if isinstance(value, np.floating):
            value = float(value)
        if isinstance(value, (np.ndarray, np.generic)):
            return self._value(key, value.tolist(), depth + 1)
        if isinstance(value, (str, os.PathLike)):
            return _quote(os.fspath(value))
        if isinstance(value, (bool, int, float)):
            return str(value).lower()
        raise InputError(f"{key} cannot be {value!r:.60}; give a number, a string, a list or a dict")

    def _unit_of(self, key: str) -> str:
        if self._key_units is None:
            self._key_units = request("units").value
        unit = self._key_units.get(re.sub(r"\[\d+\]", "", key), "")
        return _FIXED_UNITS.get(unit, unit)


def _quote(text: str) -> str:
    # TOML has JSON's escapes, but for surrogate pairs, and must escape DEL.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
