"""The command among files, links, disks and shells."""

import json
import os
import stat
import subprocess
import sys

import pytest

from abr_edge.formats.table_writer import as_table
from tests import recorders


@pytest.fixture
def recording(save):
    return save(as_table([recorders.ear()]), "ear.csv")


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_force_keeps_the_mode(cli, save, recording, mode):
    output = save("old", "out.json")
    output.chmod(mode)
    assert cli("analyze", recording, "-o", output, "--force")[0] == 0
    assert json.loads(output.read_text())["series"] and stat.S_IMODE(output.stat().st_mode) == mode


def test_force_follows_a_link(cli, save, recording, tmp_path):
    target, link = save("old", "elsewhere/out.json"), tmp_path / "link.json"
    link.symlink_to(target)
    assert cli("analyze", recording, "-o", link, "--force")[0] == 0
    assert link.is_symlink() and json.loads(target.read_text())["series"]
    target.unlink()
    assert "leads nowhere" in cli("analyze", recording, "-o", link, "--force")[2]


@pytest.mark.parametrize("command", ["analyze {}", "analyze {} --json", "convert {}"])
def test_a_full_disk_gets_a_message(recording, command):
    arguments = [sys.executable, "-m", "abr_edge", *command.format(recording).split()]
    with open("/dev/full", "w") as full:
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("abr-edge: error: the output is incomplete: No")
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr


def test_a_pattern_that_the_shell_left_is_expanded(cli, save, tmp_path):
    for name in ("b", "a", "[c]"):
        save(as_table([recorders.ear(name)]), f"[1]/{name}.csv")

    def subjects(pattern):
        printed = cli("analyze", tmp_path / "[1]" / pattern, "--json")[1]
        return [series["subject"] for series in json.loads(printed)["series"]]

    assert subjects("*.csv") == ["[c]", "a", "b"]
    assert subjects("?.csv") == ["a", "b"]
    assert subjects("[c].csv") == ["[c]"]
    status, _, message = cli("analyze", tmp_path / "*.txt")
    assert status == 2 and "*.txt" in message


@pytest.mark.extras
def test_the_onnx_engine_leaves_nothing_in_the_home_folder(recording, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    command = [sys.executable, "-m", "abr_edge", "analyze", recording, "--engine", "onnx"]
    environment = {"HOME": str(home), "PATH": os.defpath}
    subprocess.run(command, env=environment, cwd=home, check=True, capture_output=True)
    assert not list(home.iterdir())
