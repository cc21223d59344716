"""A series, its result and the model that gave it: what every output is made from."""

from dataclasses import dataclass

from abr_edge.analyzer import Analyzer
from abr_edge.pack import Settings
from abr_edge.results import Result
from abr_edge.series import Series


@dataclass(frozen=True)
class Model:
    """An analyzer's description. Unlike the analyzer, it can pass between processes.

    A published method that stands in for the model is the `engine`, and has no `sha256`.
    """

    species: str
    sha256: str
    engine: str
    provider: str
    precision: str
    settings: Settings

    @property
    def name(self) -> str:
        return f"{self.species} {self.sha256[:12]}" if self.sha256 else f"none, by {self.engine}"

    @classmethod
    def of(cls, analyzer: Analyzer) -> "Model":
        return cls(
            *(analyzer.species, analyzer.sha256, analyzer.engine),
            *(analyzer.provider, analyzer.precision, analyzer.settings),
        )


@dataclass(frozen=True)
class Analysis:
    """`decided_by` says whose threshold `result` holds: `model`, `label`, `review` or a method."""

    series: Series
    result: Result
    model: Model
    decided_by: str = "model"
