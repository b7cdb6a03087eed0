"""The package's names are a promise, recorded beside those of Go and the command."""

import inspect
from collections.abc import Iterator

import pytest
from support import ROOT

import firn

RECORD = ROOT / "test/release/testdata/python.txt"
PROTOCOLS = ("__contains__", "__enter__", "__getitem__", "__iter__", "__len__")


def describe(name: str, thing: object) -> Iterator[str]:
    """Yield a line for each thing that a caller can depend on, so that parameters may be added."""
    assert "__" in name or inspect.getdoc(thing), f"{name} has no docstring"
    if inspect.isclass(thing):
        yield f"class {name}"
        yield from (f"class {name} is a {base.__name__}" for base in thing.__mro__[1:-1])
        for member in vars(thing):
            if not member.startswith("_") or member in ("__init__", *PROTOCOLS):
                yield from describe(f"{name}.{member}", getattr(thing, member))
    elif callable(thing):
        yield f"function {name}"
        parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
        for place, p in enumerate(parameters):
            yield f"parameter {name} {p.name}" + ("" if p.kind is p.KEYWORD_ONLY else f" at {place}")
            if p.default is not p.empty:
                yield f"parameter {name} {p.name} = {p.default!r}"
    else:
        yield f"property {name}"


def test_no_promised_name_is_lost(request: pytest.FixtureRequest) -> None:
    present = {line for name in firn.__all__ for line in describe(name, getattr(firn, name))}
    promised = set(RECORD.read_text().splitlines())
    assert promised - present == set(), "programs may rely on these, but they are gone or changed"
    if request.config.getoption("record"):
        RECORD.write_text("".join(f"{line}\n" for line in sorted(present)))
    else:
        assert present - promised == set(), "if these are meant to stay for ever, run pytest python/tests --record"
