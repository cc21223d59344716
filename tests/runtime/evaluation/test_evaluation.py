import dataclasses
import json

import numpy as np
import pytest
from scipy import stats
from sklearn import metrics

from abr_edge import NO_RESPONSE
from abr_edge.evaluation import curves, score
from abr_edge.evaluation.intervals import rate
from abr_edge.formats.table_writer import as_table
from abr_edge.review.labels import as_result
from tests import drawn


def rated(subject, threshold_db, late_ms=0.0, seed=0):
    series = drawn.draw(seed=seed)
    waveforms = [
        dataclasses.replace(w, latencies_ms={"V": drawn.wave_v_ms(w.level_db) + late_ms})
        if w.level_db >= threshold_db
        else w
        for w in series.waveforms
    ]
    return dataclasses.replace(
        series, subject=subject, threshold_db=threshold_db, waveforms=waveforms
    )


def test_counts_of_a_case_worked_on_paper():
    cases = [
        ("a", 30, 30, 0.1),
        ("b", 30, 40, 0.2),
        ("c", NO_RESPONSE, 80, 0),
        ("d", 80, NO_RESPONSE, 0),
    ]
    pairs = [(rated(s, label), as_result(rated(s, call, ms), "V")) for s, label, call, ms in cases]
    scores = score(pairs, "V", 0.12)
    assert {name: (r.count, r.total) for name, r in scores.rates.items()} == {
        "detection_f1": (11, 14),
        "responses_found": (11, 13),
        "false_responses": (1, 23),
        "latency_within_tolerance": (6, 11),
        "marks_within_tolerance": (6, 13),
        "threshold_exact": (1, 4),
        "threshold_within_5_db": (2, 4),
        "threshold_within_10_db": (3, 4),
        "deaf_no_response": (0, 1),
        "deaf_given_threshold": (1, 1),
        "needs_review": (0, 4),
        "errors_reviewed": (0, 2),
    }
    assert scores.rates["detection_f1"].value == pytest.approx(22 / 25)
    assert scores.estimates["threshold_bias_db"].value == pytest.approx(5)
    assert scores.estimates["latency_error_ms"].value == pytest.approx(1.6 / 11)


def test_an_interval_is_wilsons_or_wider_when_errors_gather_in_a_subject():
    wilson = stats.binomtest(90, 100).proportion_ci(method="wilson")
    even = rate([np.arange(10) > 0] * 10)
    assert (even.low, even.high) == pytest.approx(tuple(wilson))
    assert rate([np.zeros(10), *[np.ones(10)] * 9]).low <= 0.7 < wilson.low


def test_curves_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    probabilities = rng.random(2000).round(2)
    labels = rng.random(2000) < probabilities
    calls = np.column_stack([labels, probabilities])
    assert curves.roc_area(calls) == pytest.approx(metrics.roc_auc_score(*calls.T))
    assert curves.average_precision(calls) == pytest.approx(
        metrics.average_precision_score(*calls.T)
    )
    assert curves.calibration_error(calls) < 0.04
    assert curves.calibration_error(np.column_stack([labels, probabilities**3])) > 0.2


def test_the_evaluation_curve_of_true_thresholds_stays_lower():
    def variance_where_responses_begin(calls_db):
        pairs = [
            (rated("", 30, seed=i), as_result(rated("", db), "V")) for i, db in enumerate(calls_db)
        ]
        return np.interp(3 / 9, *curves.evaluation_curve(pairs))

    assert 10 * variance_where_responses_begin([30] * 8) < variance_where_responses_begin(
        [0, 70] * 4
    )


@pytest.fixture
def table(tmp_path):
    def write(name, *series):
        (tmp_path / name).write_text(as_table(series))
        return tmp_path / name

    return write


def test_evaluate_scores_the_model_a_method_and_a_second_rater(cli, table, tmp_path):
    first = table("first.csv", rated("a", 30), rated("$b$", 30, seed=1))
    second = table("second.csv", rated("a", 30), rated("$b$", 50), rated("c", 30))
    plot = tmp_path / "plot.png"
    status, out, err = cli(
        "evaluate",
        first,
        "--rater",
        second,
        "--method",
        "abr-edge",
        "correlation",
        "--json",
        "--plot",
        plot,
    )
    methods = json.loads(out)["methods"]
    exact = {
        name: groups["all"]["rates"]["threshold_exact"]["count"] for name, groups in methods.items()
    }
    assert (status, exact[str(second)], exact["abr-edge"]) == (0, 1, 2)
    assert "correlation" in exact
    assert "left out 1 series" in err
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert "Threshold within 10 dB" in cli("evaluate", first)[1]


def test_without_labels_evaluate_draws_curves_or_says_how(cli, table, tmp_path):
    unlabelled = table("plain.csv", drawn.draw())
    status, _, err = cli("evaluate", unlabelled)
    assert (status, "--plot" in err) == (2, True)
    assert cli("evaluate", unlabelled, "--plot", tmp_path / "curves.svg")[0] == 0
    assert "Share of waveforms averaged" in (tmp_path / "curves.svg").read_text()
