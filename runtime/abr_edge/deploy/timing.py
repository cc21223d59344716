"""How fast and how large one engine is on this machine."""

import itertools
import platform
import re
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from abr_edge.deploy import throughput
from abr_edge.inference.analyzer import Analyzer
from abr_edge.inference.pack import Settings
from abr_edge.series import Series, Waveform

LEVELS = 16
_LEAST_RUNS = 10


@dataclass(frozen=True)
class Latency:
    median_ms: float
    p99_ms: float
    worst_ms: float
    runs: int


@dataclass(frozen=True)
class Timing:
    """`waveform` is a whole analysis of one waveform alone; `series`, of LEVELS together.

    `load_ms` and `memory_bytes` include importing the engine's package. `batches` is for the
    waveform network alone.
    """

    waveform: Latency
    series: Latency
    waveforms_per_second: float
    load_ms: float
    memory_bytes: int | None
    model_bytes: int
    batches: list[throughput.Throughput]


def measure(choice: dict[str, Any], seconds: float, batch_sizes: Sequence[int] = ()) -> Timing:
    """`choice` is Analyzer's arguments. Load time and memory are true only in a new process."""
    before, start = _resident_bytes(), time.perf_counter()
    analyzer = Analyzer(**choice)
    load_ms = 1000 * (time.perf_counter() - start)
    series = _test_signal(analyzer.settings)
    alone = itertools.cycle([Series([waveform]) for waveform in series.waveforms])
    analyzer.analyze(series)
    after = _resident_bytes()
    whole_ms = _time_ms(lambda: analyzer.analyze(series), seconds / 3)
    single_ms = _time_ms(lambda: analyzer.analyze(next(alone)), seconds / 3)
    networks = analyzer.files[1:] or analyzer.files
    return Timing(
        _summary(single_ms),
        _summary(whole_ms),
        1000 * LEVELS / float(np.mean(whole_ms)),
        load_ms,
        None if before is None or after is None else after - before,
        sum(file.stat().st_size for file in networks),
        throughput.measure(analyzer, choice.get("threads", 1), batch_sizes, seconds / 3),
    )


def cpu_name() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    match = re.search(r"^(?:model name|Model|Hardware)\s*: (.+)", text, re.MULTILINE)
    return f"{match[1] if match else platform.processor()} ({platform.machine()})".strip()


def _test_signal(settings: Settings) -> Series:
    """A ripple that fades into noise. The time taken hardly depends on what the samples are."""
    rate_hz, count = 2.5 * settings.rate_hz, round(2.5 * settings.length)
    phase = np.linspace(0, 1, count)
    ripple = np.sin(40 * phase) * np.exp(-(((phase - 0.3) / 0.15) ** 2))
    noise = np.random.default_rng(0).normal(0, 0.05, (LEVELS, count))
    return Series([Waveform(5 * i, ripple * i / LEVELS + noise[i], rate_hz) for i in range(LEVELS)])


def _time_ms(call: Callable[[], object], seconds: float) -> list[float]:
    times_ms: list[float] = []
    deadline = time.perf_counter() + seconds
    while (start := time.perf_counter()) < deadline or len(times_ms) < _LEAST_RUNS:
        call()
        times_ms.append(1000 * (time.perf_counter() - start))
    return times_ms


def _summary(times_ms: list[float]) -> Latency:
    median, p99, worst = (float(value) for value in np.quantile(times_ms, [0.5, 0.99, 1]))
    return Latency(median, p99, worst, len(times_ms))


def _resident_bytes() -> int | None:
    """Where the system tells without a package's help."""
    if sys.platform != "linux":
        return None
    match = re.search(r"VmRSS:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return 1024 * int(match[1]) if match else None
