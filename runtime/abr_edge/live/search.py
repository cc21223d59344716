"""The level adviser, with the networks as a second opinion."""

import ctypes
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from abr_edge.errors import InputError
from abr_edge.inference import library
from abr_edge.inference.analyzer import Analyzer
from abr_edge.inference.core import STATUSES, known_level
from abr_edge.levels import level_key
from abr_edge.live.averager import Averager, Progress
from abr_edge.results import Decision, Level, Result, Threshold
from abr_edge.series import Series, Waveform

STRATEGIES = ("bracket", "every_level", "wang")
_START_BELOW_TOP_DB = 20


@dataclass(frozen=True)
class _Advice:
    """`next_db` is None when the search is done."""

    next_db: float | None
    threshold: Threshold
    warnings: tuple[str, ...]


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
        if (next_db := self._advice().next_db) is None:
            return None
        return min(self._levels_db, key=lambda level: abs(level - next_db))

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
        """Inconclusive until done. The statistics give each level's decision, p-value and noise;
        the networks give its probability and its waves."""
        advice = self._advice()
        marked = self._marked.levels if self._marked else ()
        levels = tuple(self._decided(level, advice) for level in marked)
        return Result.of(
            Series(()), advice.threshold, levels, advice.warnings, self._analyzer.model
        )

    def _decided(self, level: Level, advice: _Advice) -> Level:
        tries = [p for p in self.progress if level_key(p.level_db) == level.level_db]
        latest = {progress.decision: progress for progress in tries}
        threshold_db = advice.threshold.level_db
        decision: Decision
        if "response" in latest and threshold_db is not None and level.level_db >= threshold_db:
            decision, evidence = "response", latest["response"]
        elif "no_response" in latest and not self._silence_is_overruled(advice):
            decision, evidence = "absent", latest["no_response"]
        else:
            decision, evidence = "inconclusive", tries[-1]
        reasons = (
            evidence.warnings or advice.warnings or library.review_texts(library.REVIEW_UNCERTAIN)
        )
        marks = level.waves or level.likely_waves
        return replace(
            level,
            decision=decision,
            present=decision == "response",
            p_value=evidence.p_value,
            noise_uv=evidence.noise_uv or None,  # it is 0 until both replicates have a sweep
            waves=marks if decision == "response" else {},
            likely_waves=marks if decision == "inconclusive" else {},
            reasons=reasons if decision == "inconclusive" else (),
        )

    def _silence_is_overruled(self, advice: _Advice) -> bool:
        """Whether the statistics alone would have said `no_response`, but a mistake shows."""
        is_silent = self._advice(with_networks=False).threshold.status == "no_response"
        return is_silent and advice.threshold.status == "inconclusive"

    def _advice(self, with_networks: bool = True) -> _Advice:
        levels_db = np.array(self._levels_db, np.float32).tobytes()
        arrays = [
            ctypes.create_string_buffer(b) for b in (levels_db, self._outcomes, self._networks)
        ]
        levels, outcomes, networks = map(ctypes.addressof, arrays)
        search = library.SEARCH.pack(
            *(library.SEARCH.size, STRATEGIES.index(self._strategy), self._start_db, 0),
            *(len(self._levels_db), len(self.progress)),
            *(levels, outcomes, networks if with_networks and self._networks else 0),
        )
        advice = library.sized(library.ADVICE)
        library.check(library.load().abr_search_advise(search, advice))
        _, done, next_db, status, threshold_db, reasons, absent_db = library.ADVICE.unpack(advice)
        threshold = Threshold(
            status=STATUSES[status],
            level_db=known_level(threshold_db),
            needs_review=bool(reasons),
            absent_db=known_level(absent_db),
        )
        return _Advice(None if done else next_db, threshold, library.review_texts(reasons))
