"""Feeds a search from a sweep file, using only the rows that a live run would have had."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from abr_edge.formats.sweep_file import SweepFile
from abr_edge.live.averager import Averager, Progress
from abr_edge.live.protocol import Protocol
from abr_edge.live.search import Search

BASELINE_MARGIN_DB = 10


def protocol_for(file: SweepFile, species: str, **changes: Any) -> Protocol:
    recorder = {"start_ms": file.start_ms, "sweeps_per_row": file.sweeps_per_row}
    return Protocol.preset(
        species, file.microvolts.shape[1], file.sample_rate_hz, **recorder | changes
    )


def replay(file: SweepFile, protocol: Protocol, search: Search) -> Iterator[Progress]:
    """Gives each level as it ends. A level that comes again goes on from its first unused row."""
    unused: dict[float, Iterator[tuple[int, int]]] = {}
    while (level_db := search.next_db) is not None:
        rows = enumerate(np.flatnonzero(file.level_db == level_db).tolist())
        averager = Averager(protocol, level_db)
        for turn, row in unused.setdefault(level_db, rows):
            if averager.add(file.microvolts[row], turn % 2) != "continue":
                break
        search.add(averager)
        yield search.progress[-1]


def baseline_sweeps(
    file: SweepFile, levels_db: list[float], threshold_db: float | None, per_level: int
) -> int:
    """Fixed averaging, from the loudest level to 10 dB under the threshold.

    Sweeps that the file never had cannot be saved.
    """
    lowest_db = (max(levels_db) if threshold_db is None else threshold_db) - BASELINE_MARGIN_DB
    rows = (int((file.level_db == db).sum()) for db in levels_db if db >= lowest_db)
    return sum(min(per_level, count * file.sweeps_per_row) for count in rows)
