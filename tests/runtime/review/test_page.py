"""The report in headless Chromium."""

import dataclasses
import json
import re
import time
import xml.etree.ElementTree as ET
from datetime import datetime

import pytest

import abr_edge
from abr_edge.formats.table_writer import as_table
from abr_edge.review.labels import has_labels
from tests import drawn
from tests.pages import centre, drag, measures, outcomes, press, rows_of, sign_as
from tests.recorders import ear

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

MARKUP, FORMULA = "</script><b>x", "=1+1"
FIRST = dataclasses.replace(drawn.draw(), subject=MARKUP, ear="right", warnings=("<i>doubt</i>",))
SECOND = dataclasses.replace(drawn.draw(seed=1), subject=FORMULA, ear="left")
WAVE_III_MS = drawn.wave_v_ms(80) - 1.9


@pytest.fixture
def page(open_report, save):
    page = open_report(save(as_table([SECOND, FIRST]), "ears.csv"))
    sign_as(page, "Ann")
    return page


def test_a_review_comes_back_whole(page, open_report, download, analyzer):
    before, target = measures(page), centre(page, "III")
    press(page, "3 Delete")
    drag(page, centre(page, "V"), (target[0] + 4, target[1]))
    page.select_option("#threshold", "50")
    edited = measures(page)
    assert float(edited[0]["V ms"]) == pytest.approx(WAVE_III_MS, abs=0.08)
    assert edited[0]["III ms"] == "" and edited[0]["V µV"] != before[0]["V µV"]
    assert outcomes(page) == "RRRRAAAAA"

    saved = download(page, lambda: press(page, "a Control+s"))
    untouched, reviewed = abr_edge.read(saved)
    assert (untouched.subject, reviewed.subject) == (FORMULA, MARKUP)
    assert rows_of(saved.read_text("utf-8"))[0]["subject"] == f"'{FORMULA}"
    assert (reviewed.reviewed, reviewed.threshold_db, reviewed.reviewed_by) == (True, 50, "Ann")
    assert abs(datetime.fromisoformat(reviewed.reviewed_at).timestamp() - time.time()) < 3600
    whose = [(w.extra["review_placed"], w.extra["review_accepted"]) for w in reviewed.waveforms]
    assert whose[:2] == [("V", "I"), ("", "I III V")]
    top, model = reviewed.waveforms[0], analyzer.analyze(FIRST)
    at = round(top.latencies_ms["V"] * 20)
    assert top.samples[at] == top.samples[at - 2 : at + 3].max()  # it snapped
    assert float(top.extra["model_wave_v_ms"]) == round(drawn.latencies(model)[80], 3)
    assert float(top.extra["model_threshold_db"]) == model.threshold.level_db
    for found, original in zip(reviewed.waveforms, FIRST.waveforms, strict=True):
        assert (found.samples == original.samples).all()

    again = open_report(saved)
    again.click("#list button:has-text('script')")
    assert measures(again) == edited
    expect(again.locator("#sheet .verdict")).to_contain_text(re.compile("50 dB.*Reviewed by Ann"))
    second = download(again, lambda: again.click("#save"))
    assert second != saved and second.read_bytes() == saved.read_bytes()


def test_only_what_was_reviewed_is_a_label(open_report, save, download, cli):
    page = open_report(save(as_table([ear(name, species="mouse") for name in "AB"])))
    page.click("#list button:has(strong:text-is('B'))")
    press(page, "ArrowDown t a B o Enter")
    saved = download(page, lambda: page.click("#save"))
    assert [has_labels(series, "I") for series in abr_edge.read(saved)] == [False, True]
    status, out, err = cli("evaluate", saved, "--json")
    document = json.loads(out)
    assert (status, document["model"]["species"]) == (0, "mouse") and "flatters" in err
    assert document["methods"]["abr-edge"]["all"]["series"] == 1
    assert "--species mouse" in cli("evaluate", saved, "--species", "human")[2]

    from abr_edge_models.species import SPECIES
    from abr_edge_models.training.data import load_data

    unreviewed, reviewed = load_data(SPECIES["mouse"], [saved], None).series
    assert [(w.present, w.latencies_ms) for w in unreviewed.waveforms] == [(None, {})] * 4
    assert [w.present for w in reviewed.waveforms] == [True, True, False, False]
    with pytest.raises(abr_edge.InputError, match="is of a mouse"):
        load_data(SPECIES["human"], [saved], None)


