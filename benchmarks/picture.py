"""Draws docs/report.png: the report of a simulated adult with a loss in the left ear.

python -m benchmarks.picture
"""

import dataclasses
from pathlib import Path

import numpy as np

from abr_edge import Series
from abr_edge_models.simulator import Ear, Recorder, record
from abr_edge_models.simulator.human import ADULT_WEEKS
from benchmarks.page import reported

PICTURE = Path(__file__).parents[1] / "docs/report.png"
STIMULI = ("click", "500", "1000", "2000", "4000")
THRESHOLDS_DB = {"right": (18, 25, 18, 15, 15), "left": (38, 25, 28, 45, 58)}


def simulated(side: str, stimulus: str, threshold_db: float) -> Series:
    ear = Ear("cochlear", ADULT_WEEKS, stimulus, threshold_db)
    rng = np.random.default_rng(70)  # chosen for its textbook waves
    series = record(rng, ear, Recorder(), np.arange(80.0, -1, -10), 0.02)
    return dataclasses.replace(series, subject="Simulated adult", ear=side, level_scale="nHL")


def main() -> None:
    visit = [
        simulated(side, stimulus, threshold_db)
        for side, thresholds_db in THRESHOLDS_DB.items()
        for stimulus, threshold_db in zip(STIMULI, thresholds_db, strict=True)
    ]
    with reported(visit) as (browser, report):
        page = browser.new_page(viewport={"width": 1360, "height": 980})
        page.goto(report.as_uri())
        page.click("#list button:has-text('Right ear · click')")
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
