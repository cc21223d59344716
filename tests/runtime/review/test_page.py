"""The report in headless Chromium. Every test also fails on a request or a script error."""

import csv
import dataclasses
import json
import re
import xml.etree.ElementTree as ET

import pytest

import abr_edge
from abr_edge.formats.table_writer import as_table
from abr_edge.review.labels import has_labels
from tests import drawn
from tests.recorders import ear

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

MARKUP, FORMULA = "</script><b>x", "=1+1"
FIRST = dataclasses.replace(drawn.draw(), subject=MARKUP, ear="right", warnings=("<i>doubt</i>",))
SECOND = dataclasses.replace(drawn.draw(seed=1), subject=FORMULA, ear="left")
WAVE_III_MS = drawn.wave_v_ms(80) - 1.9


@pytest.fixture(scope="module")
def browser(tool):
    path = tool("chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def context(browser):
    faults = []
    context = browser.new_context(viewport={"width": 1400, "height": 1000})
    context.set_default_timeout(20_000)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda message: faults.append(message.text))  # such as a blocked load
    context.on("request", lambda r: r.is_navigation_request() or faults.append(r.url))
    context.on("dialog", lambda dialog: dialog.accept())
    yield context
    context.close()
    assert not [fault for fault in faults if not str(fault).startswith(("data:", "blob:"))]


@pytest.fixture
def open_report(context, cli):
    def open_page(*paths):
        report = paths[0].with_suffix(".html")
        cli("report", *paths, "-o", report)
        page = context.new_page()
        page.goto(report.as_uri())
        return page

    return open_page


@pytest.fixture
def page(open_report, save):
    return open_report(save(as_table([SECOND, FIRST]), "ears.csv"))


@pytest.fixture
def download(tmp_path):
    def fetch(page, action):
        with page.expect_download() as started:
            action()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    return fetch


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def centre(page, wave, level=0):
    box = page.locator(f'#sheet .mark[data-level="{level}"][data-wave="{wave}"]').bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def measures(page):
    heading, *rows = (row.split("\t") for row in page.locator("#sheet tr").all_inner_texts())
    return [dict(zip(heading, row, strict=True)) for row in rows]


def rows_of(text):
    return list(csv.DictReader(text.removeprefix("\ufeff").splitlines()))


def test_a_review_comes_back_whole(page, open_report, download, analyzer):
    before, target = measures(page), centre(page, "III")
    press(page, "3 Delete")
    page.mouse.move(*centre(page, "V"))
    page.mouse.down()
    page.mouse.move(target[0] + 4, target[1], steps=5)
    page.mouse.up()
    page.select_option("#threshold", "50")
    edited = measures(page)
    assert float(edited[0]["V ms"]) == pytest.approx(WAVE_III_MS, abs=0.08)
    assert edited[0]["III ms"] == "" and edited[0]["V µV"] != before[0]["V µV"]
    assert [row["Response"] for row in edited] == ["yes"] * 4 + ["no"] * 5

    saved = download(page, lambda: press(page, "Control+s"))
    untouched, reviewed = abr_edge.read(saved)
    assert (untouched.subject, reviewed.subject) == (FORMULA, MARKUP)
    assert rows_of(saved.read_text("utf-8"))[0]["subject"] == f"'{FORMULA}"
    assert (reviewed.reviewed, reviewed.threshold_db) == (True, 50)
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
    expect(again.locator("#sheet .verdict")).to_contain_text(re.compile("50 dB.*Reviewed"))
    second = download(again, lambda: again.click("#save"))
    assert second != saved and second.read_bytes() == saved.read_bytes()


def test_only_what_was_reviewed_is_a_label(open_report, save, download, cli):
    page = open_report(save(as_table([ear(name, species="mouse") for name in "AB"])))
    page.click("#list button:has(strong:text-is('B'))")
    press(page, "ArrowDown t")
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
    press(page, "ArrowLeft ArrowDown Shift+ArrowRight ArrowDown t j n")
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
    assert [row["Response"] for row in measures(page)] == ["yes"] * 5 + ["?", "no"]
    expect(page.locator("#sheet .verdict")).to_contain_text("≤ 40 and > 0 dB")
    own = rows_of(download(page, lambda: page.click("#export")).read_text("utf-8"))
    for ours, theirs in zip(own, rows_of(cli("analyze", path, "--csv")[1]), strict=True):
        for column in ("absent_db", "decision", "reasons", "likely_wave_v_ms"):
            assert ours[column] == theirs[column], column
    page.select_option("#threshold", "60")
    expect(page.locator("#sheet .verdict")).to_contain_text("60 dB (absent at 50 dB)")


def test_every_edit_has_a_key_and_an_undo(page):
    states = [measures(page)]
    for keys in ("ArrowLeft", "Shift+ArrowRight", "Delete", "Enter", "ArrowDown t", "n"):
        press(page, keys)
        states.append(measures(page))
        assert states[-1] != states[-2], keys
    stepped = [float(state[0]["V ms"]) for state in states[:3]]
    assert stepped[1] < stepped[0] - 0.2 and stepped[2] == pytest.approx(stepped[1] + 0.05)
    assert {(row["Response"], row["V ms"]) for row in states[-1]} == {("no", "")}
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


def test_unsaved_edits_outlive_the_tab(page, context):
    press(page, "Delete ArrowDown t")
    edited, address = measures(page), page.url
    page.reload()
    assert measures(page) == edited
    page.close()
    page = context.new_page()
    page.goto(address)
    assert measures(page) == edited
    expect(page.locator("#saved")).to_contain_text("Unsaved changes in 1 series")
    page.click("#reset")
    assert measures(page) != edited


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
        "Audiogram",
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
