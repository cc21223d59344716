"""Trials on the real mouse sweeps of Wang et al. 2021."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from abr_edge import Analyzer
from abr_edge.formats.sweep_file import SweepFile, read_sweep_file
from abr_edge.live import Averager, Search
from abr_edge.live.replay import baseline_sweeps, protocol_for, replay
from benchmarks.firmware import board, released_packs
from benchmarks.firmware.live_link import LiveScript

EXPERTS_DB = {"wt-01": 15, "terc-938": 25}  # each the median of five
FIXED_SWEEPS = 840


@dataclass(frozen=True)
class Outcome:
    """`error_db` is against the experts, and NaN without a threshold."""

    error_db: float
    sweeps: int
    saving: float
    needs_review: bool


def read_mice(data: Path) -> dict[str, SweepFile]:
    return {name: read_sweep_file(data / "sweeps" / f"{name}.npz") for name in EXPERTS_DB}


def shuffled(file: SweepFile, rng: np.random.Generator) -> SweepFile:
    order = rng.permutation(len(file.level_db))
    return replace(file, microvolts=file.microvolts[order], level_db=file.level_db[order])


def run(file: SweepFile, experts_db: float, method: str) -> Outcome:
    levels_db = np.unique(file.level_db).tolist()
    search = Search(Analyzer("mouse"), levels_db, "wang" if method == "wang" else "bracket")
    used = sum(p.sweeps for p in replay(file, protocol_for(file, "mouse", method=method), search))
    found = search.result().threshold
    error_db = np.nan if found.level_db is None else found.level_db - experts_db
    saving = 1 - used / baseline_sweeps(file, levels_db, experts_db, FIXED_SWEEPS)
    return Outcome(error_db, used, saving, found.needs_review)


def on_the_board(folder: Path, file: SweepFile) -> tuple[float, int, list[board.Answer]]:
    """This PC's threshold, how many replies differ on the Cortex-M4, and those replies."""
    levels_db, script = np.unique(file.level_db).tolist(), LiveScript(released_packs()["mouse"])
    rows = {db: iter(file.microvolts[file.level_db == db].astype("f4")) for db in levels_db}
    threshold_db = script.search(
        protocol_for(file, "mouse"),
        levels_db,
        lambda db: next(rows[db]).clip(-300, 300),
        form="int16",
    )
    answers = board.converse(board.build(folder, "mouse") / board.LIVE, script.exchanges)
    return threshold_db, board.differences(answers, script.exchanges), answers


def noise_runs(file: SweepFile, runs: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Random signs cancel the response and keep the noise. The levels take turns."""
    levels = [file.microvolts[file.level_db == db].astype("f4") for db in np.unique(file.level_db)]
    for turn in range(runs):
        rows = levels[turn % len(levels)]
        yield rng.choice(np.float32([-1, 1]), (len(rows), 1)) * rows


def false_alarms(file: SweepFile, method: str, runs: int) -> list[bool]:
    rng, protocol = np.random.default_rng(0), protocol_for(file, "mouse", method=method)
    return [Averager(protocol, 0).add(rows) == "response" for rows in noise_runs(file, runs, rng)]
