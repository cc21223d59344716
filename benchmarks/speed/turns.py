"""Times calls in turns, so that whatever disturbs the machine disturbs them all."""

import time
from collections.abc import Callable, Hashable, Mapping

import numpy as np
from numpy.typing import NDArray

Call = Callable[[], object]
TURN_SECONDS = 0.003


def take_turns(calls: Mapping[Hashable, Call], rounds: int) -> dict[Hashable, NDArray[np.float64]]:
    """The microseconds of every call but the first of each turn, which warms the caches."""
    spent: dict[Hashable, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            call()
            clock = [time.perf_counter()]
            while clock[-1] - clock[0] < TURN_SECONDS:
                call()
                clock.append(time.perf_counter())
            spent[name] += np.diff(clock).tolist()
    return {name: 1e6 * np.array(seconds) for name, seconds in spent.items()}
