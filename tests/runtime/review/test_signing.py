"""Only accepting makes a review, and no one's edits pass for another's."""

import dataclasses
import json

import pytest

import abr_edge
from abr_edge.formats.table_writer import as_table
from abr_edge.review.labels import has_labels
from tests import drawn
from tests.pages import measures, outcomes, press, sign_as

expect = pytest.importorskip("playwright.sync_api").expect
EAR = dataclasses.replace(drawn.draw(), ear="left")


@pytest.fixture
def recording(save):
    return save(as_table([EAR]), "ear.csv")


@pytest.fixture
def page(open_report, recording):
    page = open_report(recording)
    sign_as(page, "Ann")
    return page


def verdict(page):
    return expect(page.locator("#sheet .verdict"))


def test_an_edit_is_saved_as_a_draft_and_never_as_a_label(page, download, open_report):
    press(page, "a Delete")
    verdict(page).to_contain_text("Edited by Ann, not accepted")
    saved = download(page, lambda: page.click("#save"))
    (series,) = abr_edge.read(saved)
    assert not (series.reviewed or series.reviewed_by or has_labels(series, "V") or series.warnings)
    assert ",draft," in download(page, lambda: page.click("#export")).read_text("utf-8")
    again = open_report(saved)
    assert measures(again) == measures(page)
    verdict(again).to_contain_text("Edited by Ann, not accepted")
    asked = []
    again.on("dialog", lambda dialog: asked.append(dialog.message))
    press(again, "a B o Enter")
    verdict(again).to_contain_text("Reviewed by Bo")
    assert len(asked) == 1 and "Edited by Ann" in asked[0]


@pytest.mark.parametrize("draft", ["{", '{"decided_by": "review", "marks": []}'])
def test_a_damaged_draft_is_not_used(draft, open_report, save):
    page = open_report(save(as_table([drawn.changed(EAR, extra={"review_draft": draft})])))
    verdict(page).to_contain_text("By the model")


def test_accepting_needs_a_name(open_report, recording):
    page = open_report(recording)
    press(page, "a Space Enter Escape")
    verdict(page).to_contain_text("not reviewed")


@pytest.mark.parametrize(
    ("choice", "standing", "is_kept"),
    [
        ("I am Ann", "Reviewed by Ann", True),
        ("Take it over", "Edited, not accepted", True),
        ("Discard", "By the model", False),
    ],
)
def test_unsaved_work_outlives_the_tab_and_is_offered_by_name(
    choice, standing, is_kept, page, open_report, recording
):
    before = measures(page)
    press(page, "Delete a")
    edited = measures(page)
    page.reload()
    assert measures(page) == edited != before
    page.close()
    page = open_report(recording)
    assert measures(page) == before and page.input_value("#reviewer") == ""
    expect(page.locator("#others")).to_contain_text("unsaved work of Ann")
    page.click(f"#others button:has-text('{choice}')")
    verdict(page).to_contain_text(standing)
    assert measures(page) == (edited if is_kept else before)
    expect(page.locator("#others")).to_be_empty()


def test_a_second_rater_starts_clean(page, download, open_report, recording):
    before = measures(page)
    download(page, lambda: press(page, "n a Control+s"))
    second = open_report(recording)
    assert measures(second) == before
    verdict(second).to_contain_text("By the model, not reviewed")


def test_a_review_of_the_first_release_opens_whole(open_report, save, download):
    """It has no name, and no word on who placed a mark."""
    waveforms = [
        dataclasses.replace(
            w,
            present=w.level_db >= 50,
            latencies_ms={"V": 7.25} if w.level_db >= 50 else {},
            extra={"model_sha256": "0" * 64},
        )
        for w in EAR.waveforms
    ]
    old = dataclasses.replace(EAR, waveforms=waveforms, threshold_db=50, reviewed=True)
    page = open_report(save(as_table([old]), "old.csv"))
    verdict(page).to_contain_text("Reviewed, with no name recorded")
    assert outcomes(page) == "RRRRAAAAA"
    (again,) = abr_edge.read(download(page, lambda: page.click("#save")))
    assert (again.reviewed, again.threshold_db, again.reviewed_by) == (True, 50, "")
    labels = [[(w.present, w.latencies_ms) for w in one.waveforms] for one in (again, old)]
    assert labels[0] == labels[1]


def test_a_folder_gives_its_newest_review_corrected_once(
    open_report, save, download, cli, tmp_path
):
    late = save(as_table([drawn.changed(EAR.inverted(), start_ms=2)]), "late.csv")
    flags = ["--time-zero-ms", 2, "--invert"]
    for name, keys in (("Zed", "t"), ("Ann", "ArrowDown t")):
        page = open_report(late, *flags)
        page.clock.set_fixed_time(f"2026-0{1 if name == 'Zed' else 2}-01")
        sign_as(page, name)
        saved = download(page, lambda page=page, keys=keys: press(page, f"{keys} a Control+s"))
        saved.rename(tmp_path / f"{name}.csv")
    _, out, err = cli("analyze", tmp_path, "--json", "--use-labels", *flags)
    (found,) = json.loads(out)["series"]
    assert found["threshold"]["level_db"] == 70 and err.count("Ann.csv holds its review") == 2
    latency_ms = found["levels"][0]["waves"]["V"]["latency_ms"]
    assert latency_ms == pytest.approx(drawn.wave_v_ms(80), abs=0.1)
    both = cli("analyze", tmp_path / "Zed.csv", tmp_path / "Ann.csv", "--json")[1]
    assert len(json.loads(both)["series"]) == 2
