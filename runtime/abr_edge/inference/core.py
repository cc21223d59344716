"""A model pack opened in the C library. Every engine's analysis goes through it."""

import ctypes
import dataclasses
import math
import struct
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.inference import library, structs
from abr_edge.inference.library import check
from abr_edge.inference.pack import NETWORKS, read_settings
from abr_edge.results import Decision, Level, Model, Result, Status, Threshold, Wave
from abr_edge.series import MICROVOLTS_PER_UNIT, WAVES, Series, Waveform

Network = Callable[[NDArray[np.int8]], NDArray[np.float32]]
"""Takes an input; gives the outputs' real values, end to end."""
Runner = Callable[[str, NDArray[np.int8]], NDArray[np.float32]]
"""The same, for the network that it is given the name of."""

STATUSES: tuple[Status, ...] = ("inconclusive", "no_response", "found", "at_or_below_lowest")
DECISIONS: dict[int, Decision] = {1: "response", 2: "absent", 3: "inconclusive"}
# structs.Wave, and structs.Level with its two arrays of waves left packed.
_WAVE = struct.Struct("Ifff")
_WAVES = f"{len(WAVES) * _WAVE.size}s"
_LEVEL = struct.Struct(f"4xfIf{_WAVES}IIff{_WAVES}")
_NO_MODEL = Model()
_SAMPLE_BYTES = ctypes.sizeof(ctypes.c_float)
_WAVEFORM_BYTES = ctypes.sizeof(structs.Waveform)


class LaterVersionError(InputError):
    """A model pack that only a later release can open."""


class Core:
    """Safe to share between threads: each call has a state of its own."""

    def __init__(self, pack: bytes, kernel: str | None = None) -> None:
        self._c = library.load()
        self._pack, self._model = library.aligned(pack), structs.Model()
        status = self._c.abr_model_open(self._model, self._pack, len(pack))
        if status == library.ERROR_PACK_VERSION:
            raise LaterVersionError(library.status_text(status))
        check(status)
        if kernel and self._c.abr_model_use_kernel(self._model, kernel.encode()):
            raise InputError(f"no kernel {kernel!r} here; use {', '.join(library.kernels())}")
        self.settings = read_settings(pack)
        self._sizes: dict[int, int] = {}

    @property
    def kernel(self) -> str:
        info = structs.ModelInfo()
        check(self._c.abr_model_describe(self._model, info))
        return str(info.kernel.decode())

    def state_size(self, levels: int) -> int:
        if levels not in self._sizes:
            size = ctypes.c_uint32()
            check(self._c.abr_series_size(self._model, levels, size))
            self._sizes[levels] = size.value
        return self._sizes[levels]

    def selftest(self) -> None:
        memory = library.memory(self.state_size(library.SELFTEST_LEVELS))
        check(self._c.abr_model_selftest(self._model, memory, ctypes.sizeof(memory)))

    def run(self, network: str, tensor: NDArray[np.int8]) -> NDArray[np.float32]:
        """The native engine, as a Runner."""
        return self.run_each(network, tensor[None]).reshape(-1)

    def run_each(self, network: str, tensors: NDArray[np.int8]) -> NDArray[np.float32]:
        """A row of outputs for each tensor."""
        outputs = np.empty((len(tensors), self.settings.output_count(network)), np.float32)
        state, index = self._new_state(self._model, 1), NETWORKS.index(network)
        run, target = self._c.abr_series_run_network, outputs.ctypes.data
        for tensor in tensors:
            check(run(state, index, tensor.tobytes(), tensor.size, target, outputs.shape[1]))
            target += outputs.strides[0]
        return outputs

    def analyze(
        self, series: Series, runner: Runner | None = None, model: Model = _NO_MODEL
    ) -> Result:
        """`model` is what the result will name."""
        if not series.waveforms:
            raise InputError(f"{series.name}: the series has no waveforms")
        failures: list[BaseException] = []
        handle = self._model
        if runner:
            handle = structs.Model.from_buffer_copy(handle)
            callback = self._callback(runner, failures)
            check(self._c.abr_model_use_runner(handle, callback, None))
        waveforms = series.waveforms
        level_count = len({waveform.level_db for waveform in waveforms})
        if level_count < len(waveforms):
            waveforms = sorted(waveforms, key=_fixed_order)
        capacity = min(level_count, library.MAX_LEVELS)
        state = self._new_state(handle, capacity)
        levels, threshold = structs.array_of(structs.Level, capacity), structs.Threshold()
        added = ctypes.c_uint32()
        with np.errstate(over="ignore"):
            samples = np.concatenate([w.samples for w in waveforms], dtype=np.float32)
        described, warnings = _describe(waveforms, samples.ctypes.data)
        status = self._c.abr_series_analyze(
            state, described, len(waveforms), added, levels, capacity, threshold
        )
        if failures:
            raise failures[0]
        if status and added.value < len(waveforms):
            raise self._refusal(series, waveforms[added.value], status)
        check(status)
        return _result(series, series.warnings + warnings, levels, threshold, model)

    def _new_state(self, model: structs.Model, levels: int) -> Any:
        size = self.state_size(levels)
        memory = library.memory(size)
        check(self._c.abr_series_init(model, levels, memory, size, ctypes.c_void_p()))
        return memory

    def _callback(self, runner: Runner, failures: list[BaseException]) -> Any:
        def call(_: int, index: int, source: int, inputs: int, target: int, outputs: int) -> int:
            try:
                network = NETWORKS[index]
                tensor = np.frombuffer(ctypes.string_at(source, inputs), np.int8)
                values = runner(network, tensor.reshape(self.settings.input_shape(network)))
                ctypes.memmove(target, values.astype("f").reshape(outputs).tobytes(), 4 * outputs)
            except BaseException as failure:  # it cannot cross C, so it is raised afterwards
                failures.append(failure)
                return 1
            return 0

        return library.RUNNER(call)

    def _refusal(self, series: Series, waveform: Waveform, status: int) -> InputError:
        place = waveform.origin or f"{series.name} at {waveform.level_db:g} dB"
        count, rate_hz = len(waveform.samples), waveform.sample_rate_hz
        end_ms = waveform.start_ms + (count * 1000 / rate_hz if rate_hz else 0)
        needed_ms = self.settings.min_end_ms
        remedies = {
            library.ERROR_ARGUMENT: f"give a level within 1000 dB of 0 and at most "
            f"{library.MAX_SAMPLES:,} samples",
            library.ERROR_SAMPLE_RATE: f"it is {rate_hz:g} Hz; check that it is given in Hz",
            library.ERROR_WINDOW: f"it covers {waveform.start_ms:g} to {end_ms:.3g} ms; export a "
            f"window from the stimulus to at least {needed_ms:g} ms after it, or correct time zero",
            library.ERROR_SAMPLES: "export the recording again, or remove this waveform",
            library.ERROR_MIXED_UNITS: "give all its waveforms a real unit, or all `arbitrary`",
            library.ERROR_FULL: f"split it, since the limit is {library.MAX_LEVELS} levels",
        }
        return InputError(f"{place}: {library.status_text(status)}; {remedies[status]}")


