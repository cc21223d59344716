"""Builds abr-edge's wheel from its source, and fetches the wheels that it needs."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.inference.model_folder import CHECKSUM_FILE, checksum_list

_WINDOWS = "win_amd64"
_MINGW = "x86_64-w64-mingw32-gcc"
_TOOLCHAIN = Path("firmware_bridge/ports/toolchains/windows.cmake")
_GLIBC_MINORS = range(17, 29)
# pip reads a dependency's conditions for the machine that it runs on, so it would miss these.
_ONLY_ON_WINDOWS = ("colorama",)


def folder_files(
    source: Path, system: str, python_versions: Sequence[str], extras: Sequence[str]
) -> dict[str, bytes]:
    """By their paths in the folder. `system` is `linux` or `windows`."""
    if not (source / "pyproject.toml").is_file() or not (source / "firmware_bridge").is_dir():
        raise InputError(f"{source}: this is not abr-edge's source; give its folder with --source")
    suffix = f"[{','.join(extras)}]" if extras else ""
    with tempfile.TemporaryDirectory() as scratch:
        wheels = Path(scratch)
        own = _build_wheel(source.resolve(), system, wheels)
        tag = own.stem.rpartition("-")[2]
        wanted = [f"{own}{suffix}", "pip", *(_ONLY_ON_WINDOWS if system == "windows" else ())]
        for version in python_versions:
            target = [f"--python-version={version}", *(f"--platform={t}" for t in _accepted(tag))]
            _pip("download", "--only-binary=:all:", f"--dest={wheels}", *target, *wanted)
        files = {f"wheels/{wheel.name}": wheel.read_bytes() for wheel in wheels.iterdir()}
    described = {"platform": tag, "python": python_versions, "requirement": f"abr-edge{suffix}"}
    files["target.json"] = json.dumps(described).encode()
    files["install.py"] = Path(__file__).with_name("install.py").read_bytes()
    return files | {CHECKSUM_FILE: checksum_list(files)}


def _build_wheel(source: Path, system: str, wheels: Path) -> Path:
    settings, environment = [], {}
    if system != platform.system().lower():
        if system != "windows":
            raise InputError("a folder for Linux must be made on Linux; run this there")
        if not shutil.which(_MINGW):
            raise InputError(f"a folder for Windows needs {_MINGW}; install gcc-mingw-w64-x86-64")
        settings = [f"--config-settings=cmake.define.CMAKE_TOOLCHAIN_FILE={source / _TOOLCHAIN}"]
        environment = {"_PYTHON_HOST_PLATFORM": _WINDOWS}
    _pip("wheel", "--no-deps", f"--wheel-dir={wheels}", *settings, str(source), extra=environment)
    return next(wheels.glob("abr_edge-*.whl"))


def _accepted(tag: str) -> list[str]:
    """The platform tags that the target can install."""
    system, _, machine = tag.partition("_")
    if system != "linux":
        return [tag]
    portable = [f"manylinux_2_{minor}_{machine}" for minor in _GLIBC_MINORS]
    return [tag, f"manylinux2014_{machine}", *portable]


def _pip(*arguments: str, extra: Mapping[str, str] | None = None) -> None:
    done = subprocess.run(
        [sys.executable, "-m", "pip", "--disable-pip-version-check", *arguments],
        env={**os.environ, **(extra or {})},
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        reason = " ".join(done.stderr.strip().splitlines()[-6:])
        raise InputError(
            f"pip {arguments[0]} failed; this machine needs pip, a C compiler and the network. "
            f"It said: {reason}"
        )
