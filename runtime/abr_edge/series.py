"""Recordings, as every reader gives them and every analysis takes them."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError

WAVES = ("I", "II", "III", "IV", "V")
MICROVOLTS_PER_UNIT = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3, "arbitrary": 1.0}
NO_RESPONSE = math.inf
"""The threshold label of an ear that responds at no level; `NR` in a table."""
_FURTHEST_TIME_ZERO_MS = 1000
_TIME_DECIMALS = 9  # so that a table says 4.7 for 5.6 - 0.9, not 4.699999999999999


def check_time_zero(time_zero_ms: float) -> None:
    if not (isinstance(time_zero_ms, numbers.Real) and abs(time_zero_ms) <= _FURTHEST_TIME_ZERO_MS):
        raise InputError(
            f"time zero is {time_zero_ms!r}; give the time of the stimulus on the recording's own "
            f"axis, as a number of ms within {_FURTHEST_TIME_ZERO_MS} of 0"
        )


def series_name(subject: str, session: str, ear: str, stimulus: str) -> str:
    """For headings and messages, such as `P3, right, click`."""
    stimulus = f"{stimulus} Hz" if stimulus[:1].isdigit() else stimulus
    return ", ".join(filter(None, (subject, session, ear, stimulus))) or "unnamed series"


@dataclass(frozen=True, eq=False)
class Waveform:
    """One averaged recording at one level, vertex-positive up.

    `present` and `latencies_ms` are labels, for evaluation and training; analysis ignores them.
    `extra` holds a table's other columns, and `origin` says where it was read, for messages.
    """

    level_db: float
    samples: NDArray[np.float64]
    sample_rate_hz: float
    start_ms: float = 0.0
    unit: str = "uV"
    sweeps: int | None = None
    present: bool | None = None
    latencies_ms: Mapping[str, float] = field(default_factory=dict)
    extra: Mapping[str, str] = field(default_factory=dict)
    origin: str = ""

    def __post_init__(self) -> None:
        if self.unit not in MICROVOLTS_PER_UNIT:
            raise InputError(f"unit is {self.unit!r}; use one of {', '.join(MICROVOLTS_PER_UNIT)}")
        if self.sweeps is not None and not 0 < self.sweeps < 2**32:
            raise InputError(f"sweeps is {self.sweeps}; give a positive count, or none")
        samples = np.asarray(self.samples, dtype=np.float64)
        if samples.ndim != 1:
            raise InputError(f"samples has shape {samples.shape}; give one row for each Waveform")
        object.__setattr__(self, "samples", samples)

    @property
    def times_ms(self) -> NDArray[np.float64]:
        """The time of each sample from stimulus onset."""
        return self.start_ms + np.arange(len(self.samples)) * (1000 / self.sample_rate_hz)


@dataclass(frozen=True, eq=False)
class Series:
    """The waveforms of one ear and stimulus, in any order, repeats included.

    `threshold_db` is a label. `warnings` are the reader's doubts; they set `needs_review`.
    `species` is what the file or its format implies, if anything. `reviewed` says that a person
    has checked the whole series, so that a missing label means "none".
    """

    waveforms: Sequence[Waveform]
    subject: str = ""
    session: str = ""
    ear: str = ""
    stimulus: str = ""
    threshold_db: float | None = None
    source: str = ""
    warnings: tuple[str, ...] = ()
    species: str = ""
    reviewed: bool = False

    @property
    def identity(self) -> tuple[str, str, str, str]:
        """What the rows of one series share in a waveform table."""
        return self.subject, self.session, self.ear, self.stimulus

    @property
    def name(self) -> str:
        return series_name(*self.identity)

    def inverted(self) -> "Series":
        """The series of a recording that has vertex-negative up."""
        waveforms = tuple(replace(w, samples=-w.samples) for w in self.waveforms)
        return replace(self, waveforms=waveforms)

    def with_time_zero(self, time_zero_ms: float) -> "Series":
        """The series of a recording whose stimulus came at this time on its own axis.

        The time is subtracted from each waveform's `start_ms` and from its labelled latencies.
        """
        check_time_zero(time_zero_ms)
        if not time_zero_ms:
            return self
        waveforms = tuple(self._retimed(w, float(time_zero_ms)) for w in self.waveforms)
        return replace(self, waveforms=waveforms)

    def _retimed(self, waveform: Waveform, time_zero_ms: float) -> Waveform:
        def corrected(time_ms: float) -> float:
            return round(time_ms - time_zero_ms, _TIME_DECIMALS)

        elapsed_ms = time_zero_ms - waveform.start_ms
        if elapsed_ms * waveform.sample_rate_hz / 1000 >= len(waveform.samples):
            raise InputError(
                f"{waveform.origin or self.name}: time zero is {time_zero_ms:g} ms, but the "
                "waveform has ended by then; give the time of the stimulus, in ms"
            )
        return replace(
            waveform,
            start_ms=corrected(waveform.start_ms),
            latencies_ms={wave: corrected(ms) for wave, ms in waveform.latencies_ms.items()},
        )