def _fixed_order(waveform: Waveform) -> tuple[float, int, bytes, float, int]:
    """Rounding makes an average depend slightly on the order of its repeats, so the file's order
    is not used. The finest comes first, so that it is kept and its rounded copy is not."""
    samples = waveform.samples
    fineness = len(np.unique(samples))
    return -waveform.level_db, -fineness, samples.tobytes(), waveform.start_ms, waveform.sweeps or 0


def _describe(waveforms: Sequence[Waveform], address: int) -> tuple[Any, tuple[str, ...]]:
    """The abr_waveform of each waveform, whose samples lie end to end from `address`."""
    uncounted = {w.level_db for w in waveforms if not w.sweeps}
    warnings: tuple[str, ...] = ()
    if any(w.sweeps and w.level_db in uncounted for w in waveforms):
        warnings = ("some repeats of a level give no sweep count, so all count equally",)
    described = (structs.Waveform * len(waveforms))()
    for target, waveform in zip(described, waveforms, strict=True):
        target.struct_size = _WAVEFORM_BYTES
        target.samples = address
        target.sample_count = sample_count = len(waveform.samples)
        target.unit = waveform.unit == "arbitrary"
        target.scale = MICROVOLTS_PER_UNIT[waveform.unit]
        target.sample_rate_hz = waveform.sample_rate_hz
        target.start_ms = waveform.start_ms
        target.level_db = waveform.level_db
        if waveform.level_db not in uncounted:
            target.sweeps = waveform.sweeps
        address += _SAMPLE_BYTES * sample_count
    return described, warnings


def _result(
    series: Series,
    warnings: tuple[str, ...],
    levels: "ctypes.Array[structs.Level]",
    threshold: structs.Threshold,
    model: Model,
) -> Result:
    warnings += library.review_texts(threshold.needs_review)
    calibrated = series.waveforms[0].unit != "arbitrary"
    return Result.of(
        series,
        model=model,
        warnings=warnings,
        threshold=Threshold(
            status=STATUSES[threshold.status],
            level_db=known_level(threshold.level_db),
            needs_review=bool(warnings),
            absent_db=known_level(threshold.absent_db),
        ),
        levels=tuple(islice(_read_levels(levels, calibrated), threshold.level_count)),
    )


def _read_levels(levels: "ctypes.Array[structs.Level]", calibrated: bool) -> Iterator[Level]:
    """Field by field, this would take almost as long as the network."""
    for fields in _LEVEL.iter_unpack(levels):
        level_db, present, probability, waves, decision, reasons, p_value, noise_uv, likely = fields
        level = _UnfrozenLevel(
            _rounded(level_db),
            bool(present),
            probability,
            _read_waves(waves, calibrated) if present else {},
            DECISIONS[decision],
            p_value,
            None if math.isnan(noise_uv) else noise_uv,
            _read_waves(likely, calibrated) if reasons else {},
            library.review_texts(reasons),
        )
        level.__class__ = Level
        yield level


def known_level(level_db: float) -> float | None:
    """A level from the C library, which says "none" with NaN."""
    return None if math.isnan(level_db) else _rounded(level_db)


def _rounded(level_db: float) -> float:
    return level_db if level_db.is_integer() else round(level_db, 3)  # round() is slow


def _read_waves(packed: bytes, calibrated: bool) -> dict[str, Wave]:
    waves = {}
    for name, fields in zip(WAVES, _WAVE.iter_unpack(packed)):  # noqa: B905 (strict is slow)
        found, latency_ms, trough_ms, amplitude = fields
        if found:
            wave = _UnfrozenWave(latency_ms, amplitude if calibrated else None, trough_ms)
            wave.__class__ = Wave
            waves[name] = wave
    return waves


def _unfrozen(frozen: type) -> Callable[..., Any]:
    """A twin that is quicker to fill, from every field in order. It then changes its class."""
    names = [field.name for field in dataclasses.fields(frozen)]
    return dataclasses.make_dataclass(frozen.__name__, names, slots=True, repr=False, eq=False)


_UnfrozenWave, _UnfrozenLevel = _unfrozen(Wave), _unfrozen(Level)
