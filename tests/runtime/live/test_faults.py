"""The averager distrusts its input, and keeps the protocol's limits."""

from dataclasses import replace

import numpy as np
import pytest

from abr_edge import InputError
from abr_edge.live import Averager, Protocol
from benchmarks.live import faults, recorded

COUNT = 320
PROTOCOL = Protocol.preset("human", COUNT, 20_000)
WAVE = np.exp(-0.5 * ((np.arange(COUNT) / 20 - 7) / 0.4) ** 2)


def noise(rows, rms_uv=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, rms_uv, (rows, COUNT))


def fed(rows, **changes):
    """Until it decides."""
    averager = Averager(replace(PROTOCOL, **changes), 50)
    next((row for row in rows if averager.add(row) != "continue"), None)
    return averager


def counted(averager):
    return {reason: count for reason, count in averager.progress.rejected.items() if count}


@pytest.fixture(scope="module")
def mice(data):
    return recorded.read_mice(data)


@pytest.mark.parametrize("delivery", faults.DELIVERIES)
def test_real_noise_from_a_faulty_recorder_is_not_heard(delivery, mice):
    assert all(sum(faults.heard(file, delivery, 100)) <= 3 for file in mice.values())


@pytest.mark.parametrize("name", recorded.EXPERTS_DB)
def test_a_muted_start_never_gives_a_wrong_threshold_unflagged(name, mice):
    rng, experts_db = np.random.default_rng(1), recorded.EXPERTS_DB[name]
    assert not any(
        faults.is_wrong(faults.muted_start(mice[name], experts_db, rng)) for _ in range(15)
    )


def test_no_real_sweep_is_taken_for_a_fault(mice):
    for file in mice.values():
        protocol = recorded.protocol_for(file, "mouse")
        for level_db in np.unique(file.level_db):
            averager = Averager(protocol, level_db)
            averager.add(file.microvolts[file.level_db == level_db])
            assert counted(averager).keys() <= {"artefact", "clipped"}


CLEAN = noise(600) + 0.3 * WAVE
FRESH = noise(1, seed=1)[0]
SPOILT = {
    "again": ("repeated", CLEAN[199]),
    "again, from long before": ("repeated", CLEAN[0]),
    "again, scaled and rounded": ("repeated", (1.2 * CLEAN[190] + 7).round(2)),
    "a stale end": ("repeated", np.r_[FRESH[:250], CLEAN[198, 250:]]),
    "muted": ("quiet", 0.25 * FRESH),
    "muted, with a stimulus artefact": ("quiet", 0.25 * FRESH + 20 * np.exp(-np.arange(COUNT) / 5)),
    "zeros in the middle": ("interrupted", np.r_[FRESH[:150], np.zeros(30), FRESH[180:]]),
    "held at the end": ("interrupted", np.r_[FRESH[:290], np.full(30, 0.4)]),
}


@pytest.mark.parametrize(("reason", "sweep"), SPOILT.values(), ids=SPOILT)
def test_a_spoilt_sweep_is_counted_and_changes_nothing(reason, sweep):
    clean, spoilt = fed(CLEAN), fed(np.insert(CLEAN, 200, sweep, axis=0))
    assert counted(spoilt) == {reason: 1} and not counted(clean)
    assert np.array_equal(spoilt.average.samples, clean.average.samples)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (np.tile(noise(2), (2000, 1)), "repeat earlier"),
        (np.tile(noise(400), (15, 1)), "repeat earlier"),
        (noise(4000, 0.3), "too quiet"),
    ],
    ids=["two buffers", "a long ring", "muted"],
)
def test_an_input_that_stays_bad_ends_with_its_reason(rows, words):
    progress = fed(rows).progress
    assert progress.decision == "inconclusive" and words in " ".join(progress.warnings)


def test_a_quiet_rig_can_lower_the_floor():
    assert fed(noise(4000, 0.3), least_rms_uv=0.1).progress.decision == "no_response"


@pytest.mark.parametrize("count", [1, 5, 25])
def test_a_few_quiet_sweeps_at_the_start_do_not_take_over(count):
    averager = Averager(PROTOCOL, 50)
    averager.add(np.vstack([noise(count, 1.2, seed=1), noise(1000, 9) + 5 * WAVE]))
    assert averager.average.samples.max() == pytest.approx(
        fed([5 * WAVE + 1e-4 * FRESH]).average.samples.max(), rel=0.08
    )


def test_a_large_response_is_no_repeat():
    averager = Averager(replace(PROTOCOL, sweeps_per_row=250), 90)
    averager.add(noise(24, 0.06) + 5 * np.sin(np.arange(COUNT) / 3))
    assert not counted(averager)


def test_the_protocol_cannot_be_changed_in_silence():
    averager = Averager(PROTOCOL, 50)
    for name, value in (("protocol", replace(PROTOCOL, reject_uv=5)), ("level_db", 20)):
        with pytest.raises(AttributeError):
            setattr(averager, name, value)


@pytest.mark.parametrize("method", ["hotelling", "wang"])
@pytest.mark.parametrize(
    ("per_row", "alternating", "least", "most"),
    [(1, False, 3000, 6000), (250, True, 500, 6000), (7, False, 500, 1000), (1, False, 5, 9)],
)
def test_the_limits_of_sweeps_hold(method, per_row, alternating, least, most):
    limits = {"min_sweeps": least, "max_sweeps": most, "method": method}
    settings = {"sweeps_per_row": per_row, "alternating": alternating, **limits}
    rows = noise(most // per_row + 80, 6 / per_row**0.5)
    heard, unheard = fed(rows + 20 * WAVE, **settings).progress, fed(rows, **settings).progress
    assert least <= heard.sweeps <= most and least <= unheard.sweeps <= most
    assert unheard.decision == "inconclusive" and heard.decision != "continue"
    assert heard.decision == "response" or most < 10


def test_a_row_of_more_than_max_sweeps_is_refused():
    with pytest.raises(InputError, match="max_sweeps of a row"):
        replace(PROTOCOL, sweeps_per_row=1000, max_sweeps=900)
