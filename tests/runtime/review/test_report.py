"""The report's figures, and whose values it shows. test_page.py drives the page itself."""

import dataclasses
import json
import xml.etree.ElementTree as ET

import pytest

from abr_edge import NO_RESPONSE
from abr_edge.formats.table_writer import as_table
from abr_edge.review import page_data
from tests import drawn
from tests.recorders import ear

HUMAN = dataclasses.replace(drawn.draw(), ear="left")


@pytest.mark.parametrize(("form", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
@pytest.mark.extras
def test_a_figure_for_each_series(form, start, save, cli, tmp_path):
    flat = drawn.changed(ear("../flat", levels_db=(80,)), lambda x: 0 * x, unit="arbitrary")
    flags = ["-o", tmp_path / "r.html", "--figures", tmp_path / "figures", "--format", form]
    assert cli("report", save(as_table([HUMAN, flat])), *flags)[0] == 0
    found = {path.name: path.read_bytes()[:4] for path in (tmp_path / "figures").iterdir()}
    assert found == {f"1-drawn-left-click.{form}": start, f"2-flat-8000-Hz.{form}": start}


@pytest.mark.extras
def test_a_figure_names_its_series_as_text_and_its_limits(save, cli, tmp_path):
    series = dataclasses.replace(HUMAN, subject="</text>$a_b$", threshold_db=50, reviewed=True)
    flags = ["-o", tmp_path / "r.html", "--figures", tmp_path, "--format", "svg"]
    assert cli("report", save(as_table([series])), *flags)[0] == 0
    (figure,) = tmp_path.glob("*.svg")
    text = " ".join(ET.parse(figure).getroot().itertext())
    for words in ("</text>$a_b$", "50 dB (reviewed)", "V in adults", "Not clinically validated"):
        assert words in text
    assert "#1565c0" in figure.read_text() and "#c62828" not in figure.read_text()  # blue, not red


def test_too_large_a_report_is_refused(save, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(page_data, "MOST_SAMPLES", 2000)
    status, _, err = cli("report", save(as_table([HUMAN])), "-o", tmp_path / "r.html")
    assert status == 2 and "make several" in err and not (tmp_path / "r.html").exists()


@pytest.fixture
def shown(save, cli):
    def analyze(series, *flags):
        return json.loads(cli("analyze", save(as_table([series])), "--json", *flags)[1])["series"][
            0
        ]

    return analyze


@pytest.mark.parametrize(
    ("label", "status", "level_db", "absent_db"),
    [
        (50, "found", 50, 40),
        (0, "at_or_below_lowest", 0, None),
        (NO_RESPONSE, "no_response", None, 80),
        (None, "inconclusive", None, None),
    ],
)
def test_a_reviewed_series_has_only_its_labels(label, status, level_db, absent_db, shown):
    series = dataclasses.replace(HUMAN, threshold_db=label, reviewed=True)
    found = shown(series, "--use-labels")
    assert found["threshold"] == {
        "status": status,
        "level_db": level_db,
        "absent_db": absent_db,
        "needs_review": False,
    }
    assert found["decided_by"] == "review" and not any(v["waves"] for v in found["levels"])
    assert shown(series) == shown(HUMAN)  # labels never sway the model


def test_a_recorders_mark_is_measured_and_the_model_fills_in_the_rest(shown):
    top = HUMAN.waveforms[0]
    marked = [dataclasses.replace(top, latencies_ms={"V": 5.75}), *HUMAN.waveforms[1:]]
    found, own = shown(dataclasses.replace(HUMAN, waveforms=marked), "--use-labels"), shown(HUMAN)
    wave = found["levels"][0]["waves"]["V"]
    assert wave["latency_ms"] == 5.75
    drop_uv = top.samples[115] - top.samples[115:160].min()
    assert wave["amplitude_uv"] == pytest.approx(drop_uv, rel=1e-3)
    assert found["levels"][1:] == own["levels"][1:]
    assert (found["decided_by"], found["threshold"]) == ("model", own["threshold"])
