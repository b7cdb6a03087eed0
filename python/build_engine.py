"""The step of a wheel's build that puts the compiled program into the package.

It compiles the program with Go, and FIRN_TAGS may name build tags such as hdf5. `make
dist` instead passes a program in FIRN_WHEEL_BINARY, and its GOOS-GOARCH in FIRN_WHEEL_PLATFORM.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def platform_tag(platform: str, program: Path) -> str:
    """Return the wheel's tag for the oldest system that runs the program."""
    system, _, processor = platform.partition("-")
    if system == "darwin":
        return "macosx_12_0_" + {"amd64": "x86_64"}.get(processor, processor)  # Go's own minimum
    if system != "linux":
        raise RuntimeError(f"Firn runs on Linux and macOS, not on {system}")
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(processor, processor)
    content = program.read_bytes()
    if b"/ld-musl-" in content[:4096]:
        return f"linux_{processor}"
    # A program built with cgo names the versions of the C library that it needs.
    glibc = max([17, *map(int, re.findall(rb"GLIBC_2\.(\d+)", content))])
    return f"manylinux_2_{glibc}_{processor}"


class EngineHook(BuildHookInterface):  # type: ignore[type-arg]
    """Adds firn/bin/firn to the wheel."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Compile the program, unless one is given."""
        self._scratch = tempfile.TemporaryDirectory()
        if "FIRN_WHEEL_BINARY" in os.environ:
            program, platform = Path(os.environ["FIRN_WHEEL_BINARY"]), os.environ["FIRN_WHEEL_PLATFORM"]
        else:
            program = Path(self.root, "python/firn/bin/firn") if version == "editable" else Path(self._scratch.name, "firn")
            platform = self._compile(program)
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + platform_tag(platform, program)
        if version != "editable":
            build_data["force_include"][str(program)] = "firn/bin/firn"

    def _compile(self, program: Path) -> str:
        if shutil.which("go") is None:
            raise RuntimeError("building Firn needs Go on the PATH; install it, or install one of the wheels from `make dist`")
        tags = os.environ.get("FIRN_TAGS", "")
        subprocess.run(["go", "build", "-trimpath", "-ldflags=-s", f"-tags={tags}", "-o", program, "."], cwd=self.root, check=True)
        return "-".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], cwd=self.root, text=True).split())

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        """Delete the compiled program, now that the wheel has it."""
        self._scratch.cleanup()
