"""Each group's audiogram, and its test against the control. No response ranks above every level."""

import dataclasses
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from abr_edge.cohort.rank_sum import rank_sum_p_value
from abr_edge.cohort.thresholds import SubjectThreshold
from abr_edge.series import NO_RESPONSE, is_tone

# Thalmeier et al. 2022 take a line as a candidate when it passes both.
SIGNIFICANT_P = 0.05
LARGE_DELTA = 0.474


@dataclass(frozen=True)
class Summary:
    """One point of a group's audiogram. The quartiles are thresholds that occurred."""

    group: str
    stimulus: str
    subjects: int
    no_response: int
    median_db: float
    lower_quartile_db: float
    upper_quartile_db: float
    conditions: str = ""


@dataclass(frozen=True)
class Comparison:
    """A positive `cliffs_delta` means higher thresholds, so worse hearing, than the control's."""

    group: str
    control: str
    stimulus: str
    subjects: int
    control_subjects: int
    median_db: float
    control_median_db: float
    cliffs_delta: float
    p_value: float
    p_adjusted: float
    candidate: bool
    conditions: str = ""


class _Sample(NamedTuple):
    group: str
    stimulus: str
    conditions: str


def summaries(thresholds: Sequence[SubjectThreshold]) -> list[Summary]:
    return [
        Summary(
            group=group,
            stimulus=stimulus,
            subjects=len(values),
            no_response=values.count(NO_RESPONSE),
            median_db=statistics.median(values),
            lower_quartile_db=float(np.quantile(values, 0.25, method="lower")),
            upper_quartile_db=float(np.quantile(values, 0.75, method="higher")),
            conditions=conditions,
        )
        for (group, stimulus, conditions), values in _samples(thresholds).items()
    ]


def comparisons(thresholds: Sequence[SubjectThreshold], control: str) -> list[Comparison]:
    """`p_adjusted` is Benjamini and Hochberg's, over all the comparisons."""
    samples = _samples(thresholds)
    found = [
        _compare(sample, control, values, samples[sample._replace(group=control)])
        for sample, values in samples.items()
        if sample.group != control and sample._replace(group=control) in samples
    ]
    adjusted = stats.false_discovery_control([one.p_value for one in found])
    return [
        dataclasses.replace(one, p_adjusted=float(p))
        for one, p in zip(found, adjusted, strict=True)
    ]


def _compare(
    sample: _Sample, control: str, values: list[float], controls: list[float]
) -> Comparison:
    worse_count = np.greater.outer(values, controls).sum()
    better_count = np.less.outer(values, controls).sum()
    delta = float(worse_count - better_count) / (len(values) * len(controls))
    p_value = rank_sum_p_value(values, controls)
    return Comparison(
        **sample._asdict(),
        control=control,
        subjects=len(values),
        control_subjects=len(controls),
        median_db=statistics.median(values),
        control_median_db=statistics.median(controls),
        cliffs_delta=delta,
        p_value=p_value,
        p_adjusted=p_value,
        candidate=p_value < SIGNIFICANT_P and abs(delta) > LARGE_DELTA,
    )


def _samples(thresholds: Sequence[SubjectThreshold]) -> dict[_Sample, list[float]]:
    """By group, as they come; by conditions; then named stimuli, and tones from low to high."""
    groups = {group: at for at, group in enumerate(dict.fromkeys(one.group for one in thresholds))}
    samples = defaultdict(list)
    for one in sorted(
        thresholds,
        key=lambda one: (groups[one.group], one.conditions, stimulus_order(one.stimulus)),
    ):
        if one.threshold_db is not None:
            samples[_Sample(one.group, one.stimulus, one.conditions)].append(one.threshold_db)
    return dict(samples)


def stimulus_order(stimulus: str) -> tuple[float, str]:
    return float(stimulus) if is_tone(stimulus) else 0, stimulus
