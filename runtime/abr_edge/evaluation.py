"""Results against labels: counts, and 95% intervals that allow for how few subjects there are."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from abr_edge.labels import labelled_levels
from abr_edge.results import Result
from abr_edge.series import NO_RESPONSE, Series

LATENCY_TOLERANCE_MS = 0.12
MEASURES = {
    "detection_f1": "Detection F1",
    "responses_found": "Responses found",
    "false_responses": "Absent, but called present",
    "latency_within_tolerance": "Latency within tolerance",
    "threshold_within_5_db": "Threshold within 5 dB",
    "threshold_within_10_db": "Threshold within 10 dB",
    "deaf_no_response": "Deaf series called no_response",
    "deaf_given_threshold": "Deaf series given a threshold",
    "needs_review": "Series that need review",
}
_RESAMPLES = 2000
_Z = statistics.NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Rate:
    """For F1, `count` is the responses found and `total` adds the misses and the false ones."""

    count: int
    total: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Scores:
    """`rates` holds each of MEASURES that the labels allow."""

    subjects: int
    series: int
    rates: dict[str, Rate]
    mean_latency_error_ms: float | None


def score(
    pairs: Iterable[tuple[Series, Result]], wave: str, tolerance_ms: float = LATENCY_TOLERANCE_MS
) -> Scores:
    """Latency counts where label and model both have the wave. Repeats count as one level."""
    outcomes: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    errors_ms, subjects = [], []
    for series, result in pairs:
        subjects.append(series.subject)
        own_errors_ms = list(_latency_errors(series, result, wave))
        errors_ms += own_errors_ms
        latencies = (("latency_within_tolerance", e <= tolerance_ms) for e in own_errors_ms)
        for measure, hit in (
            *_detections(series, result, wave),
            *latencies,
            *_calls(series, result),
        ):
            outcomes[measure][series.subject].append(hit)
    rates = {name: _rate(list(outcomes[name].values())) for name in MEASURES if name in outcomes}
    if rate := rates.get("detection_f1"):  # F1 is 2J / (1 + J), where J is a plain proportion
        f1 = (2 * share / (1 + share) for share in (rate.value, rate.low, rate.high))
        rates["detection_f1"] = Rate(rate.count, rate.total, *f1)
    if "responses_found" not in rates:
        rates.pop("detection_f1", None)
    mean_error_ms = statistics.fmean(errors_ms) if errors_ms else None
    return Scores(len(set(subjects)), len(subjects), rates, mean_error_ms)


def _detections(series: Series, result: Result, wave: str) -> Iterator[tuple[str, bool]]:
    for label, level in zip(labelled_levels(series, wave), result.levels, strict=True):
        if label.present is not None:
            yield "responses_found" if label.present else "false_responses", level.present
            if label.present or level.present:
                yield "detection_f1", label.present and level.present


def _latency_errors(series: Series, result: Result, wave: str) -> Iterator[float]:
    for label, level in zip(labelled_levels(series, wave), result.levels, strict=True):
        if wave in label.latencies_ms and wave in level.waves:
            yield abs(level.waves[wave].latency_ms - label.latencies_ms[wave])


def _calls(series: Series, result: Result) -> Iterator[tuple[str, bool]]:
    """An inconclusive result agrees with no label."""
    threshold = result.threshold
    yield "needs_review", threshold.needs_review
    if series.threshold_db is None:
        return
    if series.threshold_db == NO_RESPONSE:
        error_db = 0 if threshold.status == "no_response" else math.inf
        yield "deaf_no_response", threshold.status == "no_response"
        yield "deaf_given_threshold", threshold.level_db is not None
    elif threshold.level_db is None:
        error_db = math.inf
    else:
        error_db = abs(threshold.level_db - series.threshold_db)
    yield "threshold_within_5_db", error_db <= 5
    yield "threshold_within_10_db", error_db <= 10


def _rate(by_subject: list[list[bool]]) -> Rate:
    """The wider of Wilson's interval, which treats waveforms as independent, and a bootstrap over
    subjects, which collapses when there are few of them or no errors."""
    tallies = np.array([(sum(hits), len(hits)) for hits in by_subject])
    count, total = (int(value) for value in tallies.sum(0))
    centre = (count + _Z**2 / 2) / (total + _Z**2)
    half = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    draws = np.random.default_rng(0).integers(len(tallies), size=(_RESAMPLES, len(tallies)))
    counts, totals = tallies[draws].sum(1).T
    low, high = np.quantile(counts / totals, [0.025, 0.975])
    bounds = np.clip([min(low, centre - half), max(high, centre + half)], 0, 1)
    return Rate(count, total, count / total, float(bounds[0]), float(bounds[1]))
