"""The parts of a result. The names are those of the JSON document."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

Status = Literal["found", "at_or_below_lowest", "no_response", "inconclusive"]
Decision = Literal["response", "absent", "inconclusive"]

TIGHT_DB = 20
"""The widest bracket that is written as one number. The C library flags a wider one."""


@dataclass(frozen=True, slots=True)
class Wave:
    """Times are from stimulus onset. The amplitude is None where the unit is arbitrary."""

    latency_ms: float
    amplitude_uv: float | None
    trough_ms: float


@dataclass(frozen=True, slots=True)
class Level:
    """One level, its repeats averaged. `waves` holds those of a response, keyed `I` to `V`.

    `decision` is `response` exactly when `present`. An inconclusive level has its `reasons`, and
    its marks are `likely_waves`. `p_value` is the chance that noise agrees so well with the
    level's neighbours and repeats. `noise_uv` is an RMS, and None where the unit is arbitrary.
    """

    level_db: float
    present: bool
    probability: float
    waves: Mapping[str, Wave]
    decision: Decision = "inconclusive"
    p_value: float = 1.0
    noise_uv: float | None = None
    likely_waves: Mapping[str, Wave] = field(default_factory=dict)
    reasons: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # `present` came first, so a program that sets it alone must get a consistent level.
        if self.present != (self.decision == "response"):
            object.__setattr__(self, "decision", "response" if self.present else "inconclusive")


@dataclass(frozen=True, slots=True)
class Threshold:
    """A bracket: at most `level_db`, and over `absent_db`.

    `level_db` is None for `no_response` and `inconclusive`. `absent_db` is the loudest absent
    level under the threshold, or the loudest level of `no_response`; otherwise None.
    """

    status: Status
    level_db: float | None
    needs_review: bool
    absent_db: float | None = None

    @property
    def is_tight(self) -> bool:
        """Whether an absent level lies so close under it that one number can state it."""
        if self.level_db is None or self.absent_db is None:
            return False
        return round(self.level_db - self.absent_db, 3) <= TIGHT_DB

    def bracketed(self, levels: Iterable[Level]) -> "Threshold":
        """With the `absent_db` that these levels give, for decisions made outside the C library."""
        if self.status == "inconclusive":
            return replace(self, absent_db=None)
        top_db = math.inf if self.level_db is None else self.level_db
        absent_db = [level.level_db for level in levels if level.decision == "absent"]
        under_db = max((level_db for level_db in absent_db if level_db < top_db), default=None)
        return replace(self, absent_db=under_db)


def level_key(level_db: float) -> float:
    """A recorded level as a result gives it, after the C library's single precision."""
    return round(float(np.float32(level_db)), 3)
