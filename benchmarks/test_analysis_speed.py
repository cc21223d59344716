"""A whole analysis from Python, against one pass of the paper's network, taking turns.

pytest benchmarks -s
"""

import statistics
import time

import pytest

from abr_edge import Analyzer, library
from abr_edge_models.simulator import adult_series, mouse_series

SERIES = {"human": adult_series(0), "mouse": mouse_series(0)}
ROUNDS = 100


@pytest.mark.parametrize("kernel", library.kernels())
@pytest.mark.parametrize("species", SERIES)
def test_whole_analysis(benchmark, papers_network, species, kernel):
    analyzer, series, peer_seconds = Analyzer(species, provider=kernel), SERIES[species], []

    def peers_turn():
        papers_network()
        start = time.perf_counter()
        papers_network()
        peer_seconds.append(time.perf_counter() - start)
        analyzer.analyze(series)  # each side is timed warm

    result = benchmark.pedantic(lambda: analyzer.analyze(series), setup=peers_turn, rounds=ROUNDS)
    ours, peer = benchmark.stats["median"] / len(series.waveforms), statistics.median(peer_seconds)
    benchmark.extra_info["times_as_fast"] = ratio = peer / ours
    print(f"\n{species} {kernel}: {1e6 * ours:.1f} us, peer {1e3 * peer:.2f} ms: {ratio:.0f} times")
    assert result.threshold.status == "found"
