"""Checking the user's numbers, and converting those that have units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# The units of each system that has a scale, as astropy spells them.
SYSTEMS = {
    "astro": {"mass": "Msun", "length": "pc", "velocity": "km/s", "time": "Myr"},
    "solar": {"mass": "Msun", "length": "au", "velocity": "au/d", "time": "d"},
    "km": {"mass": "kg", "length": "km", "velocity": "km/s", "time": "s"},
}
DIMENSIONS = ("mass", "length", "velocity", "time")
MAX_WIDTH = 4  # of an attribute


def has_units(value: object) -> bool:
    """Tell whether a value, or any in a nested list, carries units."""
    if isinstance(value, (list, tuple)):
        return any(has_units(item) for item in value if not isinstance(item, (float, int)))
    if type(value).__module__.startswith("pandas"):  # its columns pose as attributes
        return False
    return getattr(value, "unit", None) is not None or getattr(value, "units", None) is not None


def plain(name: str, value: Any, unit: str, system: str | None) -> Any:
    """Return a value without its astropy units. `unit` is one of DIMENSIONS, or a fixed unit."""
    if not has_units(value):
        return value
    if isinstance(value, (list, tuple)):
        return [plain(name, item, unit, system) for item in value]
    if not type(getattr(value, "unit", None)).__module__.startswith("astropy"):
        raise InputError(f"{name} has units that are not astropy's; give plain numbers in the simulation's units")
    from astropy.units import Quantity

    if np.any(getattr(value, "mask", False)):
        raise InputError(f"{name} has masked values")
    if unit in DIMENSIONS:
        if system not in SYSTEMS and value.unit != "":
            raise InputError(f"{name} is in {value.unit}, but Hénon units have no scale; set units.system to astro, solar or km")
        unit = SYSTEMS[system][unit] if system in SYSTEMS else ""
    try:
        return Quantity(value).to_value(unit)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is in {value.unit or 'no unit'}, which cannot be converted to {unit or 'a plain number'}") from error


def _numbers(name: str, value: object) -> NDArray[Any]:
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {value!r:.60}")
    return array


def number(name: str, value: object, unit: str, system: str | None) -> float:
    """Return one finite number."""
    if not isinstance(value, float):
        array = _numbers(name, plain(name, value, unit, system))
        if array.ndim != 0:
            raise InputError(f"{name} must be one number, not an array of the shape {array.shape}")
        value = float(array)
    if value - value != 0:
        raise InputError(f"{name} must be finite, not {value}")
    return float(value)


def ids(name: str, value: object) -> Ints:
    """Return one ID, or several, as a new array."""
    array = np.atleast_1d(_numbers(name, sorted(value) if isinstance(value, (set, frozenset)) else value))
    if array.dtype.kind == "b":
        raise InputError(f"{name} must hold IDs, not a mask; use particles.id[mask]")
    if array.ndim != 1:
        raise InputError(f"{name} must have the shape (N,), not {array.shape}")
    with np.errstate(invalid="ignore"):
        whole = array.astype(np.int64)
    wrong = (whole != array) | ((whole < 0) != (array < 0))
    if wrong.any():
        raise InputError(f"{name} must hold whole numbers of 64 bits, not {array[wrong][0]}")
    return whole


def _finite(name: str, array: NDArray[Any]) -> Floats:
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0]
        raise InputError(f"{name}[{', '.join(map(str, place))}] is {array[tuple(place)]}; it must be finite")
    return array.astype(np.float64, order="C")


def masses(value: object, n: int, system: str | None) -> Floats:
    """Return n masses as a new array. One number stands for all."""
    array = _numbers("mass", plain("mass", value, "mass", system))
    if array.shape not in ((), (n,)):
        raise InputError(f"mass must have the shape ({n},), not {array.shape}")
    array = _finite("mass", np.broadcast_to(array, (n,)))
    if (array < 0).any():
        raise InputError(f"mass[{array.argmin()}] is {array.min()}; it must be 0 or more")
    return array


def vectors(name: str, value: object, n: int | None, system: str | None) -> Floats:
    """Return `pos` or `vel` as a new array of n rows, or of any number if n is None."""
    array = _numbers(name, plain(name, value, "length" if name == "pos" else "velocity", system))
    shape = array.shape
    if shape in ((3,), (0,)):
        array = array.reshape(-1, 3)
    if array.ndim != 2 or array.shape[1] != 3 or n not in (None, len(array)):
        raise InputError(f"{name} must have the shape ({'N' if n is None else n}, 3), not {shape}")
    return _finite(name, array)


def attributes(values: Mapping[str, ArrayLike] | None, n: int, system: str | None) -> dict[str, Floats]:
    """Return attributes as new arrays of n rows. One number stands for all, and NaN for no value."""
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"attributes must be a dict of arrays by name, not {type(values).__name__}")
    checked = {}
    for name, value in (values or {}).items():
        if not isinstance(name, str) or name in ("id", "mass", "pos", "vel"):
            raise InputError(f"an attribute cannot have the name {name!r:.60}")
        array = _numbers(name, plain(name, value, attribute_unit(name, values or {}) or "", system))
        if array.ndim == 0:
            array = np.broadcast_to(array, (n,))
        if len(array) != n or array.ndim > 2 or (array.ndim == 2 and not 1 <= array.shape[1] <= MAX_WIDTH):
            raise InputError(f"{name} must have the shape ({n},), or ({n}, k) with k up to {MAX_WIDTH}, not {array.shape}")
        if array.dtype.kind in "iu" and array.size > 0 and max(-int(array.min()), int(array.max())) > 2**53:
            raise InputError(f"{name} has whole numbers above 2**53, which an attribute would round")
        checked[name] = array.astype(np.float64, order="C")
    return checked


def attribute_unit(name: str, others: Mapping[str, object]) -> str | None:
    """Return the unit of an attribute that Firn gives a meaning. Beside a luminosity, a radius is a star's."""
    if name == "radius":
        return "Rsun" if "luminosity" in others else None
    return {"collision_radius": "length", "initial_mass": "Msun", "luminosity": "Lsun", "temperature": "K"}.get(name)
