"""How many inputs the waveform network takes each second, by the size of a batch."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abr_edge.inference.analyzer import Analyzer
from abr_edge.inference.core import Core
from abr_edge.inference.engines import onnx

USUAL_BATCH_SIZES = (1, 16, 256)
LARGEST_BATCH = 4096
_BatchRunner = Callable[[NDArray[np.int8]], object]


@dataclass(frozen=True)
class Throughput:
    batch_size: int
    waveforms_per_second: float


def measure(
    analyzer: Analyzer, threads: int, batch_sizes: Sequence[int], seconds: float
) -> list[Throughput]:
    run, shape = _batch_runner(analyzer, threads), analyzer.settings.input_shape("waveform")
    measured = []
    for size in batch_sizes:
        batch = np.random.default_rng(0).integers(-128, 128, (size, *shape), np.int8)
        run(batch)  # a provider plans anew for each shape
        runs, spent, start = 0, 0.0, time.perf_counter()
        while spent <= seconds / len(batch_sizes):
            run(batch)
            runs, spent = runs + 1, time.perf_counter() - start
        measured.append(Throughput(size, runs * size / spent))
    return measured


def _batch_runner(analyzer: Analyzer, threads: int) -> _BatchRunner:
    """Only the ONNX files take a whole batch at once. The others take its inputs in turn."""
    if analyzer.engine == "native":
        core = Core(analyzer.files[0].read_bytes(), analyzer.provider)
        return lambda batch: core.run_each("waveform", batch)
    if analyzer.engine == "onnx":
        _, network, _ = analyzer.files
        return onnx.open_batch_network(network.read_bytes(), analyzer.provider, threads)
    return lambda batch: [analyzer.run_network("waveform", tensor) for tensor in batch]
