"""Whole levels and searches: short runs of the trials in benchmarks/live."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from abr_edge import Analyzer, InputError
from abr_edge.live import Averager, Protocol, Search
from abr_edge_models.simulator.sweeps import adult_subject
from benchmarks.live import average, recorded, simulated

PROTOCOL = Protocol.preset("human", 320, 20_000, start_ms=-1)
LEVELS_DB = range(0, 90, 10)


@pytest.fixture(scope="module")
def mice(data):
    return recorded.read_mice(data)


def finished(search, subject):
    while (level_db := search.next_db) is not None:
        assert search.result().threshold.status == "inconclusive"
        search.add(average(PROTOCOL, level_db, partial(subject.sweeps, level_db)))
    return search.result()


@pytest.mark.parametrize("name", recorded.EXPERTS_DB)
def test_a_real_mouse_gets_the_experts_threshold_from_a_quarter_of_the_sweeps(mice, name):
    run = partial(recorded.run, mice[name], recorded.EXPERTS_DB[name])
    ours, wangs = run("hotelling"), run("wang")
    levels = (90 - recorded.EXPERTS_DB[name] + 10) // 5 + 1
    assert ours.saving == 1 - ours.sweeps / (840 * levels)
    assert abs(ours.error_db) <= 5 and ours.saving >= 0.75
    assert abs(wangs.error_db) <= 5 and 0.5 < wangs.saving < ours.saving


@pytest.mark.parametrize("name", recorded.EXPERTS_DB)
def test_false_alarms_on_real_noise(mice, name):
    assert np.mean(recorded.false_alarms(mice[name], "hotelling", 1000)) <= 0.02


@pytest.mark.parametrize("room", simulated.ROOMS)
def test_false_alarms_on_simulated_noise(room):
    assert np.mean(simulated.false_alarms(simulated.ROOMS[room], "hotelling", 300)) <= 0.02


def test_a_deaf_ear_gets_no_threshold(analyzer):
    people = simulated.deaf_subjects(simulated.ROOMS["muscle bursts"], 100)
    statuses = [simulated.search(person, analyzer)[0].status for person in people]
    assert set(statuses) <= {"no_response", "inconclusive"} and statuses.count("no_response") > 85


def test_a_very_noisy_ear_is_never_called_deaf(analyzer):
    people = simulated.deaf_subjects(simulated.VERY_NOISY, 20)
    found = [simulated.search(person, analyzer)[0] for person in people]
    assert {(t.status, t.needs_review) for t in found} == {("inconclusive", True)}


def test_a_microphonic_convinces_the_statistics_but_gives_no_threshold(analyzer):
    subject, times_ms = adult_subject(0, threshold_db=200), np.arange(320) / 20 - 1
    ringing = np.sin(2 * np.pi * times_ms) * np.exp(-times_ms / 4) * (times_ms > 0)
    subject.responses_uv = {db: 3 * 10 ** (db / 40 - 2) * ringing for db in LEVELS_DB}
    search = Search(analyzer, LEVELS_DB)
    result = finished(search, subject)
    assert sum(progress.decision == "response" for progress in search.progress) >= 2
    assert result.threshold.status == "inconclusive" and "disagree" in " ".join(result.warnings)
    assert not any(level.present or level.waves for level in result.levels)
    assert result.threshold.absent_db is None
    assert result.levels[0].decision == "inconclusive" and result.levels[0].reasons


@pytest.mark.parametrize("strategy", ["bracket", "every_level"])
def test_a_hearing_ear_gets_its_threshold_and_its_waves(analyzer, strategy):
    subject, search = adult_subject(1, threshold_db=32), Search(analyzer, LEVELS_DB, strategy)
    result = finished(search, subject)
    assert result.threshold.status == "found" and result.threshold.level_db in (40, 50)
    assert len(result.levels) == 9 if strategy == "every_level" else len(result.levels) < 7
    loudest = result.levels[0]
    peak_ms = (120 + subject.responses_uv[loudest.level_db][120:200].argmax()) / 20 - 1
    assert loudest.waves["V"].latency_ms == pytest.approx(peak_ms, abs=0.3)


def test_each_level_has_the_statistics_outcome_and_measures(analyzer):
    search = Search(analyzer, LEVELS_DB, "every_level")
    noisy = adult_subject(1, threshold_db=200, noise_uv=8)
    quiet = adult_subject(1, threshold_db=41)
    while (level_db := search.next_db) is not None:
        subject = noisy if level_db == 40 else quiet
        search.add(average(PROTOCOL, level_db, partial(subject.sweeps, level_db)))
    result = search.result()
    assert [level.decision for level in result.levels] == [
        *["response"] * 4, "inconclusive", *["absent"] * 4
    ]  # fmt: skip
    assert (result.threshold.level_db, result.threshold.absent_db) == (50, 30)
    for level, progress in zip(result.levels, search.progress, strict=True):
        assert (level.p_value, level.noise_uv) == (progress.p_value, progress.noise_uv)
        assert bool(level.reasons) == (level.decision == "inconclusive")
        assert level.present or not level.waves
        assert level.reasons or not level.likely_waves
    assert "noise" in result.levels[4].reasons[0]


def test_a_response_keeps_the_marks_of_which_the_networks_are_unsure(analyzer):
    class Unsure(Analyzer):
        def analyze(self, series):
            result = super().analyze(series)
            levels = [
                replace(level, present=False, waves={}, likely_waves=level.waves)
                for level in result.levels
            ]
            return replace(result, levels=levels)

    sure, unsure = (
        finished(Search(networks, LEVELS_DB), adult_subject(1, threshold_db=32)).levels[0]
        for networks in (analyzer, Unsure())
    )
    assert "V" in unsure.waves and unsure == sure


def test_a_time_zero_that_hides_the_response_is_not_deafness(analyzer):
    """The host says that the rows start 12 ms sooner than they do, so every wave comes early."""
    subject, early = (
        adult_subject(1, threshold_db=20),
        replace(PROTOCOL, start_ms=-13, sample_count=560),
    )
    silent = adult_subject(2, threshold_db=200)
    search = Search(analyzer, LEVELS_DB)
    while (level_db := search.next_db) is not None:

        def rows(count, level_db=level_db):
            return np.hstack([subject.sweeps(level_db, count), silent.sweeps(0, count)[:, :240]])

        search.add(average(early, level_db, rows))
    result = search.result()
    assert {progress.decision for progress in search.progress} == {"no_response"}
    assert result.threshold.status == "inconclusive" and "time zero" in " ".join(result.warnings)
    assert {level.decision for level in result.levels} == {"inconclusive"}


def test_the_loudest_level_is_a_limit(analyzer):
    search = Search(analyzer, [10, 20, 30, 40], start_db=80)
    assert finished(search, adult_subject(1, threshold_db=55)).threshold.level_db is None
    assert max(progress.level_db for progress in search.progress) == 40


def test_levels_cut_short_prove_nothing(analyzer):
    search = Search(analyzer, LEVELS_DB)
    while search.next_db is not None:
        search.add(Averager(PROTOCOL, search.next_db))
    threshold = search.result().threshold
    assert threshold.status == "inconclusive" and threshold.needs_review


@pytest.mark.parametrize("arguments", [([],), ([np.nan],), (range(300),), ([10], "guess")])
def test_a_bad_search_is_refused(analyzer, arguments):
    with pytest.raises(InputError, match=r"give|use"):
        Search(analyzer, *arguments)
