"""The requests of a whole live search, with the replies that this PC gives."""

import ctypes
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from abr_edge.inference import library, structs
from abr_edge.live import Protocol
from abr_edge.live.protocol import as_struct, state_size
from abr_edge.live.search import STRATEGIES, advise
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
        settings = as_struct(protocol, FORMATS.index(form), scale)
        outcomes: list[structs.Progress] = []

        def advice_so_far() -> structs.Advice:
            networks = structs.Threshold()
            library.check(self._c.abr_series_threshold(self._series, networks))
            return advise(strategy, start_db, levels_db, outcomes, networks)

        assert self._empty_series(_SERIES_LEVELS) == 0
        advice = advice_so_far()
        plan = words(STRATEGIES.index(strategy)) + np.float32([start_db, *levels_db]).tobytes()
        self._note(SEARCH, bytes(settings) + plan, 0, bytes(advice))
        while not advice.done:
            level_db, size = advice.next_db, state_size(protocol)
            state, decision, polarity = library.memory(size), ctypes.c_uint32(), 0
            handle = ctypes.c_void_p()
            library.check(self._c.abr_averager_init(settings, level_db, state, size, handle))
            while not decision.value:
                rows = np.atleast_2d(record(level_db) / scale).astype(form)
                content = rows.tobytes()
                library.check(
                    self._c.abr_averager_add(state, content, len(rows), polarity, decision)
                )
                self._note(SWEEPS, words(len(rows), polarity) + content, 0, bytes(decision))
                polarity = (polarity + len(rows)) % 2
            outcomes.append(self._end_level(state))
            advice = advice_so_far()
            self._note(NEXT, b"", 0, bytes(outcomes[-1]) + bytes(advice))
        self.read_results()
        return advice.threshold_db

    def _end_level(self, state: ctypes.Array) -> structs.Progress:
        progress, average = structs.Progress(), structs.Waveform()
        library.check(self._c.abr_averager_progress(state, progress))
        library.check(self._c.abr_averager_read(state, 0, average))
        library.check(self._c.abr_series_add(self._series, average, None))
        return progress
