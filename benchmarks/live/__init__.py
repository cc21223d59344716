"""Trials of live acquisition, for its tests and its figures: python -m benchmarks.live."""

from collections.abc import Callable

from numpy.typing import NDArray

from abr_edge.live import Averager, Protocol

_BLOCK_ROWS = 100


def average(protocol: Protocol, level_db: float, record: Callable[[int], NDArray]) -> Averager:
    """Until there is a decision. `record` gives that many more rows."""
    averager = Averager(protocol, level_db)
    while averager.add(record(_BLOCK_ROWS)) == "continue":
        pass
    return averager
