"""What an analysis finds. The names are those of the JSON document."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Status = Literal["found", "at_or_below_lowest", "no_response", "inconclusive"]


@dataclass(frozen=True, slots=True)
class Wave:
    """Times are from stimulus onset. The amplitude is None where the unit is arbitrary."""

    latency_ms: float
    amplitude_uv: float | None
    trough_ms: float


@dataclass(frozen=True, slots=True)
class Level:
    """One level, its repeats averaged. `waves` holds those that were found, keyed `I` to `V`."""

    level_db: float
    present: bool
    probability: float
    waves: Mapping[str, Wave]


@dataclass(frozen=True, slots=True)
class Threshold:
    """`level_db` is None for `no_response` and `inconclusive`."""

    status: Status
    level_db: float | None
    needs_review: bool


@dataclass(frozen=True, slots=True)
class Result:
    """One series, loudest level first. `warnings` say why it needs review."""

    subject: str
    session: str
    ear: str
    stimulus: str
    source: str
    warnings: tuple[str, ...]
    threshold: Threshold
    levels: tuple[Level, ...]
