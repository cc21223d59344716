"""The conformance vectors and the examples' recording. All are simulated."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from abr_edge.live import Protocol
from abr_edge_models.simulator import Ear, Recorder, adult_series, record
from abr_edge_models.simulator.sweeps import Room, Subject
from benchmarks.firmware import link
from benchmarks.firmware.live_link import LiveScript

# Hearing, threshold, sample rate, window, number format, noise in microvolts.
_CASES = (
    ("normal", 15, 20_000, (-1, 15), "float32", 0.025),
    ("cochlear", 45, 44_100, (0, 12), "int16", 0.04),
    ("conductive", 35, 5000, (-2, 21), "int32", 0.02),
    ("neural", -20, 24_414, (0, 10), "int16", 0.01),
    ("deaf", 200, 16_000, (1, 20), "int16", 0.03),
    ("normal", 30, 10_000, (0, 15), "int16", 0.3),
)


def conformance_script(pack: bytes) -> link.Script:
    """Every rate, format and order of levels that takes the code down a different path."""
    rng, script = np.random.default_rng(0), LiveScript(pack)
    for hearing, threshold_db, rate_hz, window_ms, form, noise_uv in _CASES:
        ear, levels_db = Ear(hearing, 1500, "click", threshold_db), np.arange(80.0, 0, -15)
        series = record(rng, ear, Recorder(rate_hz, *window_ms), levels_db, noise_uv)
        order = rng.permutation([*range(len(levels_db)), 2])
        script.analyze(replace(series, waveforms=[series.waveforms[i] for i in order]), form)

    loud, quiet, *_ = adult_series(0).waveforms
    script.start(3)
    script.read_results()
    for w in (
        replace(loud, samples=-loud.samples, sweeps=1000),
        replace(loud, samples=-quiet.samples, sweeps=3000),
        replace(quiet, samples=0 * quiet.samples),
        replace(quiet, samples=np.full(300, np.nan)),
        replace(quiet, samples=quiet.samples[:50]),
        replace(quiet, samples=quiet.samples * 1e-40, level_db=0),  # subnormal numbers
        replace(quiet, level_db=5),
    ):
        script.add(w)
    script.read_results()
    script.start(2)
    for w in (quiet, loud):
        script.add(w, waiting=True)
        script.step_until_done()
    script.read_results()
    _add_live_searches(script)
    return script


def _add_live_searches(script: LiveScript) -> None:
    """Short, quiet and at the lowest rate, to keep the file small. One sweep in nine is bad."""
    ear, levels_db = Ear("cochlear", 1500, "click", 30), np.array([70.0, 50, 10])
    room, recorder = Room(noise_uv=0.15, burst_share=0.2), Recorder(5000, 0, 12, low_pass_hz=1500)
    subject = Subject(np.random.default_rng(0), ear, recorder, levels_db, room)
    faults = cycle([lambda row: 0 * row, lambda row: row.clip(None, 0), lambda row: row * 200])

    def block(level_db: float) -> np.ndarray:
        rows = subject.sweeps(level_db, 9)
        rows[4] = next(faults)(rows[4])
        return rows

    for method, strategy, alternating in (("hotelling", "bracket", False), ("wang", "wang", True)):
        short = {"min_sweeps": 36, "max_sweeps": 56, "reject_uv": 10, "alternating": alternating}
        protocol = Protocol.preset("human", 60, 5000, method=method, **short)
        script.search(protocol, levels_db, block, strategy, "int16")


def example_recording() -> bytes:
    """A line for each level: its dB, then nanovolts at 10 kHz from -1 ms."""
    rows = ([w.level_db, *np.rint(1000 * w.samples[::2])] for w in adult_series(0).waveforms)
    return "".join(" ".join(str(int(value)) for value in row) + "\n" for row in rows).encode()
