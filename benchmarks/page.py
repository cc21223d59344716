"""How long a report of 200 simulated series takes to open, and to show an edit.

python -m benchmarks.page
"""

import contextlib
import dataclasses
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from abr_edge import Series, cli
from abr_edge.formats.table_writer import as_table
from abr_edge_models.simulator import mouse_series

SERIES, ROUNDS = 200, 7
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


@contextlib.contextmanager
def reported(simulated: Sequence[Series]) -> Iterator[tuple[Browser, Path]]:
    """Headless Chromium, and the report of these series without the simulator's labels."""
    blind = [
        Series(
            [dataclasses.replace(w, present=None, latencies_ms={}) for w in series.waveforms],
            *series.identity,
            species=series.species,
            conditions=series.conditions,
            level_scale=series.level_scale,
        )
        for series in simulated
    ]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        table, report = Path(scratch, "simulated.csv"), Path(scratch, "report.html")
        table.write_text(as_table(blind), "utf-8")
        cli.main(["report", str(table), "-o", str(report)])
        yield driver.chromium.launch(executable_path=shutil.which("chromium")), report


def main() -> None:
    mice = [
        dataclasses.replace(mouse_series(seed), subject=f"simulated {seed}", species="mouse")
        for seed in range(SERIES)
    ]
    with reported(mice) as (browser, report):
        opening, editing = [], []
        for _ in range(ROUNDS):
            page = browser.new_page()  # with a cache and storage of its own
            start = time.perf_counter()
            page.goto(report.as_uri())
            page.evaluate(PAINTED)
            opening.append(time.perf_counter() - start)
            start = time.perf_counter()
            page.keyboard.press("ArrowRight")
            page.evaluate(PAINTED)
            editing.append(time.perf_counter() - start)
            assert page.inner_text("#progress").startswith(f"{SERIES} series")
            page.close()
        print(f"{SERIES} series, {report.stat().st_size / 1e6:.0f} MB, Chromium {browser.version}")
    print(f"Opens in {statistics.median(opening):.2f} s (slowest {max(opening):.2f} s)")
    print(f"Shows an edit in {1000 * statistics.median(editing):.0f} ms")


if __name__ == "__main__":
    main()
