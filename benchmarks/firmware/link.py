"""Requests as firmware_bridge/tools/link.h defines them, with the replies that this PC gives."""

import ctypes
import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abr_edge import Series, Waveform
from abr_edge.inference import library, structs
from abr_edge.inference.pack import NETWORKS, Header, read_settings
from abr_edge.series import MICROVOLTS_PER_UNIT

DESCRIBE, SELFTEST, SERIES, ADD, LEVEL, THRESHOLD, NETWORK, SEARCH, SWEEPS, NEXT = range(1, 11)
STORE, STEP = 11, 12
END = bytes(4)
FORMATS = ("float32", "int16", "int32")
_SENT_FIELDS = slice(structs.Waveform.sample_count.offset, structs.Waveform.reserved.offset)


@dataclass(frozen=True)
class Exchange:
    kind: int
    arguments: bytes
    reply: bytes

    @property
    def request(self) -> bytes:
        return words(self.kind) + self.arguments + bytes(-len(self.arguments) % 4)


def words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def framed(message: bytes) -> bytes:
    return words(len(message)) + message


def as_vectors(exchanges: Sequence[Exchange]) -> bytes:
    return b"".join(framed(each.request) + framed(each.reply) for each in exchanges) + END


class Script:
    """Calls the installed library directly, so that link.c is tested too."""

    def __init__(self, pack: bytes) -> None:
        self.exchanges: list[Exchange] = []
        self._c, self._pack, self._settings = library.load(), pack, read_settings(pack)
        self._model, self._series = structs.Model(), (ctypes.c_uint64 * 2**16)()
        assert self._c.abr_model_open(self._model, pack, len(pack)) == 0
        self._note(DESCRIBE, b"", 0, words(Header.from_buffer_copy(pack).checksum))
        self._note(SELFTEST, b"", 0)

    def start(self, levels: int) -> None:
        self._note(SERIES, words(levels), self._empty_series(levels))

    def add(self, waveform: Waveform, form: str = "float32", *, waiting: bool = False) -> None:
        """With `waiting`, the analysis is left for steps."""
        peak = np.abs(waveform.samples).max()
        scale = peak / np.iinfo(form).max * 2 if form != "float32" and peak else 1.0
        samples = (waveform.samples / scale).astype(form)
        described = structs.Waveform(
            sample_count=len(samples),
            format=FORMATS.index(form),
            unit=waveform.unit == "arbitrary",
            scale=scale * MICROVOLTS_PER_UNIT[waveform.unit],
            sample_rate_hz=waveform.sample_rate_hz,
            start_ms=waveform.start_ms,
            level_db=waveform.level_db,
            sweeps=waveform.sweeps or 0,
            samples=samples.ctypes.data,
        )
        arguments = bytes(described)[_SENT_FIELDS] + samples.tobytes()
        if waiting:
            self._note(STORE, arguments, self._c.abr_series_add(self._series, described, None))
            return
        level = structs.Level()
        status = self._c.abr_series_add(self._series, described, level)
        self._note(ADD, arguments, status, bytes(level))

    def step_until_done(self) -> None:
        done = ctypes.c_uint32()
        while not done:
            library.check(self._c.abr_series_step(self._series, done))
            self._note(STEP, b"", 0, words(done.value))

    def read_results(self) -> None:
        threshold, level = structs.Threshold(), structs.Level()
        status = self._c.abr_series_threshold(self._series, threshold)
        self._note(THRESHOLD, b"", status, bytes(threshold))
        for index in range(threshold.level_count):
            status = self._c.abr_series_level(self._series, index, level)
            self._note(LEVEL, words(index), status, bytes(level))

    def analyze(self, series: Series, form: str = "float32") -> None:
        self.start(len({waveform.level_db for waveform in series.waveforms}))
        for waveform in series.waveforms:
            self.add(waveform, form)
        self.read_results()

    def run_network(self, network: str) -> None:
        self.start(1)
        tensor = np.random.default_rng(0).bytes(np.prod(self._settings.input_shape(network)))
        counts = words(NETWORKS.index(network), len(tensor), self._settings.output_count(network))
        self._note(NETWORK, counts + tensor, 0)

    def _empty_series(self, levels: int) -> int:
        size, handle = ctypes.sizeof(self._series), ctypes.c_void_p()
        return self._c.abr_series_init(self._model, levels, self._series, size, handle)

    def _note(self, kind: int, arguments: bytes, status: int, result: bytes = b"") -> None:
        self.exchanges.append(
            Exchange(kind, arguments, words(status) + (b"" if status else result))
        )
