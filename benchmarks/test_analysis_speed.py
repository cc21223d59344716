"""A whole analysis from Python, against one pass of the paper's network, taking turns.

pytest benchmarks -s
"""

import statistics
import time

import pytest

from abr_edge import Analyzer
from abr_edge.inference import library
from abr_edge_models.species import SPECIES
from benchmarks.speed import contenders
from benchmarks.speed.ears import LEVELS, typical_series

ROUNDS = 100


@pytest.fixture(scope="module")
def papers_network():
    return contenders.papers_network()["onnxruntime, float"]


@pytest.mark.parametrize("kernel", library.kernels())
@pytest.mark.parametrize("species", SPECIES)
def test_whole_analysis(benchmark, papers_network, species, kernel):
    analyzer, series, peer_seconds = Analyzer(species, provider=kernel), typical_series(species), []

    def peers_turn():
        papers_network()
        start = time.perf_counter()
        papers_network()
        peer_seconds.append(time.perf_counter() - start)
        analyzer.analyze(series)  # each side is timed warm

    result = benchmark.pedantic(lambda: analyzer.analyze(series), setup=peers_turn, rounds=ROUNDS)
    ours, peer = benchmark.stats["median"] / LEVELS, statistics.median(peer_seconds)
    benchmark.extra_info["times_as_fast"] = ratio = peer / ours
    print(f"\n{species} {kernel}: {1e6 * ours:.1f} us, peer {1e3 * peer:.2f} ms: {ratio:.0f} times")
    assert result.threshold.status == "found"
