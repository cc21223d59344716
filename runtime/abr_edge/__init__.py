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
    "plot",
    "read",
]

if TYPE_CHECKING:
    from abr_edge.batch import read
    from abr_edge.review.plot import plot

    __version__: str
else:

    def __getattr__(name: str) -> object:
        """These load on first use, so that inference alone stays small."""
        if name == "read":
            from abr_edge.batch import read

            return read
        if name == "plot":
            from abr_edge.review.plot import plot

            return plot
        if name == "__version__":
            from abr_edge.inference.library import version

            return version()
        raise AttributeError(f"module 'abr_edge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
