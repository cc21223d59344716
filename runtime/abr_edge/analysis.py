"""A series, its result and the model that gave it: what every output is made from."""

from dataclasses import dataclass
from typing import Literal

from abr_edge.analyzer import Analyzer
from abr_edge.pack import Settings
from abr_edge.results import Result
from abr_edge.series import Series

DecidedBy = Literal["model", "label", "review"]


@dataclass(frozen=True)
class Model:
    """An analyzer's description. Unlike the analyzer, it can pass between processes."""

    species: str
    sha256: str
    engine: str
    provider: str
    precision: str
    settings: Settings

    @classmethod
    def of(cls, analyzer: Analyzer) -> "Model":
        return cls(
            *(analyzer.species, analyzer.sha256, analyzer.engine),
            *(analyzer.provider, analyzer.precision, analyzer.settings),
        )


@dataclass(frozen=True)
class Analysis:
    """`decided_by` says whose threshold `result` holds."""

    series: Series
    result: Result
    model: Model
    decided_by: DecidedBy = "model"
