import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import abr_edge
from abr_edge.cli import main
from abr_edge.inference import library

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # the manual's old examples import onnxruntime themselves
os.environ["MPLBACKEND"] = "agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--library", type=Path, help="test this build of the C library instead")


def pytest_configure(config):
    if other_build := config.getoption("--library"):
        library.path = lambda: other_build


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and session.config.getoption("--no-skips"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("ABR_EDGE_DATA", "unset"))
    if not (folder / "human").is_dir():
        pytest.skip("needs the real recordings: set ABR_EDGE_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def real_series(data):
    """Every real human series."""
    paths = ("human/labelled.csv", "human/noise.csv", "human/grand_averages.csv")
    paths += ("files/smartep/P3", "files/smartep/P8")
    return [series for path in paths for series in abr_edge.read(data / path)]


@pytest.fixture(scope="session")
def analyzer():
    return abr_edge.Analyzer()


@pytest.fixture(scope="session")
def tool():
    """The path of a program; skips the test without it."""
    return lambda name: shutil.which(name) or pytest.skip(f"needs {name} on the PATH")


@pytest.fixture(scope="session")
def wine(tool, tmp_path_factory):
    """The environment of a running Wine."""
    tool("wine")
    quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml=", "LC_ALL": "C.UTF-8"}
    environment = os.environ | quiet | {"WINEPREFIX": str(tmp_path_factory.mktemp("wine"))}
    # Started apart and kept, since Wine's own services would hold a captured pipe open.
    silent = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent"], check=True, **silent)
    subprocess.run(["wine", "wineboot"], check=True, timeout=300, **silent)
    yield environment
    subprocess.run(["wineserver", "--kill"], check=False, **silent)


@pytest.fixture
def cli(capsys):
    """Runs `abr-edge`, and gives its exit status, standard output and standard error."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """Built by way of the source archive, so that a file missing from either shows."""
    folder = tmp_path_factory.mktemp("dist")
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    return next(folder.glob("*.whl"))
