"""The folder is made with the network, and installed with neither that nor a compiler."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from abr_edge.cli import main
from tests import apps, recorders

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, tool):
    tool("cc")
    path = tmp_path_factory.mktemp("offline") / "stick"
    assert main(["offline", str(path), "--source", str(ROOT), "--platform", "linux"]) == 0
    return path


def bare(*command, home):
    """No program is on the PATH, and pip has no settings."""
    environment = {"PATH": "", "HOME": str(home), "PIP_CONFIG_FILE": os.devnull}
    return subprocess.run(command, env=environment, cwd=home, capture_output=True, text=True)


def install(folder, home):
    return bare(sys.executable, "-I", "-S", folder / "install.py", home=home)


def test_the_linux_folder_installs_and_makes_a_report(folder, save, tmp_path):
    (tmp_path / "Desktop").mkdir()
    done = install(folder, tmp_path)
    assert done.returncode == 0 and "passed" in done.stdout, done.stderr
    entry = (tmp_path / "Desktop/abr-edge.desktop").read_text().splitlines()
    command = shlex.split(next(line[5:] for line in entry if line.startswith("Exec=")))
    with apps.running([*command, "--no-browser"], env={"HOME": str(tmp_path)}) as app:
        assert app.request("GET", "")[0] == 200
    done = bare(
        tmp_path / "abr-edge/bin/abr-edge", "selftest", "--model", "human-licensed", home=tmp_path
    )
    assert done.returncode == 0 and "passed" in done.stdout, done.stderr
    recording = save(recorders.WRITERS["xlsx"](recorders.ear("Zebedee")))
    done = bare(tmp_path / "abr-edge/bin/abr-edge", "report", recording, home=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Zebedee" in (tmp_path / "report.html").read_text("utf-8")
    done = bare(tmp_path / "abr-edge/bin/abr-edge", "report", ".", "--figures", "f", home=tmp_path)
    assert done.returncode == 2 and "`report` extra" in done.stderr


def test_every_file_has_its_checksum(folder):
    listed = dict(line.split()[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert listed == {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }


def test_a_damaged_copy_installs_nothing(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    os.truncate(wheel := next(copy.glob("wheels/numpy*")), 1000)
    done = install(copy, tmp_path)
    assert done.returncode and f"{wheel} is damaged" in done.stderr
    assert not (tmp_path / "abr-edge").exists()


def test_the_windows_folder_has_the_dll_and_only_windows_wheels(tool, cli, tmp_path):
    tool("x86_64-w64-mingw32-gcc")
    folder = tmp_path / "stick"
    flags = ["--source", ROOT, "--platform", "windows", "--python", "3.12"]
    assert cli("offline", folder, *flags)[0] == 0
    wheels = {path.name.partition("-")[0]: path for path in folder.glob("wheels/*")}
    assert {"abr_edge", "numpy", "openpyxl", "orjson", "xlrd", "colorama", "pip"} <= wheels.keys()
    assert all(path.stem.endswith(("-win_amd64", "-any")) for path in wheels.values())
    assert "cp312" in wheels["numpy"].name
    with zipfile.ZipFile(wheels["abr_edge"]) as wheel:
        assert wheel.read("abr_edge/abr_edge.dll").startswith(b"MZ")
    assert "for Python 3.12 on win_amd64" in install(folder, tmp_path).stderr


def test_a_folder_in_use_and_a_wrong_source_are_refused(save, cli, tmp_path):
    save("precious")
    assert "not empty" in cli("offline", tmp_path, "--source", ROOT)[2]
    assert "--source" in cli("offline", tmp_path / "new", "--source", tmp_path)[2]
