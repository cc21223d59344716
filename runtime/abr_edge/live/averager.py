"""The streaming average of one level, and its stop rule."""

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from abr_edge.errors import InputError
from abr_edge.inference import library
from abr_edge.live.protocol import Protocol, packed, state_size
from abr_edge.series import Waveform

Decision = Literal["continue", "response", "no_response", "inconclusive"]
_DECISIONS: tuple[Decision, ...] = ("continue", "response", "no_response", "inconclusive")
_REJECTIONS = ("invalid", "flat", "artefact", "clipped", "unpaired")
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
        self.protocol, self.level_db, self._c = protocol, level_db, library.load()
        size, handle = state_size(protocol), ctypes.byref(ctypes.c_void_p())
        self._state, self._polarity = library.memory(size), 0
        if self._c.abr_averager_init(packed(protocol), level_db, self._state, size, handle):
            raise InputError(f"level_db is {level_db}; give a level within 1000 dB of 0")

    def add(self, microvolts: ArrayLike, polarity: int | None = None) -> Decision:
        """Takes a sweep, or a block with one in each row. A bad sweep is counted, not raised.

        `polarity` is the first row's, 0 or 1; by default the rows go on taking turns.
        A decision is final, though later sweeps still improve the average.
        """
        count = self.protocol.sample_count
        try:
            with np.errstate(over="ignore"):
                rows = np.ascontiguousarray(microvolts, np.float32)
        except (TypeError, ValueError):
            raise InputError(f"the sweeps are not numbers in rows of {count} samples") from None
        if rows.ndim > 2 or rows.shape[-1] != count:
            raise InputError(f"the sweeps have shape {rows.shape}; give rows of {count} samples")
        if polarity not in (None, 0, 1):
            raise InputError(f"polarity is {polarity!r}; give 0 or 1")
        first = self._polarity if polarity is None else int(polarity)
        row_count, decision = rows.size // count, ctypes.c_uint32()
        library.check(
            self._c.abr_averager_add(
                self._state, rows.ctypes.data, row_count, first, ctypes.byref(decision)
            )
        )
        self._polarity = (first + row_count) % 2
        return _DECISIONS[decision.value]

    @property
    def progress(self) -> Progress:
        _, _, decision, reasons, sweeps, *rest = library.PROGRESS.unpack(self._outcome())
        rejected = dict(zip(_REJECTIONS, rest, strict=False))
        warnings, measures = library.review_texts(reasons), rest[len(_REJECTIONS) :]
        return Progress(self.level_db, _DECISIONS[decision], warnings, sweeps, rejected, *measures)

    @property
    def average(self) -> Waveform:
        """Filtered and weighted; zeros until a sweep is accepted."""
        return self._read(_AVERAGE)

    @property
    def replicates(self) -> tuple[Waveform, Waveform]:
        """The averages of the odd and the even sweeps, or pairs of sweeps."""
        return self._read(_A), self._read(_B)

    def _outcome(self) -> bytes:
        progress = library.sized(library.PROGRESS)
        library.check(self._c.abr_averager_progress(self._state, progress))
        return bytes(progress)

    def _read(self, buffer: int) -> Waveform:
        described, p = library.sized(library.WAVEFORM), self.protocol
        library.check(self._c.abr_averager_read(self._state, buffer, described))
        *_, sweeps, _, address = library.WAVEFORM.unpack(described)
        samples = np.frombuffer(ctypes.string_at(address, 4 * p.sample_count), np.float32)
        return Waveform(
            self.level_db, samples.astype(float), p.sample_rate_hz, p.start_ms, "uV", sweeps or None
        )
