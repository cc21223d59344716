"""What follows from the marks: intervals, ratios, and change against level."""

import itertools
import statistics
from collections.abc import Sequence
from typing import Protocol

from abr_edge.levels import Level
from abr_edge.series import WAVES

_LEAST_LEVELS = 3


class HasLevels(Protocol):
    """A Result."""

    @property
    def levels(self) -> Sequence[Level]: ...


def intervals_ms(level: Level) -> dict[str, float]:
    """Between each two waves that were found, keyed as `I-V`."""
    return {
        f"{early}-{late}": level.waves[late].latency_ms - level.waves[early].latency_ms
        for early, late in itertools.combinations(level.waves, 2)
    }


def amplitude_ratios(level: Level) -> dict[str, float]:
    """Of each later wave to each earlier one, keyed as `V/I`. Empty where the unit is arbitrary."""
    sizes = {name: wave.amplitude_uv for name, wave in level.waves.items() if wave.amplitude_uv}
    pairs = itertools.combinations(sizes, 2)
    return {f"{late}/{early}": sizes[late] / sizes[early] for early, late in pairs}


def slopes(result: HasLevels) -> dict[str, dict[str, float | None]]:
    """`latency_ms_per_db` and `amplitude_uv_per_db` of each wave found at three levels or more.

    Both are least-squares lines. The amplitude's is None where the unit is arbitrary.
    """
    found = {}
    for name in WAVES:
        waves = {
            level.level_db: level.waves[name] for level in result.levels if name in level.waves
        }
        if len(waves) >= _LEAST_LEVELS:
            found[name] = {
                "latency_ms_per_db": _slope({db: w.latency_ms for db, w in waves.items()}),
                "amplitude_uv_per_db": _slope({db: w.amplitude_uv for db, w in waves.items()}),
            }
    return found


def _slope(points: dict[float, float | None]) -> float | None:
    values = [value for value in points.values() if value is not None]
    return statistics.linear_regression(list(points), values).slope if values else None
