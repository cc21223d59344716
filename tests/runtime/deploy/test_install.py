"""As a user installs it: outside the checkout, with nothing but the base dependencies."""

import json
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

import abr_edge
from abr_edge.formats.table_writer import as_table
from tests import drawn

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
    assert wheel.name.split("-")[1] == abr_edge.__version__


FROZEN_PROGRAM = """
import sys
import abr_edge

(series,) = abr_edge.read(sys.argv[1])
result = abr_edge.Analyzer("human").analyze(series)
print(abr_edge.__version__, result.rows("series")[0]["threshold_db"])
try:
    abr_edge.Analyzer(engine="onnx")
except abr_edge.InputError as error:
    print(error)
"""


def test_a_program_frozen_by_pyinstaller_runs_with_no_flags(wheel, save, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    programs = tmp_path / "env/bin"
    install = [programs / "pip", "install", "--quiet", "--no-compile", wheel, "pyinstaller"]
    subprocess.run(install, check=True)
    freeze = [programs / "pyinstaller", save(FROZEN_PROGRAM, "recorder.py")]
    subprocess.run(freeze, cwd=tmp_path, check=True, capture_output=True)
    shutil.rmtree(tmp_path / "env")
    command = [tmp_path / "dist/recorder/recorder", save(as_table([drawn.draw()]))]
    found, refusal = subprocess.check_output(command, env={}, text=True).splitlines()
    assert found == f"{abr_edge.__version__} 30" and "needs onnxruntime" in refusal
