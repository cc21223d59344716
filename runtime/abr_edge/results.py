"""What an analysis finds, and the model that found it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from abr_edge.levels import Decision, Level, Status, Threshold, Wave
from abr_edge.series import WAVES, Series, counted, series_name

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
    `conditions`, `level_scale` and `notes` are the series'.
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
    conditions: Mapping[str, str] = field(default_factory=dict, hash=False)
    level_scale: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False)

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
            conditions=dict(series.conditions),
            level_scale=series.level_scale,
            notes=series.notes,
        )

    @property
    def name(self) -> str:
        return series_name(self.subject, self.session, self.ear, self.stimulus, self.conditions)

    @property
    def level_unit(self) -> str:
        """Such as `dB nHL`, or plain `dB` where the scale is not stated."""
        return f"dB {self.level_scale}".strip()

    @property
    def loudest_tested_db(self) -> float:
        """For `no_response`, the loudest absent level: a louder, flat one proves nothing."""
        if self.threshold.status == "no_response" and self.threshold.absent_db is not None:
            return self.threshold.absent_db
        return self.levels[0].level_db

    def rows(self, row_for: str = "level") -> list[dict[str, Any]]:
        """A dict for each `level`, for each `wave`, or one for the `series`: the rows of
        `abr-edge analyze --rows`, ready for `pandas.DataFrame`. An empty cell is None."""
        # On first use, so that inference alone stays small.
        from abr_edge import condition_cells, rounded, rows

        threshold = rounded.threshold_document(self.threshold)
        shared = {
            "subject": self.subject,
            "session": self.session,
            "ear": self.ear,
            "stimulus": self.stimulus,
            "threshold_status": threshold["status"],
            "threshold_db": threshold["level_db"],
            "absent_db": threshold["absent_db"],
            "needs_review": threshold["needs_review"],
            "warnings": rows.SEPARATOR.join(self.warnings),
            "source": self.source,
            "species": self.model.species,
            "decided_by": self.decided_by,
            "model_sha256": self.model.sha256[:12],
            "conditions": condition_cells.write_conditions(self.conditions),
            "level_scale": self.level_scale,
            "notes": rows.SEPARATOR.join(self.notes),
        }
        return rows.make_rows(self, row_for, shared)

    def __repr__(self) -> str:
        threshold = self.threshold
        facts = [counted(len(self.levels), "level"), threshold.status]
        if threshold.level_db is not None:
            facts.append(f"threshold {threshold.level_db:g} dB")
        if threshold.needs_review:
            facts.append("needs review")
        return f"<Result {self.name!r}: {', '.join(facts)}>"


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
