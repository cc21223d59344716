"""The requests of a whole live search, with the replies that this PC gives."""

import ctypes
import math
import struct
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from abr_edge.inference import library
from abr_edge.live import Protocol
from abr_edge.live.protocol import packed, state_size
from abr_edge.live.search import STRATEGIES
from benchmarks.firmware.link import FORMATS, NEXT, SEARCH, SWEEPS, Script, words

_SERIES_LEVELS = 16  # link.h
_MICROVOLTS_PER_COUNT = {"float32": 1, "int16": 0.01, "int32": 1e-5}


class LiveScript(Script):
    def search(
        self,
        protocol: Protocol,
        levels_db: Sequence[float],
        record: Callable[[float], NDArray],
        strategy: str = "bracket",
        form: str = "float32",
    ) -> float:
        """Gives the threshold, or NaN. `record` gives a level's next row or rows."""
        scale, start_db = _MICROVOLTS_PER_COUNT[form], max(levels_db) - 20
        settings = packed(protocol, FORMATS.index(form), scale)
        levels, outcomes = np.array(levels_db, np.float32), []
        plan = words(STRATEGIES.index(strategy)) + struct.pack("<f", start_db)
        assert self._empty_series(_SERIES_LEVELS) == 0
        advice = self._advise(plan, levels, outcomes)
        self._note(SEARCH, settings + plan + levels.tobytes(), 0, advice)
        while not math.isnan(level_db := library.ADVICE.unpack(advice)[2]):
            state, handle = library.memory(state_size(protocol)), ctypes.byref(ctypes.c_void_p())
            size, count, decision = ctypes.sizeof(state), 0, ctypes.c_uint32()
            library.check(self._c.abr_averager_init(settings, level_db, state, size, handle))
            while not decision.value:
                rows = np.atleast_2d(record(level_db) / scale).astype(form)
                given = (rows.tobytes(), len(rows), count % 2)
                library.check(self._c.abr_averager_add(state, *given, ctypes.byref(decision)))
                self._note(SWEEPS, words(*given[1:]) + given[0], 0, bytes(decision))
                count += len(rows)
            outcomes.append(self._end_level(state))
            advice = self._advise(plan, levels, outcomes)
            self._note(NEXT, b"", 0, outcomes[-1] + advice)
        self.read_results()
        return library.ADVICE.unpack(advice)[4]

    def _end_level(self, state: ctypes.Array) -> bytes:
        progress, average = library.sized(library.PROGRESS), library.sized(library.WAVEFORM)
        library.check(self._c.abr_averager_progress(state, progress))
        library.check(self._c.abr_averager_read(state, 0, average))
        library.check(self._c.abr_series_add(self._series, average, None))
        return bytes(progress)

    def _advise(self, plan: bytes, levels: NDArray, outcomes: Sequence[bytes]) -> bytes:
        networks, advice = library.sized(library.THRESHOLD), library.sized(library.ADVICE)
        library.check(self._c.abr_series_threshold(self._series, networks))
        so_far = ctypes.create_string_buffer(b"".join(outcomes))
        pointers = (levels.ctypes.data, ctypes.addressof(so_far), ctypes.addressof(networks))
        search = words(library.SEARCH.size) + plan + words(0, len(levels), len(outcomes))
        library.check(self._c.abr_search_advise(search + struct.pack("3P", *pointers), advice))
        return bytes(advice)
