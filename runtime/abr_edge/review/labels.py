"""What a series' labels say about each level, for evaluation and for training alike."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from abr_edge.batch import read
from abr_edge.errors import InputError
from abr_edge.results import Decision, Level, Result, Status, Threshold, Wave
from abr_edge.series import NO_RESPONSE, WAVES, Series, Waveform

_DECISIONS: dict[bool | None, Decision] = {True: "response", False: "absent", None: "inconclusive"}


@dataclass(frozen=True)
class LabelledLevel:
    level_db: float
    present: bool | None
    latencies_ms: dict[str, float]
    troughs_ms: dict[str, float] = field(default_factory=dict)


def is_present(series: Series, waveform: Waveform, key_wave: str) -> bool | None:
    """Its own label; failing that, what the threshold or a mark implies."""
    if waveform.present is not None or waveform.inconclusive:
        return waveform.present
    if series.threshold_db is not None:
        return waveform.level_db >= series.threshold_db
    return True if key_wave in waveform.latencies_ms else None


def has_labels(series: Series, key_wave: str) -> bool:
    return any(is_present(series, w, key_wave) is not None for w in series.waveforms)


def is_graded(series: Series) -> bool:
    """Whether its labels can say that a level has no response."""
    return series.threshold_db is not None or any(w.present is not None for w in series.waveforms)


def labelled_levels(series: Series, key_wave: str) -> list[LabelledLevel]:
    """Loudest first. Repeats are analysed as their average, so their marks are averaged too."""
    repeats = defaultdict(list)
    for waveform in series.waveforms:
        repeats[waveform.level_db].append(waveform)
    levels = []
    for level_db, waveforms in sorted(repeats.items(), key=lambda item: -item[0]):
        calls = [c for w in waveforms if (c := is_present(series, w, key_wave)) is not None]
        levels.append(
            LabelledLevel(
                level_db=level_db,
                present=2 * sum(calls) >= len(calls) if calls else None,
                latencies_ms=_mean_times([w.latencies_ms for w in waveforms]),
                troughs_ms=_mean_times([w.troughs_ms for w in waveforms]),
            )
        )
    return levels


def _mean_times(repeats: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {
        wave: statistics.fmean(marks)
        for wave in WAVES
        if (marks := [times_ms[wave] for times_ms in repeats if wave in times_ms])
    }


def check_species(recordings: Iterable[Series], species: str) -> None:
    """One species' labels say nothing about another's model."""
    for series in recordings:
        if series.species not in ("", species):
            raise InputError(
                f"{series.source}: {series.name} is of a {series.species}, but the model is for a "
                f"{species}; give --species {series.species}, or correct the file with "
                f"`abr-edge convert --species {species}`"
            )


def read_labelled(path: Path, key_wave: str) -> list[Series]:
    """The series that have any label."""
    found = [series for series in read(path) if has_labels(series, key_wave)]
    if not found:
        mark = f"wave_{key_wave.lower()}_ms"
        raise InputError(f"{path}: it has no labels; fill in threshold_db, present or {mark}")
    return found


def as_result(series: Series, key_wave: str) -> Result:
    """A rater's labels in the form of a result, so that raters are scored as methods are."""
    levels = tuple(map(_as_level, labelled_levels(series, key_wave)))
    status: Status = "inconclusive" if series.threshold_db is None else "found"
    threshold = Threshold(status, series.threshold_db, False)
    if series.threshold_db == NO_RESPONSE:
        threshold = Threshold("no_response", None, False)
    return Result.of(series, threshold.bracketed(levels), levels)


def _as_level(label: LabelledLevel) -> Level:
    return Level(
        level_db=label.level_db,
        present=bool(label.present),
        probability=float(bool(label.present)),
        waves={wave: Wave(at_ms, None, math.nan) for wave, at_ms in label.latencies_ms.items()},
        decision=_DECISIONS[label.present],
    )
