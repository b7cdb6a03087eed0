"""The command `firn`. It stands outside the package, so that it starts without NumPy."""

import os
import sys


def program() -> str:
    """Return the path of the compiled program: FIRN_BINARY, or the one in the package."""
    return os.environ.get("FIRN_BINARY") or os.path.join(os.path.dirname(os.path.abspath(__file__)), "firn", "bin", "firn")


def main() -> None:
    """Become the compiled program."""
    try:
        os.execv(program(), ["firn", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"firn: cannot start {program()}: {error.strerror}")
