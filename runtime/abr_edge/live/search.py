"""The level adviser, with the networks as a second opinion."""

import ctypes
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from abr_edge import library
from abr_edge.analyzer import Analyzer
from abr_edge.core import STATUSES
from abr_edge.errors import InputError
from abr_edge.live.averager import Averager, Progress
from abr_edge.results import Level, Result, Threshold
from abr_edge.series import Series, Waveform

STRATEGIES = ("bracket", "every_level", "wang")
_START_BELOW_TOP_DB = 20


class Search:
    """Advises only levels from `levels_db`, so the loudest of them is the limit.

    strategy: `bracket`, `every_level`, or `wang` for a protocol with that method.
    start_db: where `bracket` starts; by default 20 dB under the loudest level.
    """

    def __init__(
        self,
        analyzer: Analyzer,
        levels_db: Iterable[float],
        strategy: str = "bracket",
        start_db: float | None = None,
    ) -> None:
        self._analyzer, self._strategy = analyzer, strategy
        self._levels_db = sorted(set(map(float, levels_db)))
        if strategy not in STRATEGIES:
            raise InputError(f"no strategy {strategy!r}; use {', '.join(STRATEGIES)}")
        if not 0 < len(self._levels_db) <= library.MAX_LEVELS:
            count = len(self._levels_db)
            raise InputError(f"there are {count} levels; give 1 to {library.MAX_LEVELS}")
        if not all(abs(level_db) <= 1000 for level_db in (*self._levels_db, start_db or 0)):
            raise InputError("a level is out of range; give levels within 1000 dB of 0")
        self._start_db = (
            max(self._levels_db[-1] - _START_BELOW_TOP_DB, -1000) if start_db is None else start_db
        )
        self._outcomes, self._networks = b"", b""
        self._marked: Result | None = None
        self.progress: tuple[Progress, ...] = ()
        self.averages: tuple[Waveform, ...] = ()

    @property
    def next_db(self) -> float | None:
        """None when the search is done."""
        done, next_db, *_ = self._advice()
        return None if done else min(self._levels_db, key=lambda level: abs(level - next_db))

    def add(self, averager: Averager) -> None:
        """Ends a level, advised or not. One cut short counts as inconclusive."""
        if self._strategy == "wang" and averager.protocol.method != "wang":
            raise InputError("the wang strategy fits that method's looks; set method='wang'")
        averages = (*self.averages, averager.average)
        self._marked = self._analyzer.analyze(Series(averages))
        self.averages, self.progress = averages, (*self.progress, averager.progress)
        self._outcomes += averager._outcome()
        found = self._marked.threshold
        self._networks = library.THRESHOLD.pack(
            *(library.THRESHOLD.size, STATUSES.index(found.status), found.level_db or 0),
            *(library.review_reasons(self._marked.warnings), len(self._marked.levels)),
            math.nan if found.absent_db is None else found.absent_db,
        )

    def result(self) -> Result:
        """Inconclusive until done. The statistics say which levels respond; the networks give
        the probabilities and the waves."""
        _, _, status, threshold_db, reasons = self._advice()
        heard = {round(p.level_db, 3) for p in self.progress if p.decision == "response"}
        level_db = None if math.isnan(threshold_db) else round(threshold_db, 3)

        def decided(level: Level) -> Level:
            present = (
                level_db is not None and level.level_db in heard and level.level_db >= level_db
            )
            return replace(level, present=present, waves=level.waves if present else {})

        threshold = Threshold(STATUSES[int(status)], level_db, bool(reasons))
        levels = tuple(map(decided, self._marked.levels)) if self._marked else ()
        return Result("", "", "", "", "", library.review_texts(int(reasons)), threshold, levels)

    def _advice(self) -> tuple[float, ...]:
        levels_db = np.array(self._levels_db, np.float32).tobytes()
        arrays = [
            ctypes.create_string_buffer(b) for b in (levels_db, self._outcomes, self._networks)
        ]
        levels, outcomes, networks = map(ctypes.addressof, arrays)
        search = library.SEARCH.pack(
            *(library.SEARCH.size, STRATEGIES.index(self._strategy), self._start_db, 0),
            *(len(self._levels_db), len(self.progress)),
            *(levels, outcomes, networks if self._networks else 0),
        )
        advice = library.sized(library.ADVICE)
        library.check(library.load().abr_search_advise(search, advice))
        return library.ADVICE.unpack(advice)[1:]
