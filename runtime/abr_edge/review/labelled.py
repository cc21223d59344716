"""A result with a person's labels put in place of the model's values."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from abr_edge.levels import level_key
from abr_edge.results import Analysis, Decision, Level, Status, Threshold, Wave
from abr_edge.review.labels import LabelledLevel, labelled_levels
from abr_edge.review.traces import level_traces, measure, measure_between
from abr_edge.series import NO_RESPONSE, WAVES, Series, Waveform

# A label this near the model's mark is that mark, accepted and written to three decimals.
_SAME_MARK_MS = 0.00051


def with_labels(analysis: Analysis) -> Analysis:
    """A reviewed series has only its labels. In any other, the model fills in what they omit."""
    series, result = analysis.series, analysis.result
    labelled = labelled_levels(series, analysis.model.key_wave)
    has_labels = any(label.present is not None or label.latencies_ms for label in labelled)
    if not (has_labels or series.reviewed):
        return analysis
    labels, traces = {level_key(label.level_db): label for label in labelled}, level_traces(series)
    levels = tuple(
        _level(analysis, level, labels[level.level_db], traces[level.level_db])
        for level in result.levels
    )
    decided_by, threshold = result.decided_by, result.threshold
    if series.reviewed or series.threshold_db is not None:
        decided_by = "review" if series.reviewed else "label"
        needs_review = threshold.needs_review and not series.reviewed
        threshold = _threshold(series.threshold_db, levels[-1].level_db, needs_review)
    result = dataclasses.replace(
        result, threshold=threshold.bracketed(levels), levels=levels, decided_by=decided_by
    )
    return Analysis(series, result)


def _threshold(label_db: float | None, lowest_db: float, needs_review: bool) -> Threshold:
    if label_db is None:
        return Threshold("inconclusive", None, needs_review)
    if label_db == NO_RESPONSE:
        return Threshold("no_response", None, needs_review)
    status: Status = "found" if label_db > lowest_db else "at_or_below_lowest"
    return Threshold(status, float(label_db), needs_review)


def _level(analysis: Analysis, level: Level, label: LabelledLevel, trace: Waveform) -> Level:
    decision = _decision(analysis.series, label, trace)
    if decision is None:
        return level
    present = decision == "response"
    kept: Mapping[str, Wave] = level.waves if present and not analysis.series.reviewed else {}
    waves = {}
    for name, trough_within_ms in zip(WAVES, analysis.model.trough_ms, strict=True):
        own, latency_ms = level.waves.get(name), label.latencies_ms.get(name)
        if latency_ms is None:
            if name in kept and _fits(name, kept[name], label):
                waves[name] = kept[name]
        elif name in label.troughs_ms:
            waves[name] = measure_between(trace, latency_ms, label.troughs_ms[name])
        elif own and abs(own.latency_ms - latency_ms) <= _SAME_MARK_MS:
            waves[name] = own
        else:
            waves[name] = measure(trace, latency_ms, trough_within_ms)
    # The measurements stand, but the model's doubts and guesses end where a person has decided.
    return dataclasses.replace(
        level, decision=decision, present=present, waves=waves, likely_waves={}, reasons=()
    )


def _decision(series: Series, label: LabelledLevel, trace: Waveform) -> Decision | None:
    """None where the labels leave the level to the model."""
    # A threshold label implies nothing about a flat trace, which recorded nothing.
    is_stated = any(w.present is not None for w in series.waveforms if w.level_db == label.level_db)
    if label.present is not None and (is_stated or np.ptp(trace.samples)):
        return "response" if label.present else "absent"
    if label.latencies_ms:
        return "response"
    return "inconclusive" if series.reviewed else None


def _fits(name: str, wave: Wave, label: LabelledLevel) -> bool:
    """Whether the model's mark is on the right side of every labelled one."""
    return all(
        (WAVES.index(name) < WAVES.index(other)) == (wave.latency_ms < latency_ms)
        for other, latency_ms in label.latencies_ms.items()
    )
