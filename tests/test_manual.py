"""The manual's examples run, today's and the first release's, and its links lead somewhere."""

import importlib
import re
import shlex
from pathlib import Path

import pytest

from abr_edge.formats.table_writer import as_table
from abr_edge.inference.resources import released_model
from tests import drawn

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
}
_, *OLD = re.split(
    r"^## (.*)\n", (ROOT / "tests/version_1/examples.md").read_text("utf-8"), flags=re.M
)
OLD_PAGES = dict(zip(OLD[::2], OLD[1::2], strict=True))
# The drawn ear's threshold is 30 dB. The live example's ear is simulated.
MUST_PRINT = {
    "README.md": r"found\W+(level_db=|threshold )30",
    "docs/analyze.md": r"drawn, click human .*level_db=30",
    "docs/engines.md": r"ONNX: Wave V at 5\.[56].* (0\.9\d|1\.00)\nTFLite: Wave V at 5\.[56]",
    "docs/live.md": r"status='found'",
    "docs/python.md": r"drawn, click found 30",
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S)


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """A folder with the files that the examples name."""
    (tmp_path / "study").mkdir()
    for name in ("recording.csv", "ear.csv", "study/ear.csv"):
        (tmp_path / name).write_text(as_table([drawn.draw()]))
    (tmp_path / "models").mkdir()
    (tmp_path / "models/released").symlink_to(released_model("human").parent)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(PAGES[name], "python")])
def test_todays_examples_run(name, capsys):
    exec("\n".join(blocks(PAGES[name], "python")), {})
    assert re.search(MUST_PRINT[name], capsys.readouterr().out)


@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize("name", OLD_PAGES)
def test_the_first_releases_examples_run_unchanged(name, capsys):
    recordings = [(w.level_db, w.samples) for w in drawn.draw(start_ms=-1).waveforms]
    exec("\n".join(blocks(OLD_PAGES[name], "python")), {"recordings": recordings})
    assert re.search(MUST_PRINT[name], capsys.readouterr().out)


def test_the_readme_shows_real_output(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (session,) = blocks(PAGES["README.md"], "console")
    for command in re.findall(r"^\$ abr-edge (.*)", session, re.M):
        status, printed, _ = cli(*shlex.split(command, comments=True))
        assert status == 0
    assert printed.startswith(session.rpartition("$ ")[2].partition("\n")[2])


@pytest.mark.parametrize(
    "name",
    [
        "abr_edge.batch:analyze_files",
        "abr_edge.live:Protocol",
        "abr_edge.measures:slopes",
        "abr_edge.methods:Method",
        "abr_edge_models.checkpoint:Checkpoint",
        "abr_edge_models.networks.layers:Unfold",
        "abr_edge_models.simulator.sweeps:adult_subject",
    ],
)
def test_an_import_path_that_the_manual_has_named_still_works(name):
    module, _, attribute = name.partition(":")
    assert callable(getattr(importlib.import_module(module), attribute))


@pytest.mark.parametrize("name", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(name):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[name]):
        target = (ROOT / name).parent / file if file else ROOT / name
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
