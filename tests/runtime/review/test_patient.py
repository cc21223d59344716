"""A patient's report, from the page and from the command line."""

import dataclasses
import re

import pytest

from abr_edge.formats.table_writer import as_table
from tests import drawn
from tests.pages import press, sign_as

expect = pytest.importorskip("playwright.sync_api").expect
PATIENT = "<script>=1+1"


def side(ear, transducer, threshold_db, delay_ms=0.0, subject=PATIENT, scale="nHL"):
    series = drawn.draw(lambda times_ms, db: drawn.human(times_ms - delay_ms, db, threshold_db))
    conditions = {"transducer": transducer, "stimulus_rate_hz": "21.1"}
    return dataclasses.replace(
        series, subject=subject, ear=ear, conditions=conditions, level_scale=scale
    )


@pytest.fixture
def clinic(save):
    found = [side("right", "insert", 20), side("left", "insert", 50, 0.8)]
    found += [side("right", "bone", 20), side("left", "bone", 20)]
    return save(as_table([*found, side("left", "insert", 30, subject="Zebedee")]), "clinic.csv")


def row(page, start):
    texts = page.locator("#sheet tr").all_inner_texts()
    return next(text.split("\t") for text in texts if text.startswith(start))


def test_the_command_writes_one_patient_on_two_pages(clinic, open_report, save):
    flags = ["--patient", PATIENT, "--tester", "Ann", "--conclusion", "<b>Repeat</b> it."]
    page = open_report(clinic, save("", "Zebedee.csv"), *flags)
    assert "Zebedee" not in page.content() and page.locator("b").count() == 0
    text = page.inner_text("#sheet")
    for words in (PATIENT, "NOT REVIEWED", "<b>Repeat</b> it.", "Tester: Ann", "21.1/s", "Sanfins"):
        assert words in text
    assert "1 file could not be read" in text and "makes no diagnosis" in text
    assert "eHL" not in text and not re.search(r"dB(?! nHL| scale)", text)
    assert row(page, "Click · insert\t")[1:] == [
        "≤ 20 and > 10 dB nHL; not reviewed",
        "≤ 50 and > 40 dB nHL; not reviewed",
    ]
    latencies = row(page, "Click · insert, 80 dB nHL")
    assert "▲" not in latencies[3] and "▲" in latencies[9]
    assert float(latencies[13]) == pytest.approx(-0.8, abs=0.1)
    symbols = page.locator("#sheet .point > path:first-of-type")
    assert len(set(symbols.evaluate_all("all => all.map(p => p.getAttribute('d'))"))) == 4
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2


def test_the_page_prints_one_patient_and_saves_the_conclusion(clinic, open_report, download):
    page = open_report(clinic)
    sign_as(page, "Ann")
    page.fill("#filter", "script")
    page.click("#list button >> nth=0")
    press(page, "a a a a p")
    page.fill("#conclusion", "=First line,\nand a second.")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    paper = page.text_content("#paper")
    assert "Reviewed by Ann" in paper and "NOT REV" not in paper and "Zebedee" not in paper
    again = open_report(download(page, lambda: page.click("#save")), "--patient", PATIENT)
    assert again.text_content(".conclusion .text") == "=First line,\nand a second."
    expect(again.locator(".signature")).to_contain_text("Tester: Ann")


def test_an_audiogram_is_estimated_only_by_the_clinics_table(clinic, open_report, save):
    table = save("Stimulus;Transducer;Correction dB\nclick;air;-5\n4 kHz;bone;0\n", "ours.csv")
    page = open_report(clinic, "--patient", PATIENT, "--corrections", table)
    assert "≤ 45 and > 35 dB eHL" in row(page, "Click · insert\t")[2]
    assert "eHL" not in row(page, "Click · bone\t")[2]
    assert page.get_by_label("Estimated audiogram").locator(".point").count() == 2
    expect(page.locator("#sheet")).to_contain_text("table “ours.csv”")
    unscaled = save(as_table([side("left", "insert", 30, scale="")]), "unscaled.csv")
    for flags, count in (([], 0), (["--level-scale", "SPL"], 0), (["--level-scale", "nhl"], 2)):
        page = open_report(unscaled, "--patient", PATIENT, "--corrections", table, *flags)
        assert page.get_by_label("Estimated audiogram").count() == count
        assert ("scale not stated" in page.inner_text("#sheet")) == (not flags)


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        (["--patient", "Nobody"], "click,0", "'Zebedee'"),
        (["--patient", PATIENT, "--conclusion", "Fine"], "click,0", "--tester"),
        ([], "click,0\nclick,5", "line 3: an earlier row"),
        ([], "click,500", "line 2: give a stimulus, and a correction within"),
    ],
)
def test_a_bad_request_is_explained(flags, table, message, clinic, cli, save, tmp_path):
    table = save(f"stimulus,correction_db\n{table}\n", "ours.csv")
    status, _, err = cli(
        "report", clinic, "--corrections", table, *flags, "-o", tmp_path / "r.html"
    )
    assert status == 2 and message in err
