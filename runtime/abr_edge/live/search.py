"""The level adviser, with the networks as a second opinion."""

import ctypes
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.inference import library, structs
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
        arguments.instance("analyzer", analyzer, Analyzer, "an abr_edge.Analyzer")
        if isinstance(levels_db, str) or not isinstance(levels_db, Iterable):
            raise arguments.wrong_type("levels_db", levels_db, "a list of levels")
        levels = arguments.real_array("levels_db", list(levels_db), np.float64, "a list of levels")
        start_db = None if start_db is None else arguments.number("start_db", start_db)
        self._analyzer, self._strategy = analyzer, strategy
        self._levels_db = sorted(set(levels.ravel().tolist()))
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
        self._outcomes: tuple[structs.Progress, ...] = ()
        self._networks: structs.Threshold | None = None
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
        arguments.instance("averager", averager, Averager, "the level's Averager")
        if self._strategy == "wang" and averager.protocol.method != "wang":
            raise InputError("the wang strategy fits that method's looks; set method='wang'")
        averages = (*self.averages, averager.average)
        self._marked = self._analyzer.analyze(Series(averages))
        self.averages, self.progress = averages, (*self.progress, averager.progress)
        self._outcomes += (averager._outcome(),)
        found = self._marked.threshold
        self._networks = structs.Threshold(
            status=STATUSES.index(found.status),
            level_db=found.level_db or 0,
            needs_review=library.review_reasons(self._marked.warnings),
            level_count=len(self._marked.levels),
            absent_db=math.nan if found.absent_db is None else found.absent_db,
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
        networks = self._networks if with_networks else None
        advice = advise(self._strategy, self._start_db, self._levels_db, self._outcomes, networks)
        threshold = Threshold(
            status=STATUSES[advice.status],
            level_db=known_level(advice.threshold_db),
            needs_review=bool(advice.needs_review),
            absent_db=known_level(advice.absent_db),
        )
        next_db = None if advice.done else advice.next_db
        return _Advice(next_db, threshold, library.review_texts(advice.needs_review))


def advise(
    strategy: str,
    start_db: float,
    levels_db: Sequence[float],
    outcomes: Sequence[structs.Progress],
    networks: structs.Threshold | None,
) -> structs.Advice:
    """abr_search_advise."""
    search = structs.Search(
        strategy=STRATEGIES.index(strategy),
        start_db=start_db,
        level_count=len(levels_db),
        outcome_count=len(outcomes),
        levels_db=(ctypes.c_float * len(levels_db))(*levels_db),
        outcomes=(structs.Progress * len(outcomes))(*outcomes),
        networks=ctypes.pointer(networks) if networks else None,
    )
    advice = structs.Advice()
    library.check(library.load().abr_search_advise(search, advice))
    return advice
