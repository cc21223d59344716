"""The streaming average of one level, and its stop rule."""

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.inference import library, structs
from abr_edge.live.protocol import Protocol, as_struct, state_size
from abr_edge.series import Waveform

Decision = Literal["continue", "response", "no_response", "inconclusive"]
DECISIONS: tuple[Decision, ...] = ("continue", "response", "no_response", "inconclusive")
_FAULTS = {"repeated": "invalid", "lost": "invalid", "quiet": "flat", "interrupted": "flat"}
_AVERAGE, _A, _B = range(3)


@dataclass(frozen=True, slots=True)
class Progress:
    """`sweeps` are in the average; `rejected` counts the others, by reason.

    `p_value` is that of the latest look. `warnings` say why there is no firm decision.
    """

    level_db: float
    decision: Decision
    warnings: tuple[str, ...]
    sweeps: int
    rejected: Mapping[str, int]
    looks: int
    p_value: float
    noise_uv: float
    fsp: float
    fmp: float
    correlation: float


class Averager:
    """Its memory does not grow with the number of sweeps. One thread at a time may use it."""

    def __init__(self, protocol: Protocol, level_db: float) -> None:
        arguments.instance("protocol", protocol, Protocol, "a Protocol, from Protocol.preset")
        level_db = arguments.number("level_db", level_db)
        self._protocol, self._level_db, self._c = protocol, level_db, library.load()
        size, handle = state_size(protocol), ctypes.c_void_p()
        self._state, self._polarity = library.memory(size), 0
        if self._c.abr_averager_init(as_struct(protocol), level_db, self._state, size, handle):
            raise InputError(f"level_db is {level_db}; give a level within 1000 dB of 0")

    @property
    def protocol(self) -> Protocol:
        """It cannot be changed: make a new Averager."""
        return self._protocol

    @property
    def level_db(self) -> float:
        return self._level_db

    def add(self, microvolts: ArrayLike, polarity: int | None = None) -> Decision:
        """Takes a sweep, or a block with one in each row. A bad sweep is counted, not raised.

        `polarity` is the first row's, 0 or 1; by default the rows go on taking turns.
        A decision is final, though later sweeps still improve the average.
        """
        count = self.protocol.sample_count
        wanted = f"rows of {count} samples"
        rows = np.atleast_1d(arguments.real_array("the sweeps", microvolts, np.float32, wanted))
        if rows.ndim > 2 or rows.shape[-1] != count:
            raise InputError(f"the sweeps have shape {rows.shape}; give {wanted}")
        if polarity not in (None, 0, 1):
            raise InputError(f"polarity is {polarity!r}; give 0 or 1")
        first = self._polarity if polarity is None else int(polarity)
        row_count, decision = rows.size // count, ctypes.c_uint32()
        library.check(
            self._c.abr_averager_add(self._state, rows.ctypes.data, row_count, first, decision)
        )
        self._polarity = (first + row_count) % 2
        return DECISIONS[decision.value]

    @property
    def progress(self) -> Progress:
        outcome = self._outcome()
        return Progress(
            level_db=self.level_db,
            decision=DECISIONS[outcome.decision],
            warnings=library.review_texts(outcome.needs_review),
            sweeps=outcome.sweeps,
            rejected=self._rejected(outcome),
            looks=outcome.looks,
            p_value=outcome.p_value,
            noise_uv=outcome.noise_uv,
            fsp=outcome.fsp,
            fmp=outcome.fmp,
            correlation=outcome.correlation,
        )

    @property
    def average(self) -> Waveform:
        """Filtered and weighted; zeros until a sweep is accepted."""
        return self._read(_AVERAGE)

    @property
    def replicates(self) -> tuple[Waveform, Waveform]:
        """The averages of the odd and the even sweeps, or pairs of sweeps."""
        return self._read(_A), self._read(_B)

    def _outcome(self) -> structs.Progress:
        progress = structs.Progress()
        library.check(self._c.abr_averager_progress(self._state, progress))
        return progress

    def _rejected(self, outcome: structs.Progress) -> dict[str, int]:
        """Each sweep counts under one reason."""
        rejected = dict(zip(structs.REJECTIONS, outcome.rejected, strict=True))
        faults = structs.Faults()
        library.check(self._c.abr_averager_faults(self._state, faults))
        for fault, included_in in _FAULTS.items():
            rejected[fault] = getattr(faults, fault)
            rejected[included_in] -= rejected[fault]
        return rejected

    def _read(self, buffer: int) -> Waveform:
        average = structs.Waveform()
        library.check(self._c.abr_averager_read(self._state, buffer, average))
        samples = (ctypes.c_float * average.sample_count).from_address(average.samples)
        return Waveform(
            level_db=self.level_db,
            samples=np.asarray(samples),
            sample_rate_hz=self.protocol.sample_rate_hz,
            start_ms=self.protocol.start_ms,
            sweeps=average.sweeps or None,
        )