def test_the_pages_spreadsheet_is_the_commands(page, download, cli):
    press(
        page,
        "ArrowLeft d Shift+ArrowLeft d ArrowDown Shift+ArrowRight ArrowDown t ArrowDown u a n a",
    )
    own = rows_of(download(page, lambda: page.click("#export")).read_text("utf-8"))
    saved = download(page, lambda: page.click("#save"))
    commands = rows_of(cli("analyze", saved, "--csv", "--use-labels")[1])
    assert [list(row) for row in own] == [list(row) for row in commands]
    for ours, theirs in zip(own, commands, strict=True):
        for column in ours.keys() - {"source"}:
            if ours[column] and column.startswith(("wave", "interval", "ratio", "p_value")):
                assert float(ours[column]) == pytest.approx(float(theirs[column]), 2e-3, 1.1e-3)
            else:
                assert ours[column] == theirs[column], column


def test_an_inconclusive_level_is_no_absence(open_report, save, download, cli):
    """Levels 80 to 40 respond, 30 is lost in noise, and only 0 is absent."""
    path = save(as_table([drawn.with_a_gap()]), "gap.csv")
    page = open_report(path)
    assert outcomes(page) == "RRRRRIA"
    expect(page.locator("#sheet .verdict")).to_contain_text("≤ 40 and > 0 dB")
    own = rows_of(download(page, lambda: page.click("#export")).read_text("utf-8"))
    for ours, theirs in zip(own, rows_of(cli("analyze", path, "--csv")[1]), strict=True):
        for column in ("absent_db", "decision", "reasons", "likely_wave_v_ms"):
            assert ours[column] == theirs[column], column
    assert page.locator("#sheet .likely").count() == sum(
        bool(row["likely_wave_v_ms"]) for row in own
    )
    for reason in own[5]["reasons"].split(" | "):
        expect(page.locator("#sheet")).to_contain_text(reason, ignore_case=True)
    sign_as(page, "Ann")
    press(page, "a")
    accepted = rows_of(
        cli("analyze", download(page, lambda: page.click("#save")), "--csv", "--use-labels")[1]
    )
    assert [(row["decision"], row["absent_db"]) for row in accepted][5] == ("inconclusive", "0")
    page.select_option("#threshold", "60")
    expect(page.locator("#sheet .verdict")).to_contain_text("60 dB (absent at 50 dB)")


def test_every_edit_has_a_key_and_an_undo(page):
    states = [measures(page)]
    for keys in (
        "ArrowLeft",
        "Shift+ArrowRight",
        "Delete",
        "Enter",
        "d Shift+ArrowLeft d",
        "ArrowDown t",
        "u",
        "r",
        "x",
        "v",
        "v n",
    ):
        press(page, keys)
        states.append(measures(page))
        assert states[-1] != states[-2], keys
    stepped = [float(state[0]["V ms"]) for state in states[:3]]
    assert stepped[1] < stepped[0] - 0.2 and stepped[2] == pytest.approx(stepped[1] + 0.05)
    assert {(row["Outcome"], row["V ms"]) for row in states[-1]} == {("Absent", "")}
    press(page, "Control+z")
    for state in states[-2::-1]:
        press(page, "Control+z")
        assert measures(page) == state
    expect(page.locator("#sheet .verdict")).to_contain_text("Needs review")
    press(page, "Control+y")
    assert measures(page) == states[1]


def test_a_double_click_adds_a_mark_and_a_contradiction_is_shown(page):
    x, y = centre(page, "V")
    press(page, "2")
    page.mouse.dblclick(x + 20, y + 14)
    assert any(row.get("II ms") for row in measures(page))
    expect(page.get_by_role("alert")).to_contain_text("out of order")


def test_a_levels_outcome_moves_the_threshold_but_never_past_an_absent_level(page):
    verdict = page.locator("#sheet .verdict")
    press(page, "ArrowDown " * 5 + "u")
    expect(verdict).to_contain_text("Threshold 40 dB (absent at 20 dB)")
    press(page, "ArrowDown ArrowDown r")
    assert outcomes(page) == "RRRRRIARA"
    expect(verdict).to_contain_text("Threshold 40 dB")
    expect(page.get_by_role("alert")).to_contain_text("10 dB has a response")


def test_a_moved_trough_is_measured_and_saved(page, download, cli):
    x, y = centre(page, "V", kind="trough")
    page.keyboard.down("Shift")
    drag(page, (x, y), (x + 30, y))
    page.keyboard.up("Shift")
    shown_uv = float(measures(page)[0]["V µV"])
    saved = download(page, lambda: press(page, "a Control+s"))
    found = json.loads(cli("analyze", saved, "--json", "--use-labels")[1])["series"][1]
    wave, top = found["levels"][0]["waves"]["V"], FIRST.waveforms[0].samples
    assert wave["trough_ms"] > drawn.wave_v_ms(80) + 2.2
    drop_uv = top[round(20 * wave["latency_ms"])] - top[round(20 * wave["trough_ms"])]
    assert (wave["amplitude_uv"], shown_uv) == pytest.approx((drop_uv, drop_uv), rel=5e-3)


