"""Single sweeps, as a recorder has them before it averages."""

from dataclasses import dataclass
from os import PathLike

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from abr_edge_models.simulator.grid import FREQUENCIES_HZ, Array, Rng, filtered, log_uniform
from abr_edge_models.simulator.human import ADULT_WEEKS, HUMAN
from abr_edge_models.simulator.physiology import Ear, Physiology
from abr_edge_models.simulator.recorder import Recorder

_ALIKE_SAMPLES = 4  # sweeps that start closer than this are nearly the same
_STRIDE_SAMPLES = 10_007  # a prime, and far more than a sweep
_RECORD_SAMPLES = 2**17
_BURST_SWEEPS = 40  # about a second
_MUSCLE_SPIKES_PER_S = 400


@dataclass(frozen=True)
class Room:
    """`noise_uv` is the RMS of a calm sweep: 1.3 leaves 40 nV after 1,000, as in Wang et al. 2021.

    `burst_share` of the time has muscle noise, 2 to 15 times that size. `hum_uv` is the amplitude
    of the mains, whose frequency wanders a little; `stimulus_rate_hz` sets its phase in each sweep.
    """

    noise_uv: float = 1.3
    burst_share: float = 0.0
    hum_uv: float = 0.0
    mains_hz: float = 50.0
    stimulus_rate_hz: float = 37.1


class Subject:
    """An ear under test. Noise is cut at random from a long record, which is quick to draw from."""

    def __init__(
        self,
        rng: Rng,
        ear: Ear,
        recorder: Recorder,
        levels_db: Array,
        room: Room,
        species: Physiology = HUMAN,
    ) -> None:
        self._rng, self.recorder, self._room = rng, recorder, room
        response = species.respond(rng, ear, levels_db)
        clean = recorder.sample(filtered(response.microvolts, recorder.passband()))
        self.responses_uv = dict(zip(levels_db.tolist(), clean, strict=True))
        self._times_s = np.arange(clean.shape[1]) / recorder.sample_rate_hz
        self._eeg = self._record(rng.standard_normal(_RECORD_SAMPLES), log_uniform(rng, 40, 500))
        # Motor units fire spikes of one sign, so this noise is skewed as well as heavy-tailed.
        fired = rng.random(_RECORD_SAMPLES) < _MUSCLE_SPIKES_PER_S / recorder.sample_rate_hz
        self._muscle = self._record(fired * rng.exponential(1, _RECORD_SAMPLES), 300)
        self._used_spans: set[int] = set()
        self._burst_size, self._burst_left = 0.0, 0
        self._mains_cycles, self._mains_hz = rng.random(), room.mains_hz + rng.normal(0, 0.02)

    def sweeps(self, level_db: float, count: int) -> Array:
        """The next `count`, in microvolts, at one of the subject's levels."""
        rng, room = self._rng, self._room
        rows = self._eeg[self._unused(rng.integers(len(self._eeg), size=count))]
        sizes = self._burst_sizes(count)
        tense = np.flatnonzero(sizes)
        rows[tense] += (
            sizes[tense, None] * self._muscle[rng.integers(len(self._muscle), size=len(tense))]
        )
        rows = room.noise_uv * rows + self.responses_uv[level_db]
        return np.asarray(rows + room.hum_uv * self._hum(count) if room.hum_uv else rows)

    def save(self, path: str | PathLike[str], count: int) -> None:
        """Writes a sweep file with `count` sweeps at each level."""
        rows = [self.sweeps(level_db, count).astype(np.float32) for level_db in self.responses_uv]
        np.savez(
            path,
            microvolts=np.concatenate(rows),
            level_db=np.repeat(list(self.responses_uv), count),
            sample_rate_hz=self.recorder.sample_rate_hz,
            start_ms=self.recorder.start_ms,
            sweeps_per_row=1,
        )

    def _unused(self, starts: NDArray[np.int64]) -> list[int]:
        """Real noise never comes twice, and an averager rejects what does."""
        found = []
        for start in starts.tolist():
            if 2 * _ALIKE_SAMPLES * len(self._used_spans) > len(self._eeg):
                self._used_spans.clear()
            while start // _ALIKE_SAMPLES in self._used_spans:
                start = (start + _STRIDE_SAMPLES) % len(self._eeg)
            self._used_spans.add(start // _ALIKE_SAMPLES)
            found.append(start - start % _ALIKE_SAMPLES)
        return found

    def _record(self, source: Array, knee_hz: float) -> Array:
        """Every window of it, falling above the knee, through the recorder, with an RMS of 1."""
        hertz = np.fft.rfftfreq(len(source), 1 / self.recorder.sample_rate_hz)
        passband = np.interp(hertz, FREQUENCIES_HZ, np.abs(self.recorder.passband()))
        record = filtered(source, passband / (1 + 1j * hertz / knee_hz))
        return sliding_window_view(record / record.std(), len(self._times_s))

    def _burst_sizes(self, count: int) -> Array:
        sizes, done = np.zeros(count), 0
        while done < count:
            if not self._burst_left:
                tense = self._rng.random() < self._room.burst_share
                self._burst_size = log_uniform(self._rng, 2, 15) * tense
                self._burst_left = int(self._rng.geometric(1 / _BURST_SWEEPS))
            length = min(self._burst_left, count - done)
            sizes[done : done + length] = self._burst_size
            done, self._burst_left = done + length, self._burst_left - length
        return sizes

    def _hum(self, count: int) -> Array:
        """With its third and fifth harmonics."""
        steps = (self._mains_hz + self._rng.normal(0, 0.01, count)) / self._room.stimulus_rate_hz
        cycles = self._mains_cycles + np.cumsum(steps)
        self._mains_cycles = cycles[-1] % 1
        orders = np.array([[1], [3], [5]])
        shapes = np.exp(2j * np.pi * orders * self._mains_hz * self._times_s) / orders
        return np.asarray((np.exp(2j * np.pi * orders * cycles).T @ shapes).real)


def adult_subject(seed: int, threshold_db: float = 22, **room: float) -> Subject:
    """A plain case: an adult's clicks from 80 dB nHL down to 0, with any of `Room`'s fields."""
    ear, levels_db = Ear("cochlear", ADULT_WEEKS, "click", threshold_db), np.arange(80.0, -1, -10)
    return Subject(np.random.default_rng(seed), ear, Recorder(), levels_db, Room(**room))
