"""Trials of the human preset on simulated sweeps."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from abr_edge import Analyzer, Threshold
from abr_edge.live import Protocol, Search
from abr_edge_models.simulator import PHYSIOLOGY, Ear, Recorder, interference
from abr_edge_models.simulator.physiology import CLEAR_RATIO
from abr_edge_models.simulator.sweeps import Room, Subject
from benchmarks.live import average

RECORDER = Recorder(sample_rate_hz=10_000, start_ms=0, end_ms=16)
LEVELS_DB = np.arange(90.0, -1, -5)
ROOMS = {
    "calm": Room(),
    "muscle bursts": Room(burst_share=0.3),
    "mains hum": Room(hum_uv=3),
}
VERY_NOISY = Room(noise_uv=6, burst_share=0.3)
_RUNS_PER_SUBJECT = 20  # making a subject costs more than a run


def protocol(**changes: object) -> Protocol:
    return Protocol.preset("human", 160, RECORDER.sample_rate_hz, **changes)


def ears(count: int, deaf: bool) -> list[Ear]:
    """Of any age and for any stimulus. Those that hear do so at 70 dB or less."""
    rng, drawn = np.random.default_rng(0), []
    while len(drawn) < count:
        ear = PHYSIOLOGY["human"].random_ear(rng)
        if ear.threshold_db <= 70:
            drawn.append(replace(ear, hearing="deaf", threshold_db=200) if deaf else ear)
    return drawn


def subject(seed: int, ear: Ear, room: Room) -> Subject:
    return Subject(np.random.default_rng(seed), ear, RECORDER, LEVELS_DB, room)


def deaf_subjects(room: Room, runs: int) -> Iterator[Subject]:
    for seed, ear in enumerate(ears(runs // _RUNS_PER_SUBJECT, deaf=True)):
        yield from [subject(seed, ear, room)] * _RUNS_PER_SUBJECT


def impostors(runs: int) -> Iterator[Subject]:
    """Deaf ears with a stimulus artefact, a microphonic or hum that is locked to the stimulus."""
    for seed, ear in enumerate(ears(runs, deaf=True)):
        person, rng = subject(seed, ear, Room()), np.random.default_rng(seed)
        rows = protocol().quiet_uv * interference.impostor(rng, LEVELS_DB, ear.stimulus, 1)
        person.responses_uv = dict(zip(LEVELS_DB.tolist(), RECORDER.sample(rows), strict=True))
        yield person


def hearing_subjects(room: Room, runs: int) -> Iterator[Subject]:
    people = (subject(seed, ear, room) for seed, ear in enumerate(ears(2 * runs, deaf=False)))
    return islice((person for person in people if clear_db(person) < np.inf), runs)


def clear_db(person: Subject) -> float:
    """The quietest level whose noise-free response stands clear of the preset's target noise."""
    rule = protocol()
    first = round(rule.window_start_ms * rule.sample_rate_hz / 1000)
    spans_uv = {level_db: np.ptp(row[first:]) for level_db, row in person.responses_uv.items()}
    clear = (db for db, span_uv in spans_uv.items() if span_uv >= CLEAR_RATIO * rule.quiet_uv)
    return min(clear, default=np.inf)


def false_alarms(room: Room, method: str, runs: int) -> list[bool]:
    rule = protocol(method=method)
    averagers = (average(rule, 0, partial(s.sweeps, 0)) for s in deaf_subjects(room, runs))
    return [averager.progress.decision == "response" for averager in averagers]


def search(person: Subject, analyzer: Analyzer) -> tuple[Threshold, int]:
    """And the sweeps that it used."""
    rule, adviser = protocol(), Search(analyzer, LEVELS_DB)
    while (level_db := adviser.next_db) is not None:
        adviser.add(average(rule, level_db, partial(person.sweeps, level_db)))
    return adviser.result().threshold, sum(progress.sweeps for progress in adviser.progress)
