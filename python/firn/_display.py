"""The progress bar, and what a notebook shows."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from html import escape
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import SYSTEMS, Floats
from ._engine import OnProgress

Progress = bool | Callable[[float], object]

_BAR_WIDTH = 20
_LOG_SECONDS = 10  # between the lines that stand for a bar in a file
_PICTURE = 240  # pixels
_MOST_DOTS = 2000
_MOST_ROWS = 10


@contextlib.contextmanager
def reporting(progress: Progress, start: float | None) -> Iterator[OnProgress | None]:
    """Yield the listener for the engine's progress. Without `start`, the first report sets it."""
    if callable(progress):
        yield lambda reached, _goal: progress(float(reached))
    elif progress:
        bar = _Bar(start)
        try:
            yield bar.show
            bar.complete()
        finally:
            bar.close()
    else:
        yield None


class _Bar:
    """One line on standard error, which terminals and notebooks both redraw after a carriage return."""

    def __init__(self, start: float | None) -> None:
        self._start = start
        self._goal: float | None = None
        self._began = monotonic()
        self._shown = -math.inf
        self._redraws = sys.stderr.isatty() or "ipykernel" in sys.modules

    def show(self, reached: float, goal: float) -> None:
        now = monotonic()
        if self._start is None:
            self._start, self._began = reached, now
        self._goal = goal
        if not self._redraws and now < self._shown + _LOG_SECONDS and reached != goal:
            return
        self._shown = now
        done = 1.0 if reached == goal else min(max((reached - self._start) / ((goal - self._start) or math.inf), 0), 1)
        line = f"{math.floor(100 * done):3d}% |{'#' * int(_BAR_WIDTH * done):<{_BAR_WIDTH}}| t = {reached:.5g}"
        if 0 < done < 1:
            line += f", {(now - self._began) * (1 - done) / done:.0f} s left"
        print(f"\r{line:<60}" if self._redraws else f"{line}\n", end="", file=sys.stderr, flush=True)

    def complete(self) -> None:
        if self._goal is not None:
            self.show(self._goal, self._goal)

    def close(self) -> None:
        if self._goal is not None and self._redraws:
            print(file=sys.stderr)


def time(t: float, units: str | None) -> str:
    """Return a time with its unit."""
    return f"{t:.9g} {SYSTEMS.get(units or '', {}).get('time', '')}".strip()


def card(title: str, facts: Mapping[str, object], picture: str = "") -> str:
    """Return HTML with a table of facts beside a picture."""
    lines = "".join(f'<tr><th>{escape(name)}</th><td style="text-align:left">{_cell(value)}</td></tr>' for name, value in facts.items())
    table = f"<table><caption>{escape(title)}</caption>{lines}</table>"
    return f'<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:start">{table}{picture}</div>'


def rows(columns: Mapping[str, NDArray[Any]], count: int) -> str:
    """Return HTML with the first and the last rows of a table."""
    half = _MOST_ROWS // 2
    shown = range(count) if count <= _MOST_ROWS else [*range(half), None, *range(count - half, count)]
    head = "".join(f"<th>{escape(name)}</th>" for name in columns)
    body = "".join(
        "<tr>" + "".join(f"<td>{'…' if row is None else _cell(c[row])}</td>" for c in columns.values()) + "</tr>" for row in shown
    )
    return f"<table><caption>{count} rows</caption><tr>{head}</tr>{body}</table>"


def _cell(value: object) -> str:
    return escape(f"{value:.6g}" if isinstance(value, float) else str(value))


def scatter(mass: Floats, pos: Floats, units: str | None) -> str:
    """Return an SVG picture of the x-y plane about the median position, with nine bodies in ten or more."""
    if len(mass) == 0:
        return ""
    stride = -(-len(mass) // _MOST_DOTS)
    offsets = pos[::stride, :2] - np.median(pos[:, :2], axis=0)
    distances = np.abs(offsets).max(axis=1)
    reach = 1.2 * float(np.quantile(distances, 0.9 if len(mass) > 30 else 1)) or 1.0
    inside = distances < reach
    radii = np.clip(np.cbrt(mass[::stride] / (mass.mean() or 1)) * (1 if len(mass) > 30 else 3), 0.6, 5)
    pixels = _PICTURE / 2 * (1 + offsets * [1, -1] / reach)
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r:.1f}"/>' for (x, y), r in zip(pixels[inside], radii[inside], strict=True))
    label = f"x-y plane, {2 * reach:.3g} {SYSTEMS.get(units or '', {}).get('length', '')} across"
    return (
        f'<svg role="img" aria-label="{label}" width="{_PICTURE}" height="{_PICTURE + 18}" fill="currentColor">'
        f'<rect width="{_PICTURE}" height="{_PICTURE}" opacity="0.05"/><g opacity="0.6">{dots}</g>'
        f'<text y="{_PICTURE + 14}" font-size="12">{label}</text></svg>'
    )
