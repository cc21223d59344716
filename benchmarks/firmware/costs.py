"""What the library costs on a Cortex-M, counted on QEMU."""

import ctypes
from dataclasses import dataclass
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
SAMPLES = 1024
ADDED_RATES_HZ = (48_000, 44_100, 20_000, 24_414)


@dataclass(frozen=True)
class Costs:
    """Sizes in bytes, and the rest in instructions."""

    flash: int
    ram: int
    stack: int
    opening: int
    selftest: int
    waveform: int
    network: int
    macs: int

    @property
    def per_mac(self) -> float:
        return self.network / self.macs


@dataclass(frozen=True)
class StepCosts:
    """The most instructions in one call, for a host that takes steps.

    `adding` is by sample rate. `other` is for starting a series and reading its results.
    `new_loudest` is the sum of the `steps` that follow when the loudest level comes last.
    """

    step: int
    adding: dict[int, int]
    other: int
    new_loudest: int
    steps: int
    stack: int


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


def long_series(rate_hz: int = 48_000, seed: int = 0) -> Series:
    """Long waveforms at a high rate, so that preprocessing is not flattered."""
    recorder = Recorder(sample_rate_hz=rate_hz, start_ms=0, end_ms=1000 * SAMPLES / rate_hz)
    ear, levels_db = Ear("normal", 1500, "click", 10), np.arange(LEVELS)[::-1] * 5.0
    return record(np.random.default_rng(seed), ear, recorder, levels_db, 0.03)


def _converse(image: Path, script: link.Script, core: board.Core) -> list[board.Answer]:
    answers = board.converse(image, script.exchanges, core)
    assert not board.differences(answers, script.exchanges)
    assert all(answer.reply[:4] == link.words(0) for answer in answers)
    return answers


def _instructions(answers: list[board.Answer], *kinds: int) -> list[int]:
    return [answer.instructions for answer in answers if answer.kind in kinds]


def measure(image: Path, pack: bytes, core: board.Core) -> Costs:
    script = link.Script(pack)
    script.analyze(long_series())
    script.run_network("waveform")
    answers = _converse(image, script, core)
    flash, ram = board.footprint(image)
    return Costs(
        flash=flash,
        ram=ram,
        stack=answers[-1].stack_bytes,
        opening=answers[0].instructions,
        selftest=answers[1].instructions,
        waveform=max(_instructions(answers, link.ADD)),
        network=answers[-1].instructions,
        macs=waveform_macs(pack),
    )


def measure_steps(image: Path, pack: bytes, core: board.Core) -> StepCosts:
    """The loudest level comes last. Then it is repeated at each rate, which costs `add` most."""
    script, (loudest, *others) = link.Script(pack), long_series().waveforms
    script.start(LEVELS)
    for waveform in others:
        script.add(waveform, "int16", waiting=True)
        script.step_until_done()
    script.add(loudest, waiting=True)
    first_step = len(script.exchanges)
    script.step_until_done()
    new_loudest = slice(first_step, len(script.exchanges))
    script.read_results()
    first_add = {}
    for seed, rate_hz in enumerate(ADDED_RATES_HZ, 1):
        first_add[rate_hz] = len(script.exchanges)
        for waveform, form in zip(long_series(rate_hz, seed).waveforms, link.FORMATS, strict=False):
            script.add(waveform, form, waiting=True)
    answers = _converse(image, script, core)
    return StepCosts(
        step=max(_instructions(answers, link.STEP)),
        adding={
            rate_hz: max(_instructions(answers[first : first + len(link.FORMATS)], link.STORE))
            for rate_hz, first in first_add.items()
        },
        other=max(_instructions(answers, link.SERIES, link.LEVEL, link.THRESHOLD)),
        new_loudest=sum(_instructions(answers[new_loudest], link.STEP)),
        steps=len(answers[new_loudest]),
        stack=answers[-1].stack_bytes,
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
        sweeps = _instructions(answers, link.SWEEPS)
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
            mean=board.M4.instructions(float(mean_ticks)),
            worst=board.M4.instructions(int(most_ticks)),
        )
        for samples, size, mean_ticks, most_ticks in rows
    }


def waveform_macs(pack: bytes) -> int:
    start = Header.from_buffer_copy(pack).network_offsets[NETWORKS.index("waveform")]
    layer_count = Network.from_buffer_copy(pack, start).layer_count
    layers = (Layer * layer_count).from_buffer_copy(pack, start + ctypes.sizeof(Network))
    return sum(layer.rows * layer.channels * layer.groups * GROUP_INPUTS for layer in layers)
