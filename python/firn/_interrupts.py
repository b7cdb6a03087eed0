"""Holding back Ctrl-C while a message is in transit."""

import importlib
import signal
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

# The functions of `signal` wrap these in conversions that would take a quarter of a short request.
_handlers = importlib.import_module("_signal")


class HeldInterrupts:
    """A context in which SIGINT's handler runs only inside `wait`, or at the end.

    A KeyboardInterrupt in the middle of a message would leave the pipes out of step.
    """

    def __init__(self) -> None:
        self._handler: Callable[[int, FrameType | None], Any] | None = None
        self._held = False
        self._waiting = False

    def __enter__(self) -> "HeldInterrupts":
        # Only the main thread runs handlers, and SIG_IGN and SIG_DFL raise nothing.
        if threading.current_thread() is threading.main_thread():
            handler = _handlers.getsignal(signal.SIGINT)
            if callable(handler):
                self._handler = handler
                _handlers.signal(signal.SIGINT, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        if self._handler is not None:
            _handlers.signal(signal.SIGINT, self._handler)
            self._deliver()

    def wait(self, blocking: Callable[[], object]) -> None:
        """Call a function that may be interrupted without harm."""
        try:
            self._waiting = True
            self._deliver()
            blocking()
        finally:
            self._waiting = False

    def _receive(self, _number: int, frame: FrameType | None) -> None:
        self._held = True
        if self._waiting:
            self._deliver(frame)

    def _deliver(self, frame: FrameType | None = None) -> None:
        if self._held and self._handler is not None:
            self._held = False
            self._handler(signal.SIGINT, frame)
