"""What the library costs on a Cortex-M4, counted on QEMU."""

import ctypes
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from abr_edge import Series
from abr_edge.inference.pack import NETWORKS, Header
from abr_edge.live.protocol import METHODS, Protocol
from abr_edge_export.writers.native import GROUP_INPUTS, Layer, Network
from abr_edge_models.simulator import Ear, Recorder, record
from abr_edge_models.simulator.sweeps import adult_subject
from benchmarks.firmware import board, link
from benchmarks.firmware.live_link import LiveScript

LEVELS = 16


@dataclass(frozen=True)
class Costs:
    """Sizes in bytes, and the rest in instructions."""

    flash: int
    ram: int
    stack: int
    waveform: int
    new_reference: int
    selftest: int
    network: int
    macs: int


@dataclass(frozen=True)
class LiveCosts:
    """Sizes are beyond the plain image's. Instructions are for each stop rule."""

    more_flash: int
    more_ram: int
    stack: int
    mean_sweep: dict[str, int]
    worst_sweep: dict[str, int]


@dataclass(frozen=True)
class PushCosts:
    """Of a stream, for blocks of one size. The instructions are those of one push."""

    ram: int
    mean: int
    worst: int


def long_series() -> Series:
    """Long waveforms at a high rate, so that preprocessing is not flattered."""
    recorder = Recorder(sample_rate_hz=48_000, start_ms=0, end_ms=1024 / 48)
    ear, levels_db = Ear("normal", 1500, "click", 10), np.arange(LEVELS)[::-1] * 5.0
    return record(np.random.default_rng(0), ear, recorder, levels_db, 0.03)


def measure(folder: Path, pack: bytes) -> Costs:
    image, series, script = folder / board.PLAIN, long_series(), link.Script(pack)
    script.analyze(series, "int16")
    script.analyze(replace(series, waveforms=[*series.waveforms[1:], series.waveforms[0]]), "int16")
    script.run_network("waveform")
    answers = board.converse(image, script.exchanges)
    assert all(answer.reply[:4] == link.words(0) for answer in answers)
    adds = [answer.instructions for answer in answers if answer.kind == link.ADD]
    return Costs(
        *board.footprint(image),
        stack=answers[-1].stack_bytes,
        waveform=max(adds[:-1]),
        new_reference=adds[-1],
        selftest=answers[1].instructions,
        network=answers[-1].instructions,
        macs=_waveform_macs(pack),
    )


def measure_live(folder: Path, pack: bytes) -> LiveCosts:
    """The human preset has the longer window. Short levels have more looks for each sweep."""
    mean, worst, stack = {}, {}, 0
    for method in METHODS:
        script, subject = LiveScript(pack), adult_subject(0, noise_uv=0.8)
        short = {"alternating": True, "min_sweeps": 72, "max_sweeps": 100, "start_ms": -1}
        protocol = Protocol.preset("human", 320, 20_000, method=method, **short)
        script.search(protocol, [80, 0], partial(subject.sweeps, count=1), form="int16")
        answers = board.converse(folder / board.LIVE, script.exchanges)
        assert not board.differences(answers, script.exchanges)
        sweeps = [answer.instructions for answer in answers if answer.kind == link.SWEEPS]
        mean[method], worst[method] = sum(sweeps) // len(sweeps), max(sweeps)
        stack = max(stack, answers[-1].stack_bytes)
    more = np.subtract(board.footprint(folder / board.LIVE), board.footprint(folder / board.PLAIN))
    return LiveCosts(*more.tolist(), stack, mean, worst)


def measure_pushes(folder: Path) -> dict[int, PushCosts]:
    """By the samples in a block."""
    rows = (line.split() for line in board.run_semihosted(folder / "push_cost").splitlines())
    return {
        int(samples): PushCosts(
            ram=int(size),
            mean=round(float(mean_ticks) * board.INSTRUCTIONS_PER_TICK),
            worst=int(most_ticks) * board.INSTRUCTIONS_PER_TICK,
        )
        for samples, size, mean_ticks, most_ticks in rows
    }


def _waveform_macs(pack: bytes) -> int:
    start = Header.from_buffer_copy(pack).network_offsets[NETWORKS.index("waveform")]
    layer_count = Network.from_buffer_copy(pack, start).layer_count
    layers = (Layer * layer_count).from_buffer_copy(pack, start + ctypes.sizeof(Network))
    return sum(layer.rows * layer.channels * layer.groups * GROUP_INPUTS for layer in layers)
