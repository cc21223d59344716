"""The app in a browser, from a base install outside the checkout."""

import os
import subprocess
import sys

import pytest

import abr_edge
from abr_edge.formats.table_writer import as_table
from tests import apps, drawn, recorders
from tests.pages import centre, drag, measures, press

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture(scope="module")
def start(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("base")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    install = ["--python", folder / "bin/python", "install", "--quiet", "--no-compile", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, env=environment)
    command = [folder / "bin/abr-edge", "app", "--no-browser"]
    return lambda: apps.running(command, env=environment, cwd=folder)


def opened(context, app):
    page = context.new_page()
    page.goto(app.address)
    return page


def review_and_reopen(start, context, download, give):
    with start() as app:
        page = opened(context, app)
        give(page)
        page.wait_for_selector(".stack")
        before, (x, y) = measures(page), centre(page, "V")
        drag(page, (x, y), (x - 45, y))
        page.click("#accept")
        page.fill("#name", "=Zoë <script>")
        press(page, "Enter")
        edited = measures(page)
        assert float(edited[0]["V ms"]) < float(before[0]["V ms"]) - 1
        saved = download(page, lambda: page.click("#save"))
        page.close()
    with start() as app:
        page = opened(context, app)
        page.set_input_files("#pick-files", saved)
        expect(page.locator("#sheet .verdict")).to_contain_text("Reviewed by =Zoë <script>, 20")
        assert measures(page) == edited
    (series,) = abr_edge.read(saved)
    loudest = max(series.waveforms, key=lambda waveform: waveform.level_db)
    assert (series.reviewed_by, loudest.extra["review_placed"]) == ("=Zoë <script>", "V")
    return series


def test_a_recorders_folder_is_reviewed_saved_and_opened_again(start, context, download, data):
    folder = data / "files/smartep/P3"
    saved = review_and_reopen(
        start, context, download, lambda page: page.set_input_files("#pick-folder", folder)
    )
    (recorded,) = abr_edge.read(folder)
    assert saved.key == recorded.key
    recorders.assert_same_waveforms(saved, recorded, within_uv=0)


def test_a_spreadsheet_with_no_sample_rate_is_asked_about(start, context, download, save):
    series = drawn.draw()
    rows = [["Level (dB nHL)", *range(300)], *([w.level_db, *w.samples] for w in series.waveforms)]
    path = save(recorders.workbook(rows), "ear.xlsx")

    def give(page):
        page.set_input_files("#pick-files", path)
        page.get_by_label("How many samples").fill("20000")
        page.get_by_label("What are the samples in").select_option("uV")
        assert "--" not in page.inner_text("#batches")
        page.click("text=Use these answers")

    recorders.assert_same_waveforms(review_and_reopen(start, context, download, give), series)


def test_edits_outlive_a_bad_file_a_closed_tab_and_the_app(start, context, download, save):
    with start() as app:
        page = opened(context, app)
        content = as_table([drawn.draw()])
        dropped = page.evaluate_handle(
            "text => { const held = new DataTransfer(); "
            "held.items.add(new File([text], 'ear.csv')); return held; }",
            content,
        )
        page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
        page.wait_for_selector(".stack")
        press(page, "Delete")
        edited = measures(page)
        os.truncate(huge := save(b"", "huge.csv"), 2**28)
        page.set_input_files("#pick-files", [huge, save(content[:-900], "cut.csv")])
        expect(page.locator("#batches")).to_contain_text("huge.csv: over the limit")
        expect(page.locator("#batches")).to_contain_text("it is truncated")
        page.click("#files")
        assert measures(page) == edited
        page.close()

        page = opened(context, app)
        page.click("text=It is mine: go on")
        assert measures(page) == edited
    expect(page.locator("#stopped")).to_be_visible(timeout=20_000)
    assert "review_draft" in download(page, lambda: page.click("#save")).read_text("utf-8")
