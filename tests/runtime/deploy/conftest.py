import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from abr_edge.cli import main

ROOT = Path(__file__).parents[3]


@dataclass
class WindowsInstall:
    folder: Path
    environment: dict

    def command(self, *arguments):
        return ["wine", self.folder / "Scripts/abr-edge.exe", *arguments]

    def run(self, *arguments, cwd=None):
        return under_wine(self.command(*arguments), self.environment, cwd)


def under_wine(command, environment, cwd=None):
    # Wine gives Python no usable handle for /dev/null, so standard input is a pipe too.
    return subprocess.run(
        command, env=environment, cwd=cwd, input="", capture_output=True, text=True, timeout=150
    )


@pytest.fixture(scope="session")
def windows_install(tool, wine, tmp_path_factory):
    python = Path(os.environ.get("ABR_EDGE_WINDOWS_PYTHON", "unset"))
    if not python.is_file():
        pytest.skip("needs a Python 3.11 for Windows: set ABR_EDGE_WINDOWS_PYTHON, as .ci/run does")
    tool("x86_64-w64-mingw32-gcc")
    stick = tmp_path_factory.mktemp("windows") / "stick"
    flags = ["--source", str(ROOT), "--platform", "windows", "--python", "3.11"]
    assert main(["offline", str(stick), *flags]) == 0
    environment = {name: value for name, value in wine.items() if not name.startswith("PYTHON")}
    # Wine's own C runtime lacks functions that NumPy calls, so Python's copy is used.
    environment["WINEDLLOVERRIDES"] += ";ucrtbase=n,b"
    folder = stick.with_name("abr-edge")
    done = under_wine(["wine", python, stick / "install.py", folder], environment)
    assert done.returncode == 0 and "passed" in done.stdout, done.stderr
    return WindowsInstall(folder, environment)
