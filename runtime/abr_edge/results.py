"""What an analysis finds. The names are those of the JSON document."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Status = Literal["found", "at_or_below_lowest", "no_response", "inconclusive"]
Decision = Literal["response", "absent", "inconclusive"]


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
