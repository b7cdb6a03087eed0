"""The child process that does the work. internal/cli/serve describes its messages."""

import contextlib
import functools
import json
import math
import os
import re
import select
import subprocess
import tempfile
import threading
import weakref
from collections.abc import Callable, Mapping
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _firn_command import program

from ._errors import ClosedError, EngineError, FirnError, InputError, OrbitEnded, RunStopped, warn
from ._interrupts import HeldInterrupts

PROTOCOL = 1
_BAD_INPUT = 2  # the command's exit status

Arrays = Mapping[str, NDArray[Any]]
OnProgress = Callable[[float, float], object]

_EXCEPTIONS: dict[str, type[FirnError]] = {"input": InputError, "ended": OrbitEnded, "stopped": RunStopped}

# A dict has no lines, so its errors are placed by their key alone.
_PLACE_IN_DICT = re.compile(r"^<dict>(, line \d+)?: ")


class Reply(NamedTuple):
    """The answer to a request. Its arrays are read-only."""

    value: Any
    arrays: dict[str, NDArray[Any]]


class Engine:
    """A process of `firn serve`. It ends with `close`, with this object, or with Python."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process
        try:
            self._process = subprocess.Popen(
                [program(), "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log, bufsize=0
            )
        except OSError as error:
            self._log.close()
            raise EngineError(f"cannot start {program()}: {error.strerror}") from error
        assert self._process.stdin is not None and self._process.stdout is not None
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._readable = select.poll()
        self._readable.register(self._replies, select.POLLIN)
        self._lock = threading.RLock()
        self._owner = os.getpid()
        self._busy = False  # in a call, from which a callback must not make another
        self._unanswered = False
        self._warnings: list[str] = []  # those of an interrupted call wait for the next
        self._bodies: Reply | None = None  # the last answer, if it held the bodies
        self._ended: FirnError | None = None
        self._stop = weakref.finalize(self, _stop, self._process, self._log, self._owner)
        _engines.add(self)

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the process. A call in another thread then raises."""
        self._ended = ClosedError("the simulation is closed")
        if self._owner == os.getpid():
            self._process.kill()
            with self._lock:
                self._stop()

    def check_open(self) -> None:
        """Raise unless requests can be made."""
        if self._ended is not None:
            raise type(self._ended)(*self._ended.args)

    def call(
        self, op: str, arrays: Arrays | None = None, on_progress: OnProgress | None = None, *, finish: bool = True, **fields: object
    ) -> Reply:
        """Make a request and return its answer.

        An exception while it waits, such as KeyboardInterrupt, cancels the request. With
        `finish` it is raised once the engine has come to rest, or on a second one.
        """
        self.check_open()
        message = _encode({"op": op, "protocol": PROTOCOL, **fields}, arrays or {})
        with self._lock, HeldInterrupts() as interrupts:
            self.check_open()
            if self._busy:
                raise InputError("the simulation cannot be used while it is advancing")
            try:
                self._busy, self._bodies = True, None
                header, received = self._exchange(message, interrupts, on_progress, finish)
                reply = Reply(header.get("value"), received)
                if op in ("advance", "particles") and received:
                    self._bodies = reply
            finally:
                self._busy = False
            warnings, self._warnings = self._warnings, []
        for warning in warnings:
            warn(warning)
        if "error" in header:
            raise _EXCEPTIONS.get(header["kind"], EngineError)(_PLACE_IN_DICT.sub("", header["error"]))
        return reply

    def ask(self, op: str) -> Reply:
        """Answer "particles" or "status" from the bodies that came last, or else make that request."""
        self.check_open()
        return self._bodies or self.call(op)

    def _exchange(
        self, message: list[memoryview], interrupts: HeldInterrupts, on_progress: OnProgress | None, finish: bool
    ) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        if self._unanswered:
            self._await_answer(interrupts, None)
        self._send(message)
        try:
            self._unanswered = True
            return self._await_answer(interrupts, on_progress)
        except BaseException:
            if self._ended is None and self._unanswered:
                self._send(_encode({"op": "cancel"}, {}))
                if finish:
                    self._await_answer(interrupts, None)
            raise

    def _await_answer(self, interrupts: HeldInterrupts, on_progress: OnProgress | None) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        while True:
            interrupts.wait(self._readable.poll)
            header, arrays = self._receive()
            if "progress" not in header:
                self._unanswered = False
                self._warnings += header.get("warnings", ())
                return header, arrays
            if on_progress is not None:
                interrupts.wait(functools.partial(on_progress, *header["progress"]))
                self.check_open()

    def _send(self, message: list[memoryview]) -> None:
        try:
            for part in message:
                while part:
                    part = part[self._requests.write(part) :]  # noqa: PLW2901 - what is left of it
        except BaseException as error:
            raise self._lost(error) from None

    def _receive(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        try:
            header = json.loads(self._read(int.from_bytes(self._read(4), "little")).decode())
            listed = header.get("arrays", ())
            sizes = [0 if "texts" in a else math.prod(a["shape"]) * int(a["type"][-1]) for a in listed]
            blocks = memoryview(self._read(sum(sizes))).toreadonly()
        except BaseException as error:
            raise self._lost(error) from None
        arrays: dict[str, NDArray[Any]] = {}
        for a, size in zip(listed, sizes, strict=True):
            arrays[a["name"]] = np.array(a["texts"], dtype=object) if "texts" in a else np.ndarray(a["shape"], a["type"], blocks[:size])
            blocks = blocks[size:]
        return header, arrays

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        rest = memoryview(data)
        while rest:
            count = os.readv(self._replies.fileno(), [rest])
            if count == 0:
                raise EOFError
            rest = rest[count:]
        return data

    def _lost(self, cause: BaseException) -> BaseException:
        """End an engine after half a message, and return the exception to raise."""
        if self._ended is not None:
            return self._ended
        if not isinstance(cause, (EOFError, BrokenPipeError, json.JSONDecodeError, UnicodeDecodeError)):
            self._ended = EngineError(f"the engine was stopped, because {type(cause).__name__} came in the middle of a message")
            self._stop()
            return cause
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        status = self._process.returncode or 0
        self._log.seek(0)
        output = self._log.read(4000).decode(errors="replace").strip()
        manner = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        self._ended = EngineError(f"the engine {manner}" + (f":\n{output}" if output else ""))
        self._stop()
        return self._ended

    def disown(self) -> None:
        """Let go in a forked process, whose copies of the pipes would keep the engine alive."""
        self._ended = ClosedError(
            "the simulation belongs to the process that this one was forked from; "
            "create it in the worker, or pass it as an argument of the task, which copies it"
        )
        self._stop.detach()
        self._process.returncode = 0  # not this process's child, so not its to wait for
        for file in (self._requests, self._replies, self._log):
            file.close()


def request(
    op: str, arrays: Arrays | None = None, on_progress: OnProgress | None = None, *, finish: bool = False, **fields: object
) -> Reply:
    """Make one request of a new engine."""
    with Engine() as engine:
        return engine.call(op, arrays, on_progress, finish=finish, **fields)


def command(*args: str) -> str:
    """Run a command line, and return what it prints."""
    result = request("command", args=args).value
    if result["status"] != 0:
        message = result["stderr"].partition("\nUsage: ")[0].strip().removeprefix("firn: ")
        raise (InputError if result["status"] == _BAD_INPUT else EngineError)(message)
    for line in result["stderr"].splitlines():
        if line.startswith("warning: "):
            warn(line.removeprefix("warning: "))
    return str(result["stdout"])


def _encode(fields: dict[str, object], arrays: Arrays) -> list[memoryview]:
    blocks = [np.ascontiguousarray(array, array.dtype.newbyteorder("<")) for array in arrays.values()]
    fields["arrays"] = [
        {"name": name, "type": block.dtype.str.lstrip("|"), "shape": block.shape} for name, block in zip(arrays, blocks, strict=True)
    ]
    header = json.dumps(fields).encode()
    return [memoryview(len(header).to_bytes(4, "little") + header), *(block.reshape(-1).view(np.uint8).data for block in blocks)]


def _stop(process: "subprocess.Popen[bytes]", log: IO[bytes], owner: int) -> None:
    if owner == os.getpid():
        process.kill()  # between requests it has nothing to save
        process.wait()
    for file in (process.stdin, process.stdout, log):
        if file is not None:
            file.close()


def _disown_all() -> None:
    for engine in list(_engines):
        engine.disown()
    _engines.clear()


_engines: "weakref.WeakSet[Engine]" = weakref.WeakSet()
os.register_at_fork(after_in_child=_disown_all)
