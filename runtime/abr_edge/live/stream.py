"""Sweeps cut from a continuous recording: abr_stream, in abr_edge.h."""

import ctypes
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.inference import library, structs
from abr_edge.live.averager import DECISIONS, Averager, Decision
from abr_edge.live.protocol import Protocol, as_struct

_ALL = 2**32 - 1


@dataclass(frozen=True, slots=True)
class StreamCounts:
    """Triggers, by what became of them. All but `waiting` count from the start."""

    waiting: int
    fed: int
    other_level: int
    lost: int
    stale: int


class Stream:
    """One thread may `push` and `mark_gap` while another calls `feed` and reads `counts`.

    scale: microvolts per count.
    trigger_delay_ms: from a trigger to the stimulus in the samples.
    buffer_samples: room for a sweep, a block, and all that comes between two feeds.
    min_interval_ms: between triggers; by default, three quarters of the tested window.
    """

    def __init__(
        self,
        protocol: Protocol,
        *,
        scale: float = 1.0,
        trigger_delay_ms: float = 0.0,
        buffer_samples: int = 2**20,
        min_interval_ms: float | None = None,
    ) -> None:
        arguments.instance("protocol", protocol, Protocol, "a Protocol, from Protocol.preset")
        if not 1e-15 <= abs(arguments.number("scale", scale)) <= 1e15:
            raise InputError(f"scale is {scale}; give the microvolts per count")
        buffer_size = arguments.number("buffer_samples", buffer_samples)
        settings = structs.StreamSettings(
            buffer_samples=int(buffer_size) if 0 < buffer_size < _ALL else 0,
            trigger_delay_ms=arguments.number("trigger_delay_ms", trigger_delay_ms),
            min_interval_ms=arguments.number("min_interval_ms", min_interval_ms or 0),
        )
        self._c, self._scale, self._polarity = library.load(), np.float32(scale), 0
        rows, size, handle = as_struct(protocol), ctypes.c_uint32(), ctypes.c_void_p()
        if self._c.abr_stream_size(rows, settings, size):
            raise InputError(
                "a setting is out of range; give buffer_samples over a sweep's and up to 2**24, "
                "trigger_delay_ms within 100 of 0, and min_interval_ms from 0.5 to 1000"
            )
        self._state = library.memory(size.value)
        library.check(self._c.abr_stream_init(rows, settings, self._state, size, handle))

    def push(
        self,
        samples: ArrayLike,
        triggers: ArrayLike = (),
        *,
        level_db: ArrayLike | None = None,
        polarity: ArrayLike | None = None,
    ) -> None:
        """The next block of samples, with the index in it of each trigger.

        `level_db` and `polarity` are one value, or one for each trigger. By default the polarities
        take turns. A block that is refused becomes a gap, and the stream goes on.
        """
        try:
            counts = arguments.real_array("samples", samples, np.float32, "one row of numbers")
            if counts.ndim != 1:
                raise InputError(f"samples has shape {counts.shape}; give one row of numbers")
            listed = self._triggers(triggers, level_db, polarity)
        except InputError:
            self.mark_gap()
            raise
        with np.errstate(over="ignore"):  # the averager rejects what is infinite
            microvolts = counts * self._scale
        status = self._c.abr_stream_push(
            self._state, microvolts.ctypes.data, len(counts), listed.ctypes.data, len(listed)
        )
        if status == library.ERROR_ARGUMENT:
            raise InputError(
                f"a block of {len(counts):,} samples and a sweep do not fit in the buffer; push "
                "smaller blocks, or raise buffer_samples"
            )
        library.check(status)

    def mark_gap(self) -> None:
        """Samples are missing before the next block."""
        library.check(self._c.abr_stream_mark_gap(self._state))

    def feed(self, averager: Averager) -> Decision:
        """Gives it the waiting sweeps of its level. It returns early at the one that decides."""
        arguments.instance("averager", averager, Averager, "the level's Averager")
        decision = ctypes.c_uint32()
        if self._c.abr_stream_feed(self._state, averager._state, _ALL, decision):
            raise InputError(
                "the averager's sample_count, sample_rate_hz or start_ms is not the stream's; make "
                "a new Stream with its protocol"
            )
        return DECISIONS[decision.value]

    @property
    def counts(self) -> StreamCounts:
        counts = structs.StreamCounts()
        library.check(self._c.abr_stream_count(self._state, counts))
        return StreamCounts(**{one.name: getattr(counts, one.name) for one in fields(StreamCounts)})

    def _triggers(
        self, triggers: ArrayLike, level_db: ArrayLike | None, polarity: ArrayLike | None
    ) -> NDArray[np.void]:
        offsets = arguments.real_array("triggers", triggers, np.float64, "indices").ravel()
        listed = np.zeros(len(offsets), np.dtype(structs.Trigger))
        if not len(offsets):
            return listed
        if level_db is None:
            raise InputError("the triggers have no level; give level_db, that of their stimulus")
        if polarity is None:
            polarity = (self._polarity + np.arange(len(offsets))) % 2
        for name, given in (("offset", offsets), ("polarity", polarity), ("level_db", level_db)):
            values = arguments.real_array(name, given, np.float64, "numbers").ravel()
            if len(values) not in (1, len(offsets)):
                raise InputError(f"{name} has {len(values)} values; give one, or {len(offsets)}")
            is_whole = (values >= 0) & (values < _ALL) & (values == np.floor(values))
            # The library refuses the largest count, and counts the block's sweeps as lost.
            listed[name] = values if name == "level_db" else np.where(is_whole, values, _ALL)
        self._polarity = 1 - int(listed["polarity"][-1]) % 2
        return listed