def test_an_inverted_series_gets_the_models_marks_and_is_saved_upright(open_report, save, download):
    upright = measures(open_report(save(as_table([SECOND]), "upright.csv")))
    page = open_report(save(as_table([SECOND.inverted()]), "swapped.csv"))
    assert measures(page) != upright
    press(page, "v")
    assert measures(page) == upright
    (series,) = abr_edge.read(download(page, lambda: press(page, "a B o Enter Control+s")))
    assert series.reviewed and (series.waveforms[0].samples == SECOND.waveforms[0].samples).all()


def test_replicates_and_polarities_are_drawn_on_a_fixed_scale(open_report, save):
    runs = [
        drawn.changed(drawn.draw(seed=seed), extra={"Polarity": polarity})
        for seed, polarity in enumerate(["rarefaction", "condensation"] * 2)
    ]
    both = dataclasses.replace(FIRST, waveforms=[w for run in runs for w in run.waveforms])
    half = drawn.changed(dataclasses.replace(both, subject="half"), lambda samples: samples / 2)
    page = open_report(save(as_table([both, half])))

    def height():
        return page.locator(".stack .chosen").evaluate("path => path.getBBox().height")

    full = height()
    press(page, "j")
    assert height() == pytest.approx(full / 2, rel=0.02)
    press(page, "+")
    assert height() == pytest.approx(full, rel=0.02) and page.input_value("#scale") == "50"
    for replicates, polarities in ((36, 0), (0, 0), (0, 18)):
        assert page.locator(".stack .replicate").count() == replicates
        assert page.locator(".stack .polarity").count() == polarities
        press(page, "o")
    top = measures(page)[0]
    assert float(top["V/noise"]) == pytest.approx(float(top["V µV"]) / float(top["Noise µV"]), 0.05)


def test_keys_do_not_change_a_menu_that_has_the_focus(page):
    page.select_option("#threshold", "40")
    page.focus("#threshold")
    press(page, "5 7 ArrowDown End")
    assert page.input_value("#threshold") == "40"
    expect(page.locator("#spoken")).to_contain_text("70 dB, response, Wave V")


def test_keys_work_in_a_russian_layout(page):
    def type_at(code, letter, **held):
        event = {"key": chr(letter), "code": code, "bubbles": True, **held}
        page.dispatch_event("#sheet", "keydown", event)

    before = outcomes(page)
    type_at("KeyN", 0x442)
    assert outcomes(page) == "A" * 9
    type_at("KeyZ", 0x44F, ctrlKey=True)
    assert outcomes(page) == before


@pytest.mark.parametrize(("scale", "norm_count"), [("nHL", 1), ("peSPL", 0)])
def test_every_axis_of_levels_names_the_scale(scale, norm_count, open_report, save):
    page = open_report(save(as_table([dataclasses.replace(FIRST, level_scale=scale)])))
    texts = page.locator("#sheet svg text").all_text_contents()
    assert {text for text in texts if "dB" in text} == {f"dB {scale}", f"Level (dB {scale})"}
    assert page.locator("#sheet .norm").count() == norm_count


def test_doubts_come_first_and_names_stay_text(page):
    assert page.locator("#list strong").all_inner_texts() == [MARKUP, FORMULA]
    expect(page.locator("#sheet .notes")).to_contain_text("<i>doubt</i>")
    assert page.locator("b, i").count() == 0


def test_a_sheet_has_every_figure_in_its_ears_colour(page, analyzer):
    titles = page.locator("#sheet svg[role=img]").evaluate_all("all => all.map(s => s.ariaLabel)")
    assert [title.split()[0] for title in titles] == [
        "Waveforms",
        "Latency",
        "Growth",
        "Overlay",
        "Level",
        "Thresholds",
    ]
    assert page.locator("#sheet .norm").count() == 1
    expect(page.locator("#sheet footer")).to_contain_text(analyzer.sha256[:12])
    expect(page.locator("#sheet footer")).to_contain_text("Not clinically validated")
    for red, blue in ((9, 0), (0, 9)):
        traces = (
            page.locator(f'.stack path[stroke="{c}"]').count() for c in ("#c62828", "#1565c0")
        )
        assert tuple(traces) == (red, blue)
        press(page, "j")


def test_figures_save_as_svg_and_png(page, download):
    def saved(form):
        return download(page, page.get_by_label(f"Save Waveforms by level as {form}").click)

    assert "Time from stimulus (ms)" in ET.parse(saved("SVG")).getroot().itertext()
    assert saved("PNG").read_bytes().startswith(b"\x89PNG")


def test_printing_gives_a_summary_and_a_page_for_each_series(open_report, save):
    long = ear("long", levels_db=range(95, -1, -5), species="mouse")
    page = open_report(save(as_table([FIRST, long]), "ears.csv"), save("", "lost.csv"))
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 3
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("#paper .summary")).to_contain_text("lost.csv: the file is empty")
