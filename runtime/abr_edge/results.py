"""What an analysis finds, and the model that found it."""

import math
from dataclasses import dataclass, field

from abr_edge.levels import Decision, Level, Status, Threshold, Wave
from abr_edge.series import WAVES, Series, series_name

__all__ = ["Analysis", "Decision", "Level", "Model", "Result", "Status", "Threshold", "Wave"]


@dataclass(frozen=True, slots=True)
class Model:
    """What gave a result. A published method is the `engine`, and has no `sha256`.

    The model reads from `start_ms` to `end_ms`, and marks `waves`. A mark moves at most `snap_ms`
    to reach its peak. `trough_ms` is how long after each of waves I to V its trough is sought.
    """

    species: str = ""
    sha256: str = ""
    engine: str = ""
    provider: str = ""
    precision: str = ""
    waves: tuple[str, ...] = WAVES
    key_wave: str = "V"
    start_ms: float = 0.0
    end_ms: float = math.inf
    snap_ms: float = 0.0
    trough_ms: tuple[float, ...] = (1.0,) * len(WAVES)

    @property
    def name(self) -> str:
        return f"{self.species} {self.sha256[:12]}" if self.sha256 else f"none, by {self.engine}"


@dataclass(frozen=True, slots=True)
class Result:
    """One series, loudest level first. `warnings` say why it needs review.

    `decided_by` says whose threshold it holds: `model`, `label`, `review` or a method's name.
    Results with the same findings are equal, whichever model gave them.
    """

    subject: str
    session: str
    ear: str
    stimulus: str
    source: str
    warnings: tuple[str, ...]
    threshold: Threshold
    levels: tuple[Level, ...]
    model: Model = field(default=Model(), compare=False)
    decided_by: str = field(default="model", compare=False)

    @classmethod
    def of(
        cls,
        series: Series,
        threshold: Threshold,
        levels: tuple[Level, ...],
        warnings: tuple[str, ...] = (),
        model: Model = Model(),
    ) -> "Result":
        """Named as the series is."""
        return cls(
            subject=series.subject,
            session=series.session,
            ear=series.ear,
            stimulus=series.stimulus,
            source=series.source,
            warnings=warnings,
            threshold=threshold,
            levels=levels,
            model=model,
        )

    @property
    def name(self) -> str:
        return series_name(self.subject, self.session, self.ear, self.stimulus)

    @property
    def loudest_tested_db(self) -> float:
        """For `no_response`, the loudest absent level: a louder, flat one proves nothing."""
        if self.threshold.status == "no_response" and self.threshold.absent_db is not None:
            return self.threshold.absent_db
        return self.levels[0].level_db


@dataclass(frozen=True)
class Analysis:
    """A series with its result."""

    series: Series
    result: Result

    @property
    def model(self) -> Model:
        return self.result.model

    @property
    def decided_by(self) -> str:
        return self.result.decided_by
