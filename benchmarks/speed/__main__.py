import argparse
import functools

import numpy as np
import torch

from abr_edge import Analyzer
from abr_edge.deploy import timing
from abr_edge.inference import library
from abr_edge.inference.pack import NETWORKS
from abr_edge.inference.resources import released_model
from abr_edge_models.checkpoint import load_checkpoint
from abr_edge_models.species import SPECIES
from benchmarks.pages import table
from benchmarks.speed import contenders
from benchmarks.speed.ears import LEVELS, typical_series
from benchmarks.speed.turns import take_turns

PAPER = "onnxruntime, float"


def entrants(species: str, network: str) -> dict[str, contenders.Contender]:
    ours = {name: contenders.native(species, network, name) for name in library.kernels()}
    return ours | contenders.peers(species, network)


def network_rows(species: str, network: str, names: list[str], us: dict, peaks: dict) -> list:
    macs = contenders.graph_of(load_checkpoint(released_model(species)), network).macs
    overhead = {name: us[species, network, name, "overhead"] for name in names}
    alone = {name: us[species, network, name] - overhead[name] for name in names}
    best_peer = min(alone[name] for name in names if name not in library.kernels())
    return [
        [
            f"{species} {network}, {macs:,} MACs" if name == names[0] else "",
            f"native, `{name}`" if name in library.kernels() else name,
            f"{alone[name]:.2f}",
            f"{overhead[name]:.2f}",
            f"{best_peer / alone[name]:.2f}",
            f"{macs / alone[name] / peaks[name]:.0%}" if name in peaks else "",
        ]
        for name in names
    ]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--rounds", type=int, default=200)
    rounds = parser.parse_args().rounds
    torch.set_num_threads(1)
    fields = {(s, network): entrants(s, network) for s in SPECIES for network in NETWORKS}
    paper, loops = contenders.papers_network(), contenders.peak_loops()
    analyses = {
        (s, kernel): functools.partial(Analyzer(s, provider=kernel).analyze, typical_series(s))
        for s in SPECIES
        for kernel in library.kernels()
    }
    calls = {**paper, **loops, **analyses}
    for key, field in fields.items():
        for name, contender in field.items():
            calls[(*key, name)] = contender.run
            calls[(*key, name, "overhead")] = contender.overhead
    spent = take_turns(calls, rounds)
    us = {name: np.median(times) for name, times in spent.items()}

    peaks = {name: loop() / us[name] for name, loop in loops.items()}
    rates = "".join(f"; peak of `{name}` {rate / 1e3:.0f} GMAC/s" for name, rate in peaks.items())
    print(f"{timing.cpu_name()}{rates}.\n")
    heading = ["Network", "Runtime", "Alone, µs", "Call, µs", "Speed against best peer", "Of peak"]
    rows = [r for key, field in fields.items() for r in network_rows(*key, list(field), us, peaks)]
    print(table(heading, *rows))
    print(table(["The paper's network", "ms"], *([n, f"{us[n] / 1e3:.2f}"] for n in paper)))
    rows = []
    for key in analyses:
        each, tail = us[key] / LEVELS, np.percentile(spent[key], 99)
        figures = f"{each:.1f}", f"{us[PAPER] / each:.0f}", f"{tail:.0f}", f"{tail / us[PAPER]:.2f}"
        rows.append([f"{key[0]}, `{key[1]}`", *figures])
    heading = ["Per waveform, µs", "Times as fast", "Series, 99th percentile, µs", "Of one pass"]
    print(table(["Whole analysis", *heading], *rows))


main()
