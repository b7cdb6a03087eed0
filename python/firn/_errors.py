"""The package's exceptions and its warning."""

import os
import sys
import warnings
from types import FrameType


class FirnError(Exception):
    """The base of Firn's exceptions."""

    __module__ = "firn"


class InputError(FirnError, ValueError):
    """A bad setting, array or file. Nothing has changed."""

    __module__ = "firn"


class ClosedError(InputError):
    """The simulation is closed, or belongs to the process that this one was forked from."""

    __module__ = "firn"


class EngineError(FirnError, RuntimeError):
    """The integration has failed, or the engine's process has died."""

    __module__ = "firn"


class OrbitEnded(FirnError):
    """The orbit has ended by itself, as on an impact. The simulation holds that moment."""

    __module__ = "firn"


class RunStopped(FirnError):
    """A run has met its wall-time limit or a STOP file. `firn.resume` goes on with it."""

    __module__ = "firn"


class FirnWarning(UserWarning):
    """What the command would print as a warning, such as a large energy error."""

    __module__ = "firn"


def warn(message: str) -> None:
    """Issue a warning at the line that called the package."""
    package = os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FirnWarning, stacklevel=level)
