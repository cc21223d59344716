"""A stream from Python. firmware_bridge/tests/stream.c has the overruns and the formats."""

import itertools

import numpy as np
import pytest

from abr_edge import InputError
from abr_edge.live import Averager, Protocol, Stream
from benchmarks.live import recorded

PROTOCOL = Protocol.preset("human", 320, 20_000)


def push_in_blocks(stream, samples, triggers, sizes, level_db=50):
    """Yields after each block."""
    start = 0
    for size in itertools.cycle(sizes):
        own = triggers[(triggers >= start) & (triggers < start + size)] - start
        stream.push(samples[start : start + size], own, level_db=level_db)
        yield
        if (start := start + size) >= len(samples):
            return


@pytest.mark.parametrize("sizes", [[17], [366], [1, 4096, 0, 55], [10**6]], ids=str)
@pytest.mark.parametrize("level_db", [10, 25])
def test_real_sweeps_end_to_end_give_the_same_bits(sizes, level_db, data):
    file = recorded.read_mice(data)["terc-938"]
    protocol = recorded.protocol_for(file, "mouse", alternating=True)
    rows = file.microvolts[file.level_db == level_db]
    single, streamed, stream = Averager(protocol, 50), Averager(protocol, 50), Stream(protocol)
    next(row for row in rows if single.add(row) != "continue")
    for _ in push_in_blocks(stream, rows.ravel(), np.arange(0, rows.size, rows.shape[1]), sizes):
        if stream.feed(streamed) != "continue":
            break
    assert streamed.progress == single.progress
    assert np.array_equal(streamed.average.samples, single.average.samples)


def test_the_trigger_delay_and_the_scale_are_applied():
    counts = np.random.default_rng(0).integers(-200, 200, 100 * 539).astype(np.int16)
    triggers = np.arange(0, len(counts), 539)
    counts[triggers + 18 + 140] += 2000
    stream, averager = Stream(PROTOCOL, scale=0.01, trigger_delay_ms=0.9), Averager(PROTOCOL, 50)
    stream.push(counts, triggers, level_db=50)
    stream.feed(averager)
    assert averager.average.times_ms[averager.average.samples.argmax()] == 7
    assert averager.progress.sweeps == stream.counts.fed == 100


def test_a_louder_levels_sweeps_never_reach_the_next():
    stream, averager = Stream(PROTOCOL), Averager(PROTOCOL, 20)
    samples = np.random.default_rng(0).normal(0, 1, 1600)
    stream.push(samples, range(0, 1600, 400), level_db=[60, 60, 60, 20])
    stream.feed(averager)
    assert (averager.progress.sweeps, stream.counts.other_level) == (1, 3)


@pytest.mark.parametrize(("fault", "words"), [("stale", "repeat earlier"), ("lost", "were lost")])
def test_a_stream_that_stays_bad_ends_the_level(fault, words):
    """Stuck buffers are cut at a new place each time, and so would average to silence."""
    protocol = Protocol.preset("mouse", 200, 20_000)
    stream, averager = Stream(protocol), Averager(protocol, 50)
    samples = np.random.default_rng(0).normal(0, 2, 250_000)
    samples = np.resize(samples[:256], len(samples)) if fault == "stale" else samples
    for _ in push_in_blocks(stream, samples, np.arange(0, len(samples), 431), [128]):
        if fault == "lost":
            stream.mark_gap()
        stream.feed(averager)
    progress = averager.progress
    assert progress.decision == "inconclusive" and words in " ".join(progress.warnings)
    assert getattr(stream.counts, fault) > 500


@pytest.mark.parametrize("triggers", [[400, 0], [0, 100], [1000], [-1], [0.5], [np.nan], "text"])
def test_bad_triggers_are_refused_and_leave_a_gap(triggers):
    stream, rng = Stream(PROTOCOL), np.random.default_rng(0)
    stream.push(rng.normal(0, 1, 200), [0], level_db=50)
    with pytest.raises(InputError, match="trigger"):
        stream.push(rng.normal(0, 1, 1000), triggers, level_db=50)
    stream.push(rng.normal(0, 1, 400), [10], level_db=50)
    assert stream.counts.waiting == 1 and stream.counts.lost >= 1


def test_misuse_is_explained():
    stream = Stream(PROTOCOL, buffer_samples=1000)
    for call, remedy in (
        (lambda: Stream(PROTOCOL, buffer_samples=100), "buffer_samples"),
        (lambda: stream.push(np.zeros(900)), "smaller blocks"),
        (lambda: stream.push(np.zeros(9), [0]), "give level_db"),
        (lambda: stream.feed(Averager(Protocol.preset("human", 400, 20_000), 0)), "new Stream"),
    ):
        with pytest.raises(InputError, match=remedy):
            call()
