"""Runs every exported file and compares it with torch."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from torch import nn

from abr_edge import Analyzer, Series
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, Scores, score
from abr_edge.evaluation.intervals import Rate
from abr_edge.inference.engines import variants
from abr_edge.inference.model_folder import network_file
from abr_edge.inference.pack import PACK_FILE, has_networks
from abr_edge.output.columns import align_records
from abr_edge_export.graph import Graph, Quantization
from abr_edge_models.training.loop import predict

# The largest and the mean difference allowed, as shares of an output's int8 range.
TOLERANCES = {"float": (1e-4, 1e-5), "int8": (0.25, 0.02)}


@dataclass(frozen=True)
class Traced:
    """A network in each of its forms, and inputs that its calibration never saw."""

    module: nn.Module
    graph: Graph
    int8: Quantization
    unseen: NDArray[np.int8]


@dataclass(frozen=True)
class Check:
    """`scores` are of the engine and precision that the file belongs to, both networks together."""

    file: str
    network: str
    precision: str
    size: int
    macs: int
    largest: float
    mean: float
    scores: Scores | None

    @property
    def passed(self) -> bool:
        largest, mean = TOLERANCES[self.precision]
        return self.largest <= largest and self.mean <= mean


def check_folder(
    folder: Path, traced: dict[str, Traced], labelled: Sequence[Series]
) -> list[Check]:
    expected = {name: predict(network.module, network.unseen) for name, network in traced.items()}
    checks = []
    for engine, precision in variants():
        if engine == "native" and not has_networks((folder / PACK_FILE).read_bytes()):
            continue
        analyzer = Analyzer(engine=engine, model=folder, precision=precision)
        pairs = [(series, analyzer.analyze(series)) for series in labelled]
        scores = (
            score(pairs, analyzer.settings.key_wave, LATENCY_TOLERANCE_MS[analyzer.species])
            if pairs
            else None
        )
        for name, network in traced.items():
            file = PACK_FILE if engine == "native" else network_file(name, precision, engine)
            actual = np.array([analyzer.run_network(name, tensor) for tensor in network.unseen])
            low, high = _limits(network)
            shares = np.abs(actual.clip(low, high) - expected[name].clip(low, high)) / (high - low)
            sizes = ((folder / file).stat().st_size, network.graph.macs)
            differences = (float(shares.max()), float(shares.mean()))
            checks.append(Check(file, name, precision, *sizes, *differences, scores))
    return checks


def _limits(network: Traced) -> NDArray[np.float64]:
    """The least and greatest value that int8 can give, for each element of the outputs."""
    columns = []
    for name in network.graph.outputs.values():
        (rows, channels), scale = network.graph.shapes[name], network.int8.scales[name]
        columns += [scale.step * (np.array([-128, 127]) - scale.zero)] * (rows * channels)
    return np.array(columns).T


def check_table(checks: Sequence[Check]) -> str:
    measures = {
        "F1": "detection_f1",
        "Latencies": "latency_within_tolerance",
        "Within 10 dB": "threshold_within_10_db",
    }
    known = checks[0].scores.rates if checks[0].scores else {}
    measures = {title: key for title, key in measures.items() if key in known}
    rows = []
    for check in checks:
        rates = check.scores.rates if check.scores else {}
        rows.append(
            {
                "File": check.file,
                "Network": check.network,
                "KiB": f"{check.size / 1024:.0f}",
                "MACs": f"{check.macs:,}",
                "Largest": f"{check.largest:.1e}",
                "Mean": f"{check.mean:.1e}",
                "Allowed": "{:.1e}, {:.1e}".format(*TOLERANCES[check.precision]),
                **{title: _accuracy(key, rates.get(key)) for title, key in measures.items()},
                "": "ok" if check.passed else "FAILED",
            }
        )
    legend = "Largest and Mean are differences from torch, as shares of the output's range."
    return f"{align_records(rows, left=2)}\n{legend}"


def _accuracy(measure: str, rate: Rate | None) -> str:
    if rate is None:
        return "-"
    return f"{rate.value:.3f}" if measure == "detection_f1" else f"{rate.count}/{rate.total}"
