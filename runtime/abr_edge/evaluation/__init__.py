"""Results against labels: counts, and 95% intervals that allow for how few subjects there are."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from abr_edge.evaluation import curves
from abr_edge.evaluation.intervals import Estimate, Rate, estimate, rate
from abr_edge.evaluation.observations import Pair, observe

LATENCY_TOLERANCE_MS = {"human": 0.12, "mouse": 0.05}
RATES = {
    "detection_f1": "Detection F1",
    "responses_found": "Responses found",
    "false_responses": "Absent, but called present",
    "latency_within_tolerance": "Latency within tolerance, where both mark",
    "marks_within_tolerance": "Latency within tolerance, of all labels",
    "threshold_exact": "Threshold exact",
    "threshold_within_5_db": "Threshold within 5 dB",
    "threshold_within_10_db": "Threshold within 10 dB",
    "deaf_no_response": "Deaf series called no_response",
    "deaf_given_threshold": "Deaf series given a threshold",
    "needs_review": "Series that need review",
    "errors_reviewed": "Errors over 5 dB that need review",
}
ESTIMATES = {
    "threshold_bias_db": "Threshold minus label, mean dB",
    "latency_error_ms": "Latency error, mean ms",
    "roc_area": "Area under the ROC curve",
    "average_precision": "Average precision",
    "calibration_error": "Calibration error",
}
_OF_PROBABILITIES = {
    "roc_area": curves.roc_area,
    "average_precision": curves.average_precision,
    "calibration_error": curves.calibration_error,
}


@dataclass(frozen=True)
class Scores:
    """Holds each of RATES and ESTIMATES that the labels allow."""

    subjects: int
    series: int
    rates: dict[str, Rate]
    estimates: dict[str, Estimate]


def score(pairs: Iterable[Pair], wave: str, tolerance_ms: float) -> Scores:
    values: dict[str, dict[str, list[object]]] = defaultdict(lambda: defaultdict(list))
    subjects = []
    for series, result in pairs:
        subjects.append(series.subject)
        for measure, value in observe(series, result, wave, tolerance_ms):
            values[measure][series.subject].append(value)
    grouped = {name: [np.array(v, float) for v in by.values()] for name, by in values.items()}

    rates = {name: rate(grouped[name]) for name in RATES if name in grouped}
    if "responses_found" in rates:  # F1 is 2J / (1 + J), where J is a plain proportion
        j = rates["detection_f1"]
        f1 = (2 * share / (1 + share) for share in (j.value, j.low, j.high))
        rates["detection_f1"] = Rate(j.count, j.total, *f1)
    else:
        rates.pop("detection_f1", None)
    estimates = {name: estimate(grouped[name], np.mean) for name in ESTIMATES if name in grouped}
    if {"responses_found", "false_responses"} <= rates.keys():
        estimates |= {n: estimate(grouped["probability"], f) for n, f in _OF_PROBABILITIES.items()}
    return Scores(len(set(subjects)), len(subjects), rates, estimates)
