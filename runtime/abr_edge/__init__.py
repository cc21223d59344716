"""Wave V and the hearing threshold from auditory brainstem responses.

analyzer = abr_edge.Analyzer(species="human")
for series in abr_edge.read("recording.csv"):
    result = analyzer.analyze(series)
"""

from typing import TYPE_CHECKING

from abr_edge.errors import InputError
from abr_edge.inference.analyzer import Analyzer
from abr_edge.results import Level, Result, Threshold, Wave
from abr_edge.series import NO_RESPONSE, Series, Waveform

__all__ = [
    "NO_RESPONSE",
    "Analyzer",
    "InputError",
    "Level",
    "Result",
    "Series",
    "Threshold",
    "Wave",
    "Waveform",
    "read",
]

if TYPE_CHECKING:
    from abr_edge.batch import read
else:

    def __getattr__(name: str) -> object:
        """The readers load on first use, so that inference alone stays small."""
        if name == "read":
            from abr_edge.batch import read

            return read
        raise AttributeError(f"module 'abr_edge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
