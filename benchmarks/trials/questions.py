"""Each trial, as yes-or-no answers about one series. They use only what every release offers."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from abr_edge import NO_RESPONSE, Analyzer, InputError, Result, Series, Waveform
from abr_edge.evaluation import LATENCY_TOLERANCE_MS
from abr_edge.evaluation.observations import observe, threshold_error_db
from benchmarks.trials import changes
from benchmarks.trials.recordings import Recordings, heard_levels_db

Answers = Iterator[tuple[str, bool]]
DETECTION = "Detection in a series, F1"
SCRAMBLED_COPIES = 20
JOINED_SERIES = 600
DEAF_EARS = 100
_MISTAKES: dict[str, tuple[Callable[[Series], Series], str]] = {
    "Levels reversed": (changes.levels_reversed, "attenuations"),
    "Electrodes swapped": (changes.electrodes_swapped, "electrodes"),
    **{
        f"{how} {error_ms:+} ms off": (functools.partial(change, error_ms=error_ms), "time zero")
        for how, change in (("Time zero", changes.mistimed), ("Waves", changes.rolled))
        for error_ms in (-6, -3, 3, 6)
    },
}
_REARRANGEMENTS = {
    "Rows pasted twice": changes.pasted_twice,
    "Rows reversed": changes.rows_reversed,
    "Rows with a rounded copy": changes.with_rounded_copy,
}


@dataclass(frozen=True)
class Trial:
    """One series, and a model that may be judged on it."""

    series: Series
    analyzer: Analyzer
    recordings: Recordings
    rng: np.random.Generator

    def analyze(self, series: Series | None = None) -> Result:
        return self.analyzer.analyze(series or self.series)

    def own_noise(self) -> list[Waveform]:
        own = (s for s in self.recordings.noise if s.subject == self.series.subject)
        return [waveform for series in own for waveform in series.waveforms]


def one_click(trial: Trial) -> Answers:
    waveform, result = trial.series.waveforms[0], trial.analyze()
    level = result.levels[0]
    yield "One loud click: a response", level.present
    yield "One loud click: `no_response`", result.threshold.status == "no_response"
    marks = {**getattr(level, "likely_waves", {}), **level.waves}
    for wave in ("V", "I"):
        error_ms = marks[wave].latency_ms - waveform.latencies_ms[wave] if wave in marks else np.inf
        yield f"One loud click: wave {wave} within 0.12 ms", abs(error_ms) <= 0.12
    for _ in range(SCRAMBLED_COPIES):
        copy = changes.alone(changes.phase_randomised(trial.rng, waveform))
        yield "Its phase-randomised copy: a response", trial.analyze(copy).levels[0].present


def only_noise(trial: Trial) -> Answers:
    for waveform in trial.series.waveforms:
        for end_ms in (8, 10, 15):
            level = trial.analyze(changes.alone(waveform, end_ms)).levels[0]
            yield f"One waveform of noise, to {end_ms} ms: a response", level.present
    noise = trial.own_noise()
    for _ in range(DEAF_EARS):
        threshold = trial.analyze(Series(changes.noise_levels(trial.rng, noise, 90, 10))).threshold
        has_threshold = threshold.level_db is not None
        yield "Deaf ear: a threshold", has_threshold
        yield "Deaf ear: an unflagged threshold", has_threshold and not threshold.needs_review
        yield "Deaf ear: `no_response`", threshold.status == "no_response"


def noise_under_responses(trial: Trial) -> Answers:
    """The responses end at a random level that is at least 10 dB over the labelled threshold."""
    noise, heard_db = trial.own_noise(), heard_levels_db(trial.series)
    ends_db = [level_db for level_db in heard_db[1:] if level_db >= heard_db[-1] + 10]
    for _ in range(JOINED_SERIES if noise and ends_db else 0):
        end_db, step_db = trial.rng.choice(ends_db), trial.rng.choice([5, 10])
        responses = [w for w in trial.series.waveforms if w.level_db >= end_db]
        under = changes.noise_levels(trial.rng, noise, end_db - step_db, step_db)
        found_db = trial.analyze(Series(responses + under)).threshold.level_db
        yield "Noise under responses: too low", found_db is not None and found_db < end_db
        yield "Noise under responses: exact", found_db == end_db


def as_recorded(trial: Trial) -> Answers:
    series, result = trial.series, trial.analyze()
    wave, tolerance_ms = (
        trial.analyzer.settings.key_wave,
        LATENCY_TOLERANCE_MS[trial.analyzer.species],
    )
    names = {
        "detection_f1": DETECTION,
        "latency_within_tolerance": f"Wave {wave} within {tolerance_ms} ms, where both mark",
        "marks_within_tolerance": f"Wave {wave} within {tolerance_ms} ms, of all labels",
        "threshold_within_5_db": "Threshold within 5 dB",
        "threshold_within_10_db": "Threshold within 10 dB",
    }
    for measure, answer in observe(series, result, wave, tolerance_ms):
        if measure in names:
            yield names[measure], answer
    if (
        series.threshold_db is not None
        and abs(threshold_error_db(series.threshold_db, result)) > 10
    ):
        yield "Threshold over 10 dB off: flagged", result.threshold.needs_review
    if series.threshold_db != NO_RESPONSE:
        yield "Ordinary series: `needs_review`", result.threshold.needs_review


def rearranged(trial: Trial) -> Answers:
    before = trial.analyze().threshold
    for name, change in _REARRANGEMENTS.items():
        after = trial.analyze(change(trial.series)).threshold
        has_moved = (after.status, after.level_db) != (before.status, before.level_db)
        yield f"{name}: the threshold moves", has_moved


def refiltered(trial: Trial) -> Answers:
    original = next(s for s in trial.recordings.series if s.identity == trial.series.identity)
    before, after = trial.analyze(original).threshold, trial.analyze().threshold
    if before.level_db is not None:
        has_risen = after.level_db is None or after.level_db > before.level_db + 10
        yield "Refiltered: an unflagged rise of over 10 dB", has_risen and not after.needs_review


def mistaken(trial: Trial) -> Answers:
    """A refusal counts as a flag, since it says what the window covers."""
    for name, (change, cause) in _MISTAKES.items():
        try:
            result = trial.analyze(change(trial.series))
            reads_as_deaf, messages = _reads_as_deaf(result), result.warnings
        except InputError as error:
            reads_as_deaf, messages = False, (str(error),)
        yield f"{name}: unflagged `no_response`", reads_as_deaf
        yield f"{name}: the cause is named", any(cause in message for message in messages)


def other_species(trial: Trial) -> Answers:
    result = trial.analyze()
    yield "The other species: unflagged `no_response`", _reads_as_deaf(result)
    yield "The other species: the cause is named", any("species" in w for w in result.warnings)


def _reads_as_deaf(result: Result) -> bool:
    return result.threshold.status == "no_response" and not result.threshold.needs_review


def plan(recordings: Recordings) -> list[tuple[Callable[[Trial], Answers], list[Series]]]:
    return [
        (one_click, recordings.clicks),
        (only_noise, recordings.noise),
        (noise_under_responses, recordings.hearing),
        (as_recorded, recordings.series),
        (refiltered, recordings.refiltered),
        (rearranged, recordings.series),
        (mistaken, recordings.hearing),
    ]
