"""As a user installs it: outside the checkout, with nothing but the base dependencies."""

import json
import subprocess
import venv
from pathlib import Path

import pytest

import abr_edge.inference.library

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_a_fresh_install_analyses_a_recorders_export(origin, wheel, data, tool, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    programs = tmp_path / "env/bin"
    source = wheel if origin == "wheel" else tool("git") and f"git+{ROOT.as_uri()}"
    subprocess.run([programs / "pip", "install", "--quiet", "--no-compile", source], check=True)

    def run(*arguments):
        command = [programs / "abr-edge", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    (series,) = json.loads(run("analyze", data / "files/smartep/P3", "--json").stdout)["series"]
    assert (series["subject"], len(series["levels"])) == ("P3", 13)
    assert series["threshold"]["level_db"] == pytest.approx(10, abs=10)  # the experts' median
    assert 5.6 < series["levels"][0]["waves"]["V"]["latency_ms"] < 6.4  # the adult range at 60 dB
    assert "simulated" in run("demo").stdout
    assert "train" in run("--help").stdout
    assert '".[train]"' in run("train", "-o", "model").stderr
    cards = tmp_path.glob("env/**/released/*/MODEL_CARD.md")
    assert {card.parent.name for card in cards} == {"human", "human-licensed", "mouse"}


def test_the_package_and_the_c_library_have_one_version(wheel):
    assert wheel.name.split("-")[1] == abr_edge.inference.library.version()
