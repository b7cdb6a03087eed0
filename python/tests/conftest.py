"""What the tests share. They run against the installed package."""

import signal
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

from _firn_command import program


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--record", action="store_true", help="add new names to the record of promises")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command() -> Callable[..., "subprocess.CompletedProcess[str]"]:
    def run(*args: str, status: int = 0) -> "subprocess.CompletedProcess[str]":
        result = subprocess.run([program(), *args], capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_is_heard() -> None:
    # A shell starts a background job with SIGINT ignored, and its children inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
