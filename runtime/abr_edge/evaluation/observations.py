"""Everything that one labelled series shows about its result."""

import math
from collections.abc import Iterator
from typing import Any

from abr_edge.results import Result
from abr_edge.review.labels import is_graded, labelled_levels
from abr_edge.series import NO_RESPONSE, Series

Pair = tuple[Series, Result]
Observation = tuple[str, Any]
_STEP_DB = 5
_ROUNDING = 1e-6


def observe(
    series: Series, result: Result, wave: str, tolerance_ms: float
) -> Iterator[Observation]:
    """Repeats of a level count once, as they are analysed."""
    # Marks alone say nothing about the unmarked levels, so they would flatter detection.
    graded = is_graded(series)
    found = {round(level.level_db, 2): level for level in result.levels}
    for label in labelled_levels(series, wave):
        level = found.get(round(label.level_db, 2))
        if level and graded and label.present is not None:
            yield "probability", (label.present, level.probability)
            yield "responses_found" if label.present else "false_responses", level.present
            if label.present or level.present:
                yield "detection_f1", label.present and level.present
        if wave in label.latencies_ms:
            mark = level.waves.get(wave) if level else None
            error_ms = abs(mark.latency_ms - label.latencies_ms[wave]) if mark else math.inf
            yield "marks_within_tolerance", error_ms <= tolerance_ms + _ROUNDING
            if mark:
                yield "latency_within_tolerance", error_ms <= tolerance_ms + _ROUNDING
                yield "latency_error_ms", error_ms
    yield "needs_review", result.threshold.needs_review
    if series.threshold_db is not None:
        yield from _threshold(series.threshold_db, result)


def threshold_error_db(label_db: float, result: Result) -> float:
    """Infinite for an inconclusive result, and for any threshold given to a deaf ear.

    No response stands one step above the loudest level, which raters also use for "barely any".
    """
    threshold = result.threshold
    if label_db == NO_RESPONSE:
        return 0 if threshold.status == "no_response" else math.inf
    if threshold.status == "no_response":
        return result.levels[0].level_db + _STEP_DB - label_db
    return math.inf if threshold.level_db is None else threshold.level_db - label_db


def _threshold(label_db: float, result: Result) -> Iterator[Observation]:
    error_db = threshold_error_db(label_db, result)
    if label_db == NO_RESPONSE:
        yield "deaf_no_response", result.threshold.status == "no_response"
        yield "deaf_given_threshold", result.threshold.level_db is not None
    elif math.isfinite(error_db):
        yield "threshold_bias_db", error_db
    for name, limit_db in (("exact", 0), ("within_5_db", 5), ("within_10_db", 10)):
        yield f"threshold_{name}", abs(error_db) <= limit_db + _ROUNDING
    if abs(error_db) > _STEP_DB + _ROUNDING:
        yield "errors_reviewed", result.threshold.needs_review
